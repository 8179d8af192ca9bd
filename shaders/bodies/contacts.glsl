// The narrow phase, for each slot of each page. Both parts of a pair work it out with the lower id as
// `a`, so they get the same bits, and their impulses cancel exactly.
uniform Constant has_hulls;
uniform Constant has_spheres;
uniform Constant has_fields;
#include "lib/scene.glsl"
#include "bodies/narrow.glsl"
#include "bodies/manifold.glsl"

uniform Points pages;
uniform int pages_at;

// How a unit impulse changes a part's speeds, with its mass split among its constraints.
struct Response { float linear; mat3 angular; float soft; };

Response response_of(Part part, Traits traits) {
    mat3 turn = mat3(unit(part.axes[0]), unit(part.axes[1]), unit(part.axes[2]));
    float sharing = pages_sharing(traits.first_page);
    return Response(sharing * traits.inverse_mass, sharing * turn * traits.inverse_inertia * transpose(turn),
                    sharing * traits.inverse_moment);
}

// The speed along n at r that a unit impulse along n at s gives.
float coupling(Response part, vec3 n, vec3 r, vec3 s) {
    float deforming = has_soft ? part.soft * (dot(r, s) + dot(n, r) * dot(n, s)) / 2.0 : 0.0;
    return part.linear + dot(cross(r, n), part.angular * cross(s, n)) + deforming;
}

// All points push at once, so the gain is bounded by the largest row sum of their couplings (Gershgorin).
vec4 gains_for(Patch touch, vec4 used, Response a, Response b, vec3 offset, float bounce) {
    vec3 n = touch.normal, side = is_2d ? vec3(-n.y, n.x, 0.0) : unit(across(touch.directions[0], n));
    vec3 other = is_2d ? side : cross(n, side);
    float bound = 1e-20, together = 0.0, sliding = 1e-20;
    for (int i = 0; i < 4; i++) {
        vec3 r = touch.points[i].xyz, s = r + offset;
        float row = 0.0;
        for (int j = 0; j < 4; j++) {
            float both =
                (coupling(a, n, r, touch.points[j].xyz) + coupling(b, n, s, touch.points[j].xyz + offset))
                * used[i] * used[j];
            row += abs(both);
            together += both;
        }
        bound = max(bound, row);
        sliding = max(sliding,
                      used[i]
                          * max(coupling(a, side, r, r) + coupling(b, side, s, s),
                                coupling(a, other, r, r) + coupling(b, other, s, s)));
    }
    float twisting = dot(n, (a.angular + b.angular) * n);
    // A spring and damper rebounds with e = exp(-π ζ / sqrt(1 - ζ²)).
    float loss = -log(clamp(bounce, 1e-6, 1.0)), ratio = loss / sqrt(PI * PI + loss * loss);
    float damping = 2.0 * ratio * sqrt(STIFFNESS * bound * dot(used, used) / max(together, 1e-20));
    return vec4(1.0 / bound, 0.5 / sliding, twisting > 0.0 ? 0.5 / twisting : 0.0, min(damping, 1.0));
}

// The row that held this pair in the last step, or -1.
int earlier_row(Traits own, int partner) {
    int found = -1, rows = page_count;
    for (int page = own.first_page; page < own.first_page + own.pages; page++) {
        int listed = 0;
        for (int row = page; row < page + PAGE_SLOTS * rows && listed >= 0; row += rows) {
            listed = int(manifold_part(row, 0).w);
            if (listed == partner) found = row;
        }
    }
    return found;
}

// How far a has moved against b in the last step, at an arm from a's centre.
vec3 relative_shift(Part a, Part b, vec3 arm) {
    return motion_shift(a.id) + shift_gradient(a.id) * arm - motion_shift(b.id)
        - shift_gradient(b.id) * (arm + a.position - b.position);
}

// For a pure turn, its angle.
float size_of(mat3 gradient) {
    return sqrt(
        (dot(gradient[0], gradient[0]) + dot(gradient[1], gradient[1]) + dot(gradient[2], gradient[2]))
        / 2.0);
}

// How far a's surface has moved against b's in the last step. Turning together counts a little, as the normal
// does not follow.
float last_drift(Part a, Part b) {
    mat3 own = shift_gradient(a.id);
    return length(relative_shift(a, b, vec3(0.0)))
        + (size_of(own - shift_gradient(b.id)) + 0.25 * size_of(own)) * a.radius;
}

// The last step's points, with their gaps brought up to date.
void keep_patch(inout Patch touch, int row, Part a, Part b, float tolerated) {
    aim(touch, a, manifold_part(row, 0).xyz);
    for (int k = 0; k < 4; k++) {
        vec4 point = manifold_part(row, 1 + k);
        touch.points[k] =
            vec4(point.xyz,
                 point.w < NO_POINT ? point.w - tolerated + dot(touch.normal, relative_shift(a, b, point.xyz))
                                    : NO_POINT);
    }
}

