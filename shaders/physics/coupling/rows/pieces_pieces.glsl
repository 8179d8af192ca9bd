// One of the four rows between two pieces: a normal for the step, and a point that is fixed to each.
#include "physics/coupling/sides/pieces.glsl" as a
#include "physics/coupling/sides/pieces.glsl" as b

// The narrow phase reads one table, so b's follows on from a's.
vec4 table_shape_row(int k) {
    return k < a_table_count ? a_table_row(k) : b_table_row(max(k - a_table_count, 0));
}
#include "physics/narrow/search.glsl"

uniform int backward_at;
uniform float slack;

float size_of(Part part) {
    return min(length(part.axes[0]), min(length(part.axes[1]), length(part.axes[2])));
}

// How far a point lies from the line that it stays beside as the piece rolls.
float rolling_radius(Part piece, vec3 n) {
    bool lies_flat = piece.kind == CYLINDER && abs(dot(n, unit(piece.axes[1]))) < 0.5;
    return lies_flat ? length(piece.axes[0]) / 2.0 : rounding_of(piece);
}

void describe(inout Point p, int query, int partner, int slot) {
    ivec2 ids = query < backward_at ? ivec2(query, partner) : ivec2(partner, query - backward_at);
    Part a = a_piece(ids.x), b = b_piece(ids.y);
    b.shape_at += a_table_count;
    // The patch's points go with its first part, which must be the smaller. A round one counts as smaller.
    bool a_leads = a.radius * (is_round(a.kind) ? 0.5 : 1.0) <= b.radius * (is_round(b.kind) ? 0.5 : 1.0);
    Part first = a, second = b;
    if (!a_leads) { first = b; second = a; }
    float size = min(size_of(a), size_of(b));
    float travel = (distance(a.velocity, b.velocity) + turning_speed(a) + turning_speed(b)) * dt;
    Patch region = swept_patch(first, second, size, MARGIN * size + travel + slack);
    drop_repeats(region, size);
    vec4 point = region.points[0];
    for (int k = 1; k < 4; k++) point = k == slot ? region.points[k] : point;

    vec3 n = a_leads ? region.normal : -region.normal;
    vec3 on_first = point.xyz;
    vec3 on_second = first.position - second.position + on_first - region.normal * point.w;
    p.a = vec3(a.body, ids.x, slot);
    p.b = vec3(b.body, ids.y, 0.0);
    p.facing = float(point.w < NO_POINT / 2.0);  // Whether the row is needed.
    p.normal = n;
    p.radius_a = rolling_radius(a, n);
    p.radius_b = rolling_radius(b, n);
    p.on_a = rotated(conjugate(a_orientation(ids.x)), (a_leads ? on_first : on_second) + n * p.radius_a);
    p.on_b = rotated(conjugate(b_orientation(ids.y)), (a_leads ? on_second : on_first) - n * p.radius_b);
}

#include "physics/coupling/rows/rows.glsl"
