// Finds where a collider's distance field is lowest over a small piece of a line or a plane.
#include "lib/scene.glsl"
#include "physics/narrow/hulls.glsl"

const int HALVINGS = 6;
// Over a flat top, a search slides outward as if down this slope, and so finds the corners that bear a load.
const float LEAN = 0.01;
const float LEVEL = 0.05;   // A slope below this counts as none.
const float FACING = 0.2;   // The least cosine between a face and a surface that may touch its piece.
const float MOST_PIECES = 64.0, MOST_TILES_ACROSS = 16.0;

// The way out of a FIELD, and the distance.
vec4 way_from_field(Part field, vec3 place) {
    Contact contact = scene_solid_contact(field.collider, place, dt);
    return vec4(unit(confine(contact.normal)), contact.distance);
}

struct Field { Part part; vec3 origin; };  // Places are given from `origin`.

vec4 field_at(Field field, vec3 place) { return way_from_field(field.part, field.origin + place); }

// A rectangle, cut into pieces. A line has no second side.
struct Span { vec3 corner; mat2x3 ways; vec2 sides, counts; };

// Its pieces are half of `size` long, and come in pairs, so that its middle is searched from both sides.
Span line_span(vec3 from, vec3 along, float size) {
    float count = clamp(2.0 * ceil(length(along) / size - 0.01), 2.0, MOST_PIECES);
    return Span(from, mat2x3(unit(along), vec3(0.0)), vec2(length(along), 0.0), vec2(count, 1.0));
}

struct Low {
    vec3 place;
    vec4 way;
    bool is_found;  // Or else the field goes on falling beyond the piece, or is too far off.
    float clear;    // So many of the next pieces in the row are too far off.
};

// Bisects along both sides at once. `reach` is the greatest distance that matters, and `inward` is the way
// that the collider must face, or zero.
Low descend(Field field, Span span, vec2 piece, float reach, vec3 inward) {
    vec2 half_sides = span.sides / span.counts / 2.0, at = vec2(0.0), slope = vec2(0.0);
    vec2 lean = LEAN * sign(2.0 * piece + 1.0 - span.counts);
    Low low = Low(vec3(0.0), vec4(0.0), true, 0.0);
    bool goes_on = true;
    for (int k = 0; k <= HALVINGS && goes_on; k++) {
        at -= k == 0 ? vec2(0.0) : sign(slope - lean) * exp2(-float(k));
        low.place = span.corner + span.ways * ((2.0 * piece + 1.0 + at) * half_sides);
        low.way = field_at(field, low.place);
        slope = low.way.xyz * span.ways;
        if (k > 0) continue;
        float spare = low.way.w - reach - length(half_sides);
        low.clear = floor(clamp(spare / max(2.0 * half_sides.x, 1e-9), 0.0, MOST_PIECES));
        bool faces = low.way.w < 0.0 || inward == vec3(0.0) || dot(low.way.xyz, inward) > FACING;
        low.is_found = spare < 0.0 && faces;
        goes_on = low.is_found && (span.sides.y == 0.0 || length(slope) > LEAN);
    }
    // A search that turned back has the lowest place between its turns, however sharp that is.
    bvec2 has_turned = lessThan(abs(at), vec2(1.0 - 1.5 * exp2(-float(HALVINGS))));
    bvec2 is_level = lessThan(abs(slope), vec2(LEVEL));
    low.is_found = low.is_found && (has_turned.x || is_level.x) && (has_turned.y || is_level.y);
    return low;
}
