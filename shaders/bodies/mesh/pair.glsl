// The pairs of a part and a mesh's facet. Without meshes, `facets` has no channels.
#include "bodies/mesh/facet.glsl"
#include "bodies/part.glsl"

uniform Points facets;

// The number of the mesh that a fixed part is a facet of, or 0, and the row of `facets` for it and a part.
ivec2 facet_between(int id, Part other) {
    vec4 row = table_row(traits_of(other.id).shape + 1);
    return other.kind == FIELD ? ivec2(row.y, id * FACETS + int(row.z)) : ivec2(0);
}
