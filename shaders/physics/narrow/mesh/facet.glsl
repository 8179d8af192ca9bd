// A mesh may touch a part in several directions at once, and a manifold has one normal. So a mesh is FACETS
// fixed parts, and each of those is one direction. kinescene_effects/bodies/mesh_table.py lists the passes.
const int FACETS = 6;
const float SAME_FACET = 0.997;  // The cosine between normals that share one.
const float SAME_AS_BEFORE = 0.95;  // And between those of one, from a step to the next.
