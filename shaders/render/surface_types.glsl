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
};
