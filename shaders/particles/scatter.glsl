vec3 random3(int index, int stream) {
    return vec3(random(index, stream), random(index, stream + 1), random(index, stream + 2));
}

// Uniform over the sphere, or over the circle in 2D.
vec3 heading(vec3 r) {
    float z = is_2d ? 0.0 : 2.0 * r.y - 1.0;
    return vec3(sqrt(1.0 - z * z) * vec2(cos(TAU * r.x), sin(TAU * r.x)), z);
}

vec3 in_ball(vec3 r) { return heading(r) * pow(max(r.z, 1e-30), is_2d ? 1.0 / 2.0 : 1.0 / 3.0); }
