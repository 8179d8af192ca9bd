void paint(inout Fragment f) {
    f.color.rgb *= 0.6 + 0.4 * sin(20.0 * f.custom.y + f.position.x + f.uv.x);
    f.haze = 0.1;
}
