// Where a point or an edge comes nearest to one of a side's pieces.
#ifndef TOUCH_APPROACH
#define TOUCH_APPROACH
struct Approach { float along; vec4 way; };  // `way` is as `way_out` gives it.

const int HALVINGS = 8;
#endif

// The distance is convex along the edge, so this bisects for where it stops falling. Inside the piece its
// slope jumps there, and the normal is the blend of those either side that has no slope.
Approach SIDE_approach(Part piece, vec3 start, vec3 end) {
    vec3 edge = end - start, arm = start - piece.position;
    vec4 before = SIDE_way_out(piece, arm), after = before;
    vec2 bounds = vec2(0.0, 1.0);
    bool is_edge = edge != vec3(0.0);
    for (int k = 0; k <= HALVINGS && is_edge; k++) {
        float along = k == 0 ? 1.0 : (bounds.x + bounds.y) / 2.0;
        vec4 way = SIDE_way_out(piece, arm + edge * along);
        bool falls = k > 0 && dot(way.xyz, edge) < 0.0;
        before = falls ? way : before;
        after = falls ? after : way;
        bounds = falls ? vec2(along, bounds.y) : vec2(bounds.x, along);
    }
    float falling = dot(before.xyz, edge), rising = dot(after.xyz, edge);
    float share = falling < 0.0 ? -falling / (max(rising, 0.0) - falling) : 0.0;
    vec4 way = mix(before, after, share);
    return Approach(mix(bounds.x, bounds.y, share), vec4(unit(way.xyz + 1e-4 * before.xyz), way.w));
}
