uniform Constant shadows_as_quads;

in vec2 from_middle;

void main() {
    if (length(shadows_as_quads ? from_middle : gl_PointCoord - 0.5) > 0.6) discard;
}
