void paint(inout Fragment f) { f.color.a *= saturated(4.0 * f.uv.y * (1.0 - f.uv.y)); }
