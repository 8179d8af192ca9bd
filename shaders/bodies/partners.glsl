// The broad phase. A page lists up to 15 parts that its owner may touch this step; a large part has
// several pages. The test is symmetric, so both parts of a pair list each other.
#include "lib/scene.glsl"
#include "bodies/part.glsl"

uniform Points sweep;
uniform Grid near;
uniform int part_count, pages_at, large_at, large_count, first_parts_at;

// Once its pages are full, a part counts this many more partners for its share of mass, and stops.
const int SPARE_PARTNERS = 64;

bool was_listed(Traits own, int id) {
    bool found = false;
    for (int page = own.first_page; page < own.first_page + own.pages; page++) {
        vec4 nearest = min(min(abs(self_a(page) - id), abs(self_b(page) - id)),
                           min(abs(self_c(page) - id), abs(self_d(page).xyzz - id)));
        found = found || any(equal(nearest, vec4(0.0)));
    }
    return found;
}

// Parts that only graze along an edge, as in a tight block, would crowd out real contacts.
bool clear_along_axes(Part a, Part b, float margin, float graze, float seconds) {
    vec3 gaps, offset = b.position - a.position, travel = (b.velocity - a.velocity) * seconds;
    for (int k = 0; k < 3; k++) {
        vec3 n = a.kind == SPHERE ? unit(offset) : unit(a.axes[k]);
        n *= dot(offset, n) < 0.0 ? -1.0 : 1.0;
        gaps[k] = dot(offset, n) + min(dot(travel, n), 0.0) - bounding_reach(a, n) - bounding_reach(b, n);
    }
    gaps -= turning_travel(a, seconds) + turning_travel(b, seconds);
    bool grazes = a.kind == BOX && b.kind == BOX && dot(step(-graze, gaps), vec3(1.0)) > 1.5;
    return max(gaps.x, max(gaps.y, gaps.z)) > margin || grazes;
}

bool clear_of_plane(Part part, Part plane, float margin, float seconds) {
    vec3 n = plane.axes[1], offset = part.position - plane.position;
    float closing = min(dot(part.velocity - plane.velocity - cross(plane.spin, offset), n), 0.0) * seconds;
    // Generous, as a part may be struck toward the plane within the step.
    return dot(offset, n) + closing - bounding_reach(part, n) - turning_travel(part, seconds) > 8.0 * margin;
}

bool may_touch(Part own, Traits own_traits, int id, float seconds) {
    Part other = part_of(id);
    Traits traits = traits_of(id);
    float margin = MARGIN * min(own_traits.size, traits.size);
    // A pair is slower to leave the list than to join it, or one that rests on an edge would flicker.
    float graze = margin * (was_listed(own_traits, id) ? 0.05 : 0.5);
    bool clear = clear_along_axes(own, other, margin, graze, seconds)
        || clear_along_axes(other, own, margin, graze, seconds);
    if (other.kind == FIELD)
        clear = table_row(traits.shape + 1).x < 0.0 && clear_of_plane(own, other, margin, seconds);
    for (int j = 0; j < own_traits.joints; j++)
        clear = clear || int(table_row(own_traits.first_joint + 3 * j).w) == id;
    return !clear && traits.group != own_traits.group && pose_present(id) * pose_present(own.id) > 0.0;
}

// The first place from `place` on in the list of large parts, passing over colliders beyond `reach`.
int next_large(int place, vec3 middle, float reach) {
#ifdef SCENE_LEAVES
    int collider = int(table_row(large_at + place).y);
    if (collider < 0) return place;
    return int(
        table_row(first_parts_at + scene_next_collider(collider - 1, middle - reach, middle + reach)).x);
#else
    return place;
#endif
}

void update(inout Point p) {
    ivec2 page = ivec2(table_row(pages_at + p.index).xy);  // Its owner, and how many pages come before it.
    Part own = part_of(page.x);
    Traits traits = traits_of(own.id);
    vec3 middle = sweep_position(own.id);
    float seconds = dt;
    int large_rows = large_at, found = -page.y * PAGE_SLOTS;
    ivec2 all_parts = ivec2(0, part_count), all_large = ivec2(0, large_count);
    float reach = (1.0 + 8.0 * MARGIN) * own.radius + length(own.velocity) * seconds;
    int enough = (traits.pages - page.y) * PAGE_SLOTS + SPARE_PARTNERS;
    p.a = p.b = p.c = vec4(-1.0);
    p.d = vec3(-1.0);
    // Row -1 is the colliders and the parts too large for the grid. Those look at every other part.
    for (int row = -1; row < (traits.is_large ? 1 : near_rows); row++) {
        ivec2 run = row < 0 ? all_large : traits.is_large ? all_parts : near_run(middle, row);
#define FROM(k) (row < 0 ? next_large(k, middle, reach) : k)
        for (int k = FROM(run.x); k < run.y && found < enough; k = FROM(min(k + 1, run.y))) {
            int id;
            bool close;
            do {  // Skip cheaply to the next that is near at all.
                id = row < 0          ? int(table_row(large_rows + k).x)
                    : traits.is_large ? k
                                      : near_id(near_place(k));
                float travel = distance(own.velocity, motion_velocity(id)) * seconds / 2.0;
                close = distance(middle, sweep_position(id)) < 1.02 * (own.radius + pose_radius(id)) + travel;
                close = close && id != own.id && (row < 0 || (id < all_parts.y && !traits_of(id).is_large));
            } while (!close && (k = FROM(k + 1)) < run.y);
            if (close && may_touch(own, traits, id, seconds)) {
                if (found >= 0 && found < PAGE_SLOTS) {
                    p.d = vec3(p.c.w, p.d.xy);
                    p.c = vec4(p.b.w, p.c.xyz);
                    p.b = vec4(p.a.w, p.b.xyz);
                    p.a = vec4(float(id), p.a.xyz);
                }
                found++;
            }
        }
    }
    // Its mass is split among its constraints. The share falls slowly, as a jump in stiffness shakes a pile.
    // Beyond two they cannot all pull one way, so each further one counts for less.
    float constraints = float(max(found + page.y * PAGE_SLOTS + traits.joints, 1));
    p.sharing = max(min(constraints, 0.8 + 0.6 * constraints), p.sharing - 3.0 * seconds);
}
