uniform Constant wave_count;
uniform vec3 waves[wave_count];
uniform float phases[wave_count];
uniform vec3 pushes[wave_count];
uniform float strength;

// Each push is at right angles to its wave vector, so the sum has no divergence.
vec3 acceleration(Probe point) {
    vec3 total = vec3(0.0);
    for (int k = 0; k < wave_count; k++) total += pushes[k] * cos(dot(waves[k], point.position) + phases[k]);
    return strength * total;
}
