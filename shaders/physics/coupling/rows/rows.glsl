// Gives each contact a row, in the order of the queries, with the impulse that it had in the last step.
// The file that includes this gives `describe`, which fills in `a`, `b`, `facing` and the geometry.
#include "physics/solve/impulses.glsl"

uniform Points found;
uniform Points blocks;
uniform Points groups_of_blocks;
uniform Points counts;
uniform Constant fan;
uniform Constant rows_each;

// A contact's query, and its partner.
ivec2 contact_number(int number) {
    vec4 choice = counts_choice(0);
    float left = float(number), most = dot(choice, vec4(1.0, 2.0, 4.0, 8.0));
    int k = 0;
#define PASS_OVER(size, count) for (; k < count - 1 && size <= left; k++) left -= size
    PASS_OVER(dot(groups_of_blocks_tally(k), choice), groups_of_blocks_count);
    k *= fan;
    PASS_OVER(dot(blocks_tally(k), choice), blocks_count);
    k *= fan;
    PASS_OVER(min(found_partners(k), most), found_count);
    vec4 ids = left < 4.0 ? found_nearer(k) : found_further(k);
    return ivec2(k, max(ids[int(left) & 3], 0.0));
}

int earlier_row(Point p) {
    int low = 0, count = int(counts_earlier_rows(0)), high = count, match = -1;
    while (low < high) {
        int middle = (low + high) >> 1;
        if (self_query(middle) < p.query) low = middle + 1;
        else high = middle;
    }
    for (int k = low; k < count && self_query(k) == p.query; k++)
        match = self_a(k) == p.a && self_b(k) == p.b ? k : match;
    return match;
}

void update(inout Point p) {
    ivec2 contact = contact_number(p.index / rows_each);
    p.query = float(contact.x);
    describe(p, contact.x, contact.y, p.index % rows_each);
    int earlier = earlier_row(p), row = max(earlier, 0);
    p.impulse = earlier < 0 ? vec3(0.0) : self_impulse(row);
    p.age = earlier < 0 ? IDLE : self_age(row);
    p.at_a = earlier < 0 ? vec3(0.0) : self_at_a(row);
    p.at_b = earlier < 0 ? vec3(0.0) : self_at_b(row);
    p.rebound = earlier < 0 ? 0.0 : self_rebound(row);
    p.energy = earlier < 0 ? 0.0 : self_energy(row);
    // A load may have pushed it through the face.
    p.facing = p.impulse == vec3(0.0) ? p.facing : self_facing(row);
}
