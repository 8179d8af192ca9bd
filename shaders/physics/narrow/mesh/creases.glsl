// An eighth of a part against the meshes' creases: their borders, ridges and spikes.
#include "physics/narrow/mesh/probe.glsl"

// Of points that are about as deep, each eighth takes its outermost, so that a flat face is held at its ends.
const float LEAN = 0.01;
const int MOST_CUTS = 12, MOST_ADVANCES = 3;
const float HIDING_REACH = 0.02, HIDING_SHARE = 0.999;  // The first is of the part's size.

// Where a line comes nearest to the part: the way out of the part, the gap, and the place on the line.
struct Pass { vec3 outward; float gap; vec3 place; };

// The height over the part is convex along the line, so its least lies where the tangents at two ends cross.
Pass nearest_pass(Part part, vec3 start, vec3 along, vec2 ends, float lean, float size) {
    vec4 left = outermost(part, start + along * ends.x),
         right = outermost(part, start + along * ends.y);
    if (dot(left.xyz, along) >= lean) return Pass(left.xyz, left.w, start + along * ends.x);
    if (dot(right.xyz, along) <= lean) return Pass(right.xyz, right.w, start + along * ends.y);
    float place = 0.0, height = 0.0, error = 1e30;
    for (int cut = 0; cut < MOST_CUTS && error > 1e-4 * size; cut++) {
        float falling = dot(left.xyz, along), rising = dot(right.xyz, along);
        place = ends.x + (left.w - right.w + rising * (ends.y - ends.x)) / (rising - falling);
        place = clamp(place, ends.x, ends.y);
        vec4 middle = outermost(part, start + along * place);
        height = middle.w;
        error = height - left.w - falling * (place - ends.x);
        bool is_left = dot(middle.xyz, along) < lean;
        left = is_left ? middle : left;
        right = is_left ? right : middle;
        ends = is_left ? vec2(place, ends.y) : vec2(ends.x, place);
    }
    float falling = dot(left.xyz, along), rising = dot(right.xyz, along);
    vec3 level = across(mix(right.xyz, left.xyz, saturated(rising / (rising - falling))), along);
    // Two opposite faces give no way out.
    return Pass(unit(level), length(level) > 0.2 ? height / length(level) : NO_POINT, start + along * place);
}

// A contact on a round side must push through the axis, or it would roll the part.
vec3 centred(Part part, vec3 point, vec3 outward) {
    vec3 axis = part.kind == SPHERE ? outward : unit(part.axes[1]), level = across(outward, axis);
    if (!is_round(part.kind) || (part.kind == CYLINDER && length(level) < 0.05)) return point;
    return axis * dot(point, axis) + unit(level) * length(across(point, axis)) * float(part.kind != SPHERE);
}

// Whether more of the mesh rises in the way of a contact, as a floor does beside a seam.
bool is_hidden(Mesh mesh, vec3 place, vec3 normal, float size) {
    vec3 over = in_mesh(mesh, place + normal * (HIDING_REACH * size));
    float room = reach_in(mesh, HIDING_SHARE * HIDING_REACH * size).x - 1e-6 * length(over);
    bool is_met = false;
    int leaf;
    for (TriangleWalk walk = TRIANGLE_ROOT; walk.node > 0 && !is_met;) {
        TRIANGLE_NEXT(walk, leaf, MESH_ROW, mesh.count, over, triangle_node_gap(box, over) < room);
        is_met = leaf > 0 && length(triangle_way(TRIANGLE_OF(leaf, MESH_ROW, mesh.count), over)) < room;
    }
    return is_met;
}

// Conservative advancement, so that a crease which the part only passes by does not stop it.
void meet_crease(Part part, Mesh mesh, vec3 from, vec3 to, vec3 side, inout Finds finds) {
    float size = traits_of(part.id).size, when = 0.0, later = 0.0;
    vec3 along = unit(confine(to - from));
    Pass pass = Pass(vec3(0.0), NO_POINT, vec3(0.0));
    for (int tries = 0; tries < MOST_ADVANCES && (tries == 0 || later > when); tries++) {
        when = later;
        vec3 start = confine(from) - mesh.travel * when;
        vec2 ends = clamp(vec2(-2.0, 2.0) * part.radius - dot(start, along), 0.0, length(confine(to - from)));
        pass = nearest_pass(part, start, along, ends, LEAN * dot(side, along), size);
        float closing = dot(pass.outward, mesh.travel);
        later = pass.gap > mesh.near && closing > 0.0 ? min(when + pass.gap / closing, 1.0) : when;
    }
    vec3 point = centred(part, pass.place - pass.outward * pass.gap, pass.outward);
    float gap = pass.gap + dot(pass.outward, mesh.travel) * when;
    Find find = Find(-pass.outward, mesh.number, point, gap, gap - LEAN * dot(side, point));
    if (pass.gap <= mesh.near && is_better(finds, find)
        && !is_hidden(mesh, pass.place + mesh.travel * when, find.normal, size))
        keep(finds, find);
}

// `place` is the middle of the eighth, in the unit shape.
void search(Part part, Mesh mesh, vec3 place, inout Finds finds) {
    mat3 turn = mat3(unit(part.axes[0]), unit(part.axes[1]), unit(part.axes[2])),
         quarters = mesh.inverse_axes * part.axes / 4.0;
    vec3 side = part.kind == SPHERE ? vec3(0.0) : turn * sign(place);
    vec3 start = in_mesh(mesh, part.axes * place);
    vec3 reach = abs(quarters[0]) + abs(quarters[1]) + abs(quarters[2]) + reach_in(mesh, mesh.near);
    vec3 onward = triangle_slowness(mesh.inverse_axes * mesh.travel);
    int visits = 0, cost = part.kind == HULL ? max(part.counts.y / 6, 1) : 1, leaf;
    for (TriangleWalk walk = TRIANGLE_ROOT; walk.node > 0;) {
        TRIANGLE_NEXT(walk, leaf, MESH_ROW, mesh.count, start, (visits += cost) < MOST_NODES
            && box.creases != 0 && triangle_node_meets(box, start, onward, reach, 1.0)
            && may_reach(part, mesh, box));
        Triangle face = placed(mesh, TRIANGLE_OF(leaf, MESH_ROW, mesh.count));
        int creases = leaf > 0 ? triangle_node(vec4(0.0), MESH_ROW(2 * leaf + 1)).creases : 0;
        for (; creases != 0; creases &= creases - 1) {
            int edge = creases & -creases;
            vec3 from = edge == 1 ? face.a : edge == 2 ? face.b : face.c,
                 to = edge == 1 ? face.b : edge == 2 ? face.c : face.a;
            // In 2D, the creases are those that run along z.
            if (!is_2d || length((to - from).xy) < 1e-4 * length(to - from))
                meet_crease(part, mesh, from, to, side, finds);
        }
    }
}
