// A tie's one partner is its body.
uniform Points ties;

void update(inout Point p) {
    Tie tie = ties_Tie(0, max(p.index - kernel_span.x, 0));
    p.nearer = vec4(tie.piece, vec3(-1.0));
    p.further = vec4(-1.0);
    p.partners = float(tie.holds);
    p.lost = 0.0;
}
