// The broad phase. Each page lists some of the parts that its own may touch in this step.
#define SCENE_COLLIDERS_ONLY
#include "lib/scene.glsl"
#include "physics/shapes/part.glsl"
#include "physics/broad/page.glsl"
#include "physics/narrow/mesh/pair.glsl"

uniform Points sweep;
uniform Points fast;
uniform Points joints;
uniform Grid near;
uniform Constant has_grid;  // A few parts need none: each tries all the others.
uniform int part_count, pages_at, large_at, large_count, first_parts_at;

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

bool may_collide(Part own, Traits own_traits, int id) {
    Part other = part_of(id);
    Traits traits = traits_of(id);
    float margin = MARGIN * min(own_traits.size, traits.size),
        leeway = max(sweep_leeway(own.id), sweep_leeway(id));
    // A pair is slower to leave the list than to join it, or one that rests on an edge would flicker.
    float graze = margin * (was_listed(own_traits, id) ? 0.05 : 0.5);
    // Boxes that lie askew may swing from grazing to touching.
    vec3 alignment =
        abs(unit(own.axes[1]) * mat3(unit(other.axes[0]), unit(other.axes[1]), unit(other.axes[2])));
    float wary = max(alignment.x, max(alignment.y, alignment.z)) < 0.999 ? max(leeway - margin, 0.0) : 0.0;
    bool clear = other.kind == FIELD
        ? other.collider < 0 && clear_of_plane(own, other, margin + leeway)
        : clear_along_axes(own, other, margin + leeway, graze, wary)
            || clear_along_axes(other, own, margin + leeway, graze, wary);
#ifdef facets_HAS_mesh
    ivec2 facet = facet_between(own.id, other);
    clear = facet.x > 0 ? int(facets_mesh(facet.y)) != facet.x : clear;
#endif
    return !clear && traits.group != own_traits.group && other.kind != FRAME && pose_present(id) > 0.0
        && sides_meet(own.id, id) && !is_joined(own_traits, other.body);
}

// Whether the spheres round two parts meet at any time in the step.
bool passes_close(Part own, vec3 middle, int id) {
    vec3 apart = sweep_position(id) - middle, travel = (velocity_of(id) - own.velocity) * dt;
    float when = clamp(-dot(apart, travel) / max(dot(travel, travel), 1e-20), -0.5, 0.5);
    return length(apart + travel * when) < 1.02 * (own.radius + pose_radius(id)) + 0.1
        * min(own.radius, pose_radius(id));
}

// The first place from `place` on in the list of large parts, passing over colliders beyond `reach`.
int next_large(int place, vec3 middle, float reach) {
#ifdef SCENE_LEAVES
    int collider = table_LargePart(large_at, place).opens;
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

// Parts that are near, waiting for a closer look. Gathering them first keeps
// the lanes of a GPU busy together.
struct Queue { Page first, second; int size; };
const int QUEUE_SLOTS = 2 * PAGE_SLOTS;

void enqueue(inout Queue queue, int id) {
    push_entry(queue.second, queue.first.d.w);
    push_entry(queue.first, float(id));
    queue.size++;
}

int dequeue(inout Queue queue) {
    float id = pop_entry(queue.first);
    queue.first.d.w = pop_entry(queue.second);
    queue.size--;
    return int(id);
}

// The search goes down one list, then through the rows of the grid, and stops whenever the queue is full. The
// list is the colliders and large parts, then the fast parts. A part that `roves` is large or fast itself:
// its list has every part, and it needs no grid.
struct Search { Part own; vec3 middle; bool roves; int place, places, row; ivec2 run; };

void search_list(inout Search s, inout Queue queue) {
    float reach = (1.0 + 8.0 * MARGIN) * s.own.radius + length(s.own.velocity) * dt;
    while (s.place < s.places && queue.size < QUEUE_SLOTS) {
        s.place = s.place < large_count ? next_large(s.place, s.middle, reach) : s.place;
        int beyond = s.place++ - large_count;
        if (s.place > s.places) break;
        int id = beyond < 0 ? table_LargePart(large_at, s.place - 1).part
            : s.roves ? beyond : int(fast_part(beyond));
        bool is_repeat = beyond >= 0 && traits_of(id).is_large;
        if (!is_repeat && id != s.own.id && passes_close(s.own, s.middle, id)) enqueue(queue, id);
    }
}

void search_grid(inout Search s, inout Queue queue) {
    float own_bubble = sweep_bubble(s.own.id);
    while (s.row < near_rows && queue.size < QUEUE_SLOTS) {
        do {
            int id = near_id(near_place(s.run.x));
            bool is_close = distance(s.middle, sweep_position(id)) < own_bubble + sweep_bubble(id);
            if (is_close && s.run.x < s.run.y && id != s.own.id) enqueue(queue, -1 - id);
        } while (++s.run.x < s.run.y && queue.size < QUEUE_SLOTS);
        if (s.run.x >= s.run.y) s.run = near_run(s.middle, min(++s.row, near_rows - 1));
    }
}

// `skipped` is how many partners its earlier pages hold.
Page find_partners(Part own, Traits traits, int skipped) {
    vec3 middle = sweep_position(own.id);
    bool roves = !has_grid || traits.is_large || is_listed_as_fast(own.id);
    int places = large_count + (roves ? part_count : min(int(fast_total(0)), fast_count)), found = -skipped;
    Search s = Search(own, middle, roves, 0, places, roves ? near_rows : 0, near_run(middle, 0));
    if (pose_present(own.id) == 0.0) s = Search(own, middle, roves, places, places, near_rows, s.run);
    Page listed = EMPTY_PAGE;
    do {
        Queue queue = Queue(EMPTY_PAGE, EMPTY_PAGE, 0);
        search_list(s, queue);
        if (has_grid) search_grid(s, queue);
        do {
            int entry = dequeue(queue), id = entry < 0 ? -1 - entry : entry;
            bool is_repeat =
                entry < 0 && (traits_of(id).is_large || id >= part_count || is_listed_as_fast(id));
            if (queue.size >= 0 && !is_repeat && found < PAGE_SLOTS && may_collide(own, traits, id)) {
                if (found >= 0) push_entry(listed, entry_for(id, owns_pair(own.id, traits.pages, id)));
                found++;
            }
        } while (queue.size > 0);
    } while ((s.place < s.places || (has_grid && s.row < near_rows)) && found < PAGE_SLOTS);
    return listed;
}

float count_in(Page page) {
    return dot(abs(sign(page.a)) + abs(sign(page.b)) + abs(sign(page.c)) + abs(sign(page.d)), vec4(1.0));
}

void update(inout Point p) {
    PageOwner owner = table_PageOwner(pages_at, p.index);
    Page listed = find_partners(part_of(owner.part), traits_of(owner.part), owner.pages_before * PAGE_SLOTS);
    p.has_lost = float(count_in(listed) < count_in(Page(p.a, p.b, p.c, p.d)));
    STORE_PAGE(p, listed);
    p.owned = dot(step(0.5, p.a) + step(0.5, p.b) + step(0.5, p.c) + step(0.5, p.d), vec4(1.0));
}
