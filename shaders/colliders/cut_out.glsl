uniform sampler2D map;

void paint(inout Fragment f) {
    float outside = texture(map, f.uv).x;
    f.color.a *= saturated(0.5 - outside / max(fwidth(outside), 1e-9));
}
