uniform Constant wave_count;
uniform vec4 waves[wave_count];  // Wave vector and phase.
uniform vec3 pushes[wave_count];
uniform float strength;

// Each push is at right angles to its wave vector, so the sum has no divergence.
vec3 acceleration(Probe point) {
    vec3 total = vec3(0.0);
    for (int k = 0; k < wave_count; k++) total += pushes[k] * cos(dot(waves[k].xyz, point.position) + waves[k].w);
    return strength * total;
}
