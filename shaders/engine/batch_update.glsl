// Runs a kernel for each member of a batch, as if that member's slice were a set of its own.
uniform int engineFirstMember;  // The one whose values are in the table's first row.

void update(inout Point p) {
    int member = p.index / engineOwn_count;
    // A fragment pass also draws the pixels beside its span, for which the table has no rows.
    ivec2 members = ivec2(engineFirstMember, kernel_span.y / engineOwn_count - 1);
    engineLoadRow(clamp(member, members.x, members.y) - members.x);
    selfRandomSeed = engineOwnRandomSeed;
    p.index -= member * engineOwn_count;
    if (p.index >= engineSpan.x && p.index < engineSpan.y) engineRunMember(p);
}
