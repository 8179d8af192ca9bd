vec4 shade(vec2 uv) {
    vec4 color = vec4(0.0);
    mainImage(color, gl_FragCoord.xy);
    return vec4(to_linear(color.rgb), 1.0);
}