void update(inout Point p) {
    int slot = p.index / page_count, page = p.index - slot * page_count,
        own = int(table_row(pages_at + page).x);
    vec4 four = slot < 4 ? pages_a(page)
        : slot < 8       ? pages_b(page)
        : slot < 12      ? pages_c(page)
                         : vec4(pages_d(page), 0.0);
    int partner = int(dot(four, vec4(equal(ivec4(slot & 3), ivec4(0, 1, 2, 3)))));
    p.head = vec4(0.0, 0.0, 0.0, float(partner));
    p.point0 = p.point1 = p.point2 = p.point3 = p.slip = p.gains = p.surface = vec4(0.0);
    float seconds = dt;
    if (partner < 0) return;

    Part a = part_of(min(own, partner)), b = part_of(max(own, partner));
    Traits traits_a = traits_of(a.id), traits_b = traits_of(b.id);
    Shape shape_a = shape_of(a), shape_b = shape_of(b);
    float size = min(traits_a.size, traits_b.size), side = own == a.id ? 1.0 : -1.0;
    vec3 offset = a.position - b.position;
    int earlier = earlier_row(traits_a, b.id), row = max(earlier, 0);
    vec4 history = earlier < 0 ? vec4(0.0) : manifold_part(row, 7);
    bool touched = earlier >= 0 && manifold_part(row, 0).xyz != vec3(0.0);
    Patch touch;
    touch.scores = vec4(-1e30);
    touch.deepest = vec4(NO_POINT);
    for (int k = 0; k < 4; k++) touch.points[k] = vec4(0.0, 0.0, 0.0, NO_POINT);
    // Wide enough to see whatever the pair can reach within the step, so nothing tunnels.
    float travel =
        (length(a.velocity - b.velocity - cross(b.spin, offset)) + length(b.spin) * a.radius) * seconds
        + turning_travel(a, seconds);
    touch.margin = (has_soft ? 4.0 : 1.0) * MARGIN * size + travel;
    touch.gap_penalty = size / touch.margin;
    // Two parts that have hardly moved keep their points. Picked afresh, those can flip between two sets
    // for ever, and each flip is a kick.
    float drift = history.w + last_drift(a, b);
    bool keeps = earlier >= 0 && traits_b.inverse_mass > 0.0 && drift + travel < MARGIN * size;
    if (keeps) keep_patch(touch, row, a, b, history.y);
    else if (b.kind == FIELD) touch_field(touch, a, shape_a, b, shape_b.vertices_at);
    else if (has_spheres && (a.kind == SPHERE || b.kind == SPHERE))
        touch_sphere(touch, a, shape_a, b, shape_b);
    else touch_hulls(touch, a, shape_a, b, shape_b, size);
    keep_deepest(touch, size);

    vec4 used, gaps;
    vec3 center = vec3(0.0), n = touch.normal;
    for (int i = 0; i < 4; i++) {
        touch.points[i].xyz = confine(touch.points[i].xyz);
        used[i] = float(touch.points[i].w < NO_POINT);
        for (int j = 0; j < i; j++)
            used[i] *=
                float(used[j] == 0.0 || distance(touch.points[i].xyz, touch.points[j].xyz) > 0.02 * size);
        gaps[i] = used[i] > 0.0 ? touch.points[i].w : NO_POINT;
        center += touch.points[i].xyz * used[i];
    }
    center /= max(dot(used, used), 1.0);
    float friction = sqrt(pose_friction(a.id) * pose_friction(b.id)),
          bounce = max(pose_bounce(a.id), pose_bounce(b.id));
    p.gains = gains_for(touch, used, response_of(a, traits_a), response_of(b, traits_b), offset, bounce);

    // An overlap that appears from nowhere is tolerated, and the tolerance shrinks, so parts ease apart.
    float overlap = max(-min(min(gaps.x, gaps.y), min(gaps.z, gaps.w)), 0.0);
    float tolerated =
        max(min(overlap, overlap > history.z + 0.1 * size ? overlap : history.y) - size * seconds, 0.0);
    if (!touched) tolerated = max(overlap - 0.001 * size, 0.0);
    gaps += tolerated;

    // Static friction is a spring that keeps its stretch from step to step, up to Coulomb's limit.
    vec4 slip = manifold_part(row, 5);
    slip.xyz += relative_shift(a, b, center);
    slip = vec4(across(slip.xyz, n), slip.w + dot(motion_turn(a.id) - motion_turn(b.id), n)) * float(touched);
    float held = friction * p.gains.x * dot(max(-gaps, 0.0), used), spread = 0.0;
    for (int i = 0; i < 4; i++)
        spread += used[i] * distance(touch.points[i].xyz, center) / max(dot(used, used), 1.0);
    slip.xyz = limited(slip.xyz, held / p.gains.y);
    slip.w *= min(held * spread / max(p.gains.z * abs(slip.w), 1e-30), 1.0);

    vec3 from_own = own == a.id ? vec3(0.0) : offset;
    p.head.xyz = n * side * sign(dot(used, used));  // Zero if they do not touch after all.
    p.point0 = vec4(touch.points[0].xyz + from_own, gaps.x);
    p.point1 = vec4(touch.points[1].xyz + from_own, gaps.y);
    p.point2 = vec4(touch.points[2].xyz + from_own, gaps.z);
    p.point3 = vec4(touch.points[3].xyz + from_own, gaps.w);
    p.slip = slip * vec4(vec3(side), 1.0);
    p.surface = vec4(friction, tolerated, overlap, keeps ? drift : 0.0);
}
