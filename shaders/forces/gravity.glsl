uniform vec3 value;

vec3 acceleration(Probe point) { return value; }
