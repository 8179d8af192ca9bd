uniform PerPoint formula;
uniform float strength;

vec3 acceleration(Probe point) { return strength * finite_or_zero(formula(point)); }
