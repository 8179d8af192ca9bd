#include "lib/camera.glsl"

// It arrives as the mesh has it. A zero normal is shaded flat.
struct Vertex {
    int index;
    int instance;
    vec3 position;
    vec3 normal;
    vec2 uv;
    vec4 color;   // Linear; multiplies the material's.
    vec4 custom;  // Passed on to `paint`.
};

struct Fragment {
    vec3 position;
    vec2 uv;
    vec4 color;
    vec4 custom;
    float haze;   // 1 dissolves it into the sky.
    vec3 normal;  // On the side that is seen, with the normal map.
    vec3 local;   // The place in the mesh's own coordinates.
    float roughness, metallic;
    float glow;   // Light given off, as a multiple of the colour.
};

// Released plugins may build one from its first five fields.
Fragment engine_fragment(vec3 position, vec2 uv, vec4 color, vec4 custom, float haze) {
    return Fragment(position, uv, color, custom, haze, vec3(0.0), position, 0.6, 0.0, 0.0);
}
#define Fragment(position, uv, color, custom, haze) engine_fragment(position, uv, color, custom, haze)
