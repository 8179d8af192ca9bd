// The mean of a pixel's samples. At the edge of a thing that is far brighter than white, a plain mean would
// be white however little of it there is. So each is first brought down to the brightness of the dimmest, or
// white.
uniform Channel sampling;  // Defines sample_count and the two switches.
#if has_samples
uniform sampler2DMS sampled;
#endif
#if has_one_sample
uniform sampler2D sampled;
#endif

vec4 mean_of_samples() {
    if (sample_count == 1) return texelFetch(sampled, ivec2(gl_FragCoord.xy), 0);
    vec4 sum = vec4(0.0);
    float least = 1e9;
    for (int k = 0; k < sample_count; k++) {
        vec4 light = texelFetch(sampled, ivec2(gl_FragCoord.xy), k);
        float peak = max(max(light.r, light.g), max(light.b, 1.0));
        sum += vec4(light.rgb * (1.0 / peak), light.a);
        least = min(least, peak);
    }
    return sum * vec4(vec3(least), 1.0) / float(sample_count);
}
