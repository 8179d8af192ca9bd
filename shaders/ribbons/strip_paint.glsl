uniform vec2 style;  // How much of the fill, and of the wireframe, shows.

void paint(inout Fragment f) {
    vec3 lines = vec3(f.custom.xy, f.custom.x + f.custom.y);
    vec3 pixels = abs(fract(lines + 0.5) - 0.5) / max(fwidth(lines), 1e-6);
    float wire = saturated(1.2 - min(pixels.x, min(pixels.y, pixels.z)));
    f.color.rgb = mix(f.color.rgb, vec3(1.0), 0.5 * wire * style.x * style.y);
    // Fading the outermost pixel smooths the edges.
    f.color.a *= max(style.x * saturated(pixels.x), style.y * wire);
}
