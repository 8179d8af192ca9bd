void main() {
    if (length(gl_PointCoord - 0.5) > 0.6) discard;
}
