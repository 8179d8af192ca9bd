// From each octant's sums to a light, in two texels: its place and its radius, and then its colour.
uniform sampler2D glow_centers, glow_sums;

vec4 shade(vec2 uv) {
    ivec2 texel = ivec2(gl_FragCoord.xy), first = ivec2(texel.x & ~1, texel.y);
    vec4 light = texelFetch(glow_sums, first + ivec2(1, 0), 0),
        center = texelFetch(glow_centers, ivec2(0, texel.y), 0);
    vec4 mean = texelFetch(glow_sums, first, 0) / max(light.w, 1e-20);
    float radius = sqrt(max(mean.w - dot(mean.xyz, mean.xyz), 0.0));
    return texel == first ? vec4(center.xyz / max(center.w, 1e-20) + mean.xyz, radius) : light;
}
