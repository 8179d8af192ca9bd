// A row for each of a grain's neighbours, with the pair's anchor from the last interval brought up to date.
// Both grains of a pair work out the same, so their forces are equal and opposite.
#include "particles/grains/common.glsl"

uniform Points grains;
uniform Points lists;
uniform Points old_lists;

const float HEMMED_IN = 0.3;  // Radii of squeeze.

#define LIST(set, i) mat3x4(set##_inner(i), set##_middle(i), set##_outer(i))

// Where a grain is in a list, or -1.
int place_in(mat3x4 list, int grain) {
    vec4 id = vec4(grain), places = vec4(1.0, 2.0, 3.0, 4.0);
    vec4 found = max(vec4(equal(list[0], id)) * places, vec4(equal(list[1], id)) * (places + 4.0));
    found = max(found, vec4(equal(list[2], id)) * (places + 8.0));
    return int(max(max(found.x, found.y), max(found.z, found.w))) - 1;
}

// `anchor` is zero for two that have just met. They are at rest as they lie, however deep.
vec3 renewed(vec3 anchor, vec3 way, GrainLaw law) {
    float diameter = 2.0 * law.radius, apart = max(length(way), 1e-3 * diameter), span = length(anchor);
    vec3 n = way == vec3(0.0) ? way : normalize(way);
    if (apart >= diameter) return n * max(apart, 1.001 * diameter);
    float rest = span > 0.0 ? min(span, diameter) : apart;
    // A standard linear solid, which stills a whole heap's slow swaying as no dashpot can. Its way back
    // has a speed limit, so those that lie inside each other part gently, and wait while they are hemmed in.
    float yielding = (mix(diameter, apart, law.give) - rest) * law.relaxing;
    float stride = law.parting * law.interval;
    if (yielding > stride) yielding = rest - apart < HEMMED_IN * law.radius ? stride : 0.0;
    rest = max(rest + yielding, apart);
    // Coulomb: the anchor is dragged along once friction can hold no more.
    vec3 stretch = is_anchored(span, diameter) ? across(anchor, n) : vec3(0.0);
    float most = min(law.friction * (rest - apart) / SHEAR, 0.5 * rest);
    bool holds = span > 0.0 && is_anchored(span, diameter) && length(stretch) < most && dot(anchor, n) > 0.0;
    stretch = limited(stretch, most);
    return holds ? anchor * (rest / span) : stretch + n * sqrt(rest * rest - dot(stretch, stretch));
}

void update(inout Point p) {
    int own = p.index / ROOM, k = p.index - own * ROOM;
    vec4 four = k < 4 ? lists_inner(own) : k < 8 ? lists_middle(own) : lists_outer(own);
    vec2 two = (k & 2) == 0 ? four.xy : four.zw;
    float listed = (k & 1) == 0 ? two.x : two.y;
    int other = listed < 0.0 ? own : int(listed), was_at = place_in(LIST(old_lists, own), other);
    bool is_known = was_at >= 0 && max(grains_crowd(own), grains_crowd(other)) < NEWBORN;
    vec3 anchor = is_known ? self_anchor(own * ROOM + max(was_at, 0)) : vec3(0.0);
    // Where only one has room for the other, the row stays but has no anchor, and so no force.
    bool is_mutual = place_in(LIST(lists, other), own) >= 0;
    vec3 way = grains_position(own) - grains_position(other);
    p.anchor = is_mutual ? renewed(anchor, way, grain_law) : vec3(0.0);
    p.other = listed;
}
