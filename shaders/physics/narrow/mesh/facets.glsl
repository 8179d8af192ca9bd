// For each of a part's directions, the best four of the points that were found along it.
#include "physics/narrow/mesh/finds.glsl"

uniform Points directions;

vec4 direction_of(int id, int k) {
    return k == 0 ? directions_way0(id) : k == 1 ? directions_way1(id) : k == 2 ? directions_way2(id)
        : k == 3 ? directions_way3(id) : k == 4 ? directions_way4(id) : directions_way5(id);
}

void update(inout Point p) {
    int id = p.index / FACETS;
    vec4 own = direction_of(id, p.index % FACETS);
    p.normal = own.xyz;
    p.mesh = own.w;
    if (own.w == 0.0) return;
    Part part = part_of(id);
    float size = traits_of(id).size;
    Patch region = empty_patch(MARGIN * size + length(part.velocity) * dt, size);
    region.margin = NO_POINT / 2.0;
    aim(region, part, own.xyz);
#define OFFER(way, point) if (is_along(way, own, SAME_FACET)) offer(region, point.xyz, point.w)
    FOR_EACH_FIND(OFFER, id)
    keep_deepest(region, size);
    p.point0 = region.points[0];
    p.point1 = region.points[1];
    p.point2 = region.points[2];
    p.point3 = region.points[3];
}
