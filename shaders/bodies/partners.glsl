// The broad phase. Each page lists some of the parts that its own may touch in this step.
#include "lib/scene.glsl"
#include "bodies/part.glsl"
#include "bodies/page.glsl"

uniform Points sweep;
uniform Points fast;
uniform Points joints;
uniform Grid near;
uniform int part_count, pages_at, large_at, large_count, first_parts_at;

// Where partners are looked for, besides the rows of the grid.
const int FAST_LIST = -2, LARGE_LIST = -1;

bool was_listed(Traits own, int id) {
    bool found = false;
    float entry = entry_for(id, true);
    for (int page = own.first_page; page < own.first_page + own.pages; page++) {
        vec4 nearest = min(min(abs(abs(self_a(page)) - entry), abs(abs(self_b(page)) - entry)),
                           min(abs(abs(self_c(page)) - entry), abs(abs(self_d(page)) - entry)));
        found = found || any(equal(nearest, vec4(0.0)));
    }
    return found;
}

// Parts that only graze along an edge, as in a tight block, would crowd out real contacts.
bool clear_along_axes(Part a, Part b, float margin, float graze, float wary) {
    vec3 gaps, offset = b.position - a.position, travel = (b.velocity - a.velocity) * dt;
    for (int k = 0; k < 3; k++) {
        vec3 n = a.kind == SPHERE ? unit(offset) : unit(a.axes[k]);
        n *= dot(offset, n) < 0.0 ? -1.0 : 1.0;
        gaps[k] = dot(offset, n) + min(dot(travel, n), 0.0) - bounding_reach(a, n) - bounding_reach(b, n);
    }
    gaps -= turning_travel(a, dt) + turning_travel(b, dt);
    bool grazes = a.kind == BOX && b.kind == BOX && dot(step(-graze, gaps - wary), vec3(1.0)) > 1.5;
    return max(gaps.x, max(gaps.y, gaps.z)) > margin || grazes;
}

bool clear_of_plane(Part part, Part plane, float margin) {
    vec3 n = plane.axes[1], offset = part.position - plane.position;
    float closing = min(dot(part.velocity - plane.velocity - cross(plane.spin, offset), n), 0.0) * dt;
    // Generous, as a part may be struck toward the plane within the step.
    return dot(offset, n) + closing - bounding_reach(part, n) - turning_travel(part, dt) > 8.0 * margin;
}

bool is_joined(Traits own, int body) {
    bool found = false;
    for (int k = 0; k < own.joints; k++) {
        JointEnd end = joint_end(own, k);
        found = found || (end.partner == body && joints_strain(index_in(end.link)) < 1.0);
    }
    return found;
}

bool may_touch(Part own, Traits own_traits, int id) {
    Part other = part_of(id);
    Traits traits = traits_of(id);
    float margin = MARGIN * min(own_traits.size, traits.size), leeway = max(sweep_leeway(own.id), sweep_leeway(id));
    // A pair is slower to leave the list than to join it, or one that rests on an edge would flicker.
    float graze = margin * (was_listed(own_traits, id) ? 0.05 : 0.5);
    // Boxes that lie askew may swing from grazing to touching.
    vec3 alignment = abs(unit(own.axes[1]) * mat3(unit(other.axes[0]), unit(other.axes[1]), unit(other.axes[2])));
    float wary = max(alignment.x, max(alignment.y, alignment.z)) < 0.999 ? max(leeway - margin, 0.0) : 0.0;
    bool clear = other.kind == FIELD
        ? table_row(traits.shape + 1).x < 0.0 && clear_of_plane(own, other, margin + leeway)
        : clear_along_axes(own, other, margin + leeway, graze, wary) || clear_along_axes(other, own, margin + leeway, graze, wary);
    return !clear && traits.group != own_traits.group && other.kind != FRAME && pose_present(id) > 0.0
        && !is_joined(own_traits, other.body);
}

// Whether the spheres round two parts meet at any time in the step.
bool passes_close(Part own, vec3 middle, int id) {
    vec3 apart = sweep_position(id) - middle, travel = (velocity_of(id) - own.velocity) * dt;
    float when = clamp(-dot(apart, travel) / max(dot(travel, travel), 1e-20), -0.5, 0.5);
    return length(apart + travel * when) < 1.02 * (own.radius + pose_radius(id)) + 0.1 * min(own.radius, pose_radius(id));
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

bool is_listed_as_fast(int id) { return sweep_is_fast(id) > 0.0 && float(id) <= fast_part(fast_count - 1); }

// The part with less room owns a pair, so that a crowded floor drops nothing that rests on it.
bool owns_pair(int own, int own_pages, int other) {
    int other_pages = traits_of(other).pages;
    return other_pages == 0 || other_pages > own_pages || (other_pages == own_pages && other > own);
}

// `skipped` is how many partners its earlier pages hold. A part that is large or fast looks at every other.
Page find_partners(Part own, Traits traits, int skipped) {
    Page listed = EMPTY_PAGE;
    vec3 middle = sweep_position(own.id);
    bool roves = traits.is_large || is_listed_as_fast(own.id);
    float reach = (1.0 + 8.0 * MARGIN) * own.radius + length(own.velocity) * dt;
    int found = -skipped, fast_parts = min(int(fast_total(0)), fast_count);
    for (int row = roves ? LARGE_LIST : FAST_LIST; row < (roves ? 1 : near_rows); row++) {
        ivec2 run = row == FAST_LIST ? ivec2(0, fast_parts)
            : row == LARGE_LIST      ? ivec2(0, large_count)
            : roves                  ? ivec2(0, part_count)
                                     : near_run(middle, row);
#define FROM(k) (row == LARGE_LIST ? next_large(k, middle, reach) : k)
        for (int k = FROM(run.x); k < run.y && found < PAGE_SLOTS; k = FROM(min(k + 1, run.y))) {
            int id;
            bool close;
            do {  // Skip cheaply to the next that is near at all.
                id = row == FAST_LIST   ? int(fast_part(k))
                    : row == LARGE_LIST ? int(table_row(large_at + k).x)
                    : roves             ? k
                                        : near_id(near_place(k));
                close = id != own.id && passes_close(own, middle, id);
            } while (!close && (k = FROM(k + 1)) < run.y);
            bool is_elsewhere =
                row >= 0 && (id >= part_count || traits_of(id).is_large || (!roves && is_listed_as_fast(id)));
            if (close && !is_elsewhere && may_touch(own, traits, id) && found++ >= 0)
                push_entry(listed, entry_for(id, owns_pair(own.id, traits.pages, id)));
        }
    }
    return listed;
}

float count_in(Page page) {
    return dot(abs(sign(page.a)) + abs(sign(page.b)) + abs(sign(page.c)) + abs(sign(page.d)), vec4(1.0));
}

void update(inout Point p) {
    p.has_lost = 0.0;
    if (fast_stirring(0) == 0.0) return;
    ivec2 page = ivec2(table_row(pages_at + p.index).xy);  // Its part, and how many pages come before it.
    Page listed = EMPTY_PAGE;
    if (pose_present(page.x) > 0.0) listed = find_partners(part_of(page.x), traits_of(page.x), page.y * PAGE_SLOTS);
    p.has_lost = float(count_in(listed) < count_in(Page(p.a, p.b, p.c, p.d)));
    STORE_PAGE(p, listed);
    p.owned = dot(step(0.5, p.a) + step(0.5, p.b) + step(0.5, p.c) + step(0.5, p.d), vec4(1.0));
}
