uniform PerPoint formula;
uniform float strength, rate, seconds;

vec3 flow_at(Probe point, vec3 shift) {
    point.position += shift;
    return strength * finite_or_zero(formula(point));
}

// A point keeps its new velocity from the middle of this step to the middle of the next, so that is set to
// the mean over that stretch of its streamline, by fourth-order Runge-Kutta.
vec3 acceleration(Probe point) {
    vec3 first = flow_at(point, vec3(0.0));
    vec3 second = flow_at(point, first * (seconds / 2.0));
    vec3 third = flow_at(point, second * (seconds / 2.0));
    return rate * ((first + 2.0 * (second + third) + flow_at(point, third * seconds)) / 6.0 - point.velocity);
}
