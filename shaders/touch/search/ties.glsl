// A tie's one partner is its body. Its rows are: point, body, whether it holds, whether it turns | its place.
uniform Points ties;

void update(inout Point p) {
    vec4 tie = ties_row(2 * max(p.index - kernel_span.x, 0));
    p.nearer = vec4(tie.y, vec3(-1.0));
    p.further = vec4(-1.0);
    p.partners = tie.z;
    p.lost = 0.0;
}
