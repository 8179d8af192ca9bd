void update(inout Point p) {
    p.paint = p.jet = vec4(0.0);
    p.fire = vec3(0.0);
}
