uniform vec3 field;  // Filled from the parameter of the same name.

vec3 acceleration(Probe point) { return cross(point.velocity, field); }
