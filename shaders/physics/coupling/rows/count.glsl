// How many contacts each query may keep, so that all fit, and how much work that makes.
uniform Points groups_of_blocks;
uniform float room;
uniform int rows_each, ends_each, block;

void update(inout Point p) {
    vec4 tally = vec4(0.0);
    for (int k = 0; k < groups_of_blocks_count; k++) {
        tally += groups_of_blocks_tally(k);
        p.has_overflowed = max(p.has_overflowed, groups_of_blocks_lost(k));
    }
    p.choice = vec4(lessThanEqual(tally, vec4(room)));
    p.choice -= vec4(p.choice.yzw, 0.0);
    p.has_overflowed = max(p.has_overflowed, 1.0 - p.choice.w);
    p.earlier_rows = p.rows;
    p.rows = dot(tally, p.choice) * float(rows_each);
    p.ends = p.rows * float(ends_each);
    p.blocks = floor(p.ends / float(block));
}
