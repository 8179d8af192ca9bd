// What the formulas of a material or of an emitter's mask know beyond `p`. Set it before calling one.
struct SurfacePoint {
    vec3 normal;
    vec2 uv;
    vec3 local;  // The place in the mesh's own coordinates, at rest.
};

SurfacePoint surface_point;
