void paint(inout Fragment f) {}
