void main() {
    Fragment f = painted_fragment();
    if (is_left_out(f, 1.0)) discard;
}
