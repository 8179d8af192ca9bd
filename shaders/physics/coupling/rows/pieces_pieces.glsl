// One of the four rows between two pieces: a normal for the step, and a point that is fixed to each.
#include "physics/coupling/separation.glsl"

uniform int backward_at;

const int GJK_ROUNDS = 12, LIFTS = 3, PROJECTIONS = 3;
const float TILT = 0.2;

struct Witness { vec3 way, on_a; };  // From b's core to a's, and where that ends, from a's centre.

// Gilbert, Johnson and Keerthi's search, for cores that are apart once a is moved by `lift`.
Witness nearest_of_cores(Piece a, Piece b, vec3 lift, vec3 guess) {
    vec3 offset = a.center - b.center + lift, on_a = a_support(a, -guess);
    vec3 way = offset + on_a - b_support(b, guess);
    mat3 ways = mat3(way, way, way), places = mat3(on_a, on_a, on_a);
    bool improves = true;
    for (int lap = 0; lap < GJK_ROUNDS && improves; lap++) {
        vec3 place = a_support(a, -way), newest = offset + place - b_support(b, way);
        mat3 old_ways = ways, old_places = places;
        improves = false;
        for (int k = 0; k < 3; k++) {
            mat3 tried = mat3(newest, old_ways[k], old_ways[(k + 1) % 3]);
            vec3 weights = nearest_weights(tried, vec3(0.0)), nearer = tried * weights;
            if (dot(nearer, nearer) >= 0.99999 * dot(way, way)) continue;
            improves = true;
            way = nearer;
            ways = tried;
            places = mat3(place, old_places[k], old_places[(k + 1) % 3]);
            on_a = places * weights;
        }
    }
    return Witness(way, on_a);
}

// Lifting a clear of b along the best normal so far, the shortest way between them is a better one.
vec4 best_parting(Piece a, Piece b, float clearance, out vec3 on_a) {
    vec4 parting = first_parting(a, b);
    for (int k = 0; k < LIFTS; k++) {
        Witness witness = nearest_of_cores(a, b, parting.xyz * max(clearance - parting.w, 0.0), parting.xyz);
        vec4 better = parting_along(a, b, unit(witness.way));
        parting = better.w > parting.w + 0.01 * clearance ? better : parting;
        on_a = witness.on_a;
    }
    return parting;
}

vec3 onto_a(Piece a, vec3 arm) { return arm - a_way_out(a, arm).xyz * a_way_out(a, arm).w; }
vec3 onto_b(Piece b, vec3 arm) { return arm - b_way_out(b, arm).xyz * b_way_out(b, arm).w; }

// How far a point lies from the line that it stays beside as the piece rolls.
float rolling_radius(Piece piece, vec3 n) {
    return piece.kind == CYLINDER && abs(dot(n, piece.axes[1])) < 0.5 ? piece.half_size.x : piece.rounding;
}

// Leans toward one of the four corners of the smaller piece's nearest face.
vec3 lean(Piece piece, vec3 n, int slot) {
    vec3 side = unit(across(abs(dot(piece.axes[1], n)) < 0.8 ? piece.axes[1] : piece.axes[0], n));
    vec2 signs = vec2(slot & 1, slot >> 1) * 2.0 - 1.0;
    return confine(TILT * (0.8 * signs.x * side + 0.6 * signs.y * cross(n, side)));
}

void describe(inout Point p, int query, int partner, int slot) {
    bool a_is_smaller = query < backward_at;
    ivec2 ids = a_is_smaller ? ivec2(query, partner) : ivec2(partner, query - backward_at);
    Piece a = a_piece(ids.x), b = b_piece(ids.y);
    float clearance = 0.01 * min(a.radius, b.radius);
    vec3 deepest;
    vec4 parting = best_parting(a, b, clearance, deepest);
    vec3 n = parting.xyz, leaning = a_is_smaller ? lean(a, n, slot) : lean(b, n, slot);
    float gap = parting.w - a.rounding - b.rounding;
    // With a just clear of b, going to and fro between them clips a corner of one to the other.
    vec3 offset = a.center - b.center + n * (clearance - gap);
    vec3 on_a = a_is_smaller ? a_support(a, leaning - n) - n * a.rounding
                             : onto_a(a, b_support(b, leaning + n) + n * b.rounding - offset);
    vec3 on_b = vec3(0.0);
    for (int k = 0; k < PROJECTIONS; k++) {
        on_b = onto_b(b, on_a + offset);
        on_a = onto_a(a, on_b - offset);
    }
    vec3 between = on_a + offset - on_b;
    bool is_single = a.kind == SPHERE || b.kind == SPHERE;
    bool is_sound = !is_single && length(across(between, n)) < 1.5 * TILT * dot(between, n);
    on_a = is_sound ? on_a : deepest - n * a.rounding;
    on_b = is_sound ? on_b : on_a + offset - n * clearance;
    p.a = vec3(a.body, ids.x, slot);
    p.b = vec3(b.body, ids.y, 0.0);
    p.facing = float(slot == 0 || !(is_single || (is_2d && slot != 3)));  // Whether the row is needed.
    p.normal = n;
    p.radius_a = rolling_radius(a, n);
    p.radius_b = rolling_radius(b, n);
    p.on_a = (on_a + n * p.radius_a) * a.axes;
    p.on_b = (on_b - n * p.radius_b) * b.axes;
}

#include "physics/coupling/rows/rows.glsl"
