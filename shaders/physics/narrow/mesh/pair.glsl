// The pairs of a part and a mesh's facet. Without meshes, `facets` has no channels.
#include "physics/narrow/mesh/facet.glsl"
#include "physics/shapes/part.glsl"

uniform Points facets;

// The number of the mesh that a fixed part is a facet of, or 0, and the row of `facets` for it and a part.
ivec2 facet_between(int id, Part other) {
    Traits traits = traits_of(other.id);
    return traits.mesh > 0 ? ivec2(traits.mesh, id * FACETS + traits.facet) : ivec2(0);
}
