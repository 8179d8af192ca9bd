uniform sampler2D picture;
uniform float strength, radius;

vec4 shade(vec2 uv) {
    vec4 light = texelFetch(picture, ivec2(gl_FragCoord.xy), 0);
    float outward = length(uv - 0.5) * sqrt(2.0);
    return vec4(light.rgb * (1.0 - strength * smoothstep(min(radius, 0.999), 1.0, outward)), light.a);
}
