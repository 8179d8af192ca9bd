// A part of what glows. A source's file follows this, and defines `GlowEmitter glow_emitter(int k)`.
struct GlowEmitter {
    vec3 position;
    vec3 intensity;  // As a point light's.
    float radius;
};
