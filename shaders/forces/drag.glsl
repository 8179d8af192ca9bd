uniform float rate;
uniform PerPoint wind;

vec3 acceleration(Probe point) { return rate * (wind(point) - point.velocity); }
