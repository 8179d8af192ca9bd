// Adds each emitter into texels of its effect's row: see render/lights/glow.py.
uniform int glow_row, glow_stride, glow_count;
uniform ivec2 glow_size;
uniform float glow_strength;
uniform Constant is_by_octant;
#if is_by_octant
uniform sampler2D glow_centers;
#endif

flat out vec4 added;

void main() {
    // One of every few stands for them all. It is picked at random, so that it keeps in step with no pattern.
    int k = gl_VertexID * glow_stride + int(random(0u, gl_VertexID, 0) * float(glow_stride));
    GlowEmitter emitter = glow_emitter(min(k, glow_count - 1));
    vec3 light = max(finite_or_zero(emitter.intensity), 0.0) * glow_strength * float(glow_stride);
    vec3 place = finite_or_zero(emitter.position);
    float weight = k < glow_count ? dot(light, vec3(1.0)) : 0.0;
    int column = 0;
    added = vec4(place, 1.0) * weight;
#if is_by_octant
    vec4 center = texelFetch(glow_centers, ivec2(0, glow_row), 0);
    vec3 arm = place - center.xyz / max(center.w, 1e-20);
    column = 2 * int(dot(step(0.0, arm), vec3(1.0, 2.0, 4.0))) + gl_InstanceID;
    added = gl_InstanceID == 0 ? vec4(arm, dot(arm, arm) + emitter.radius * emitter.radius) * weight
                               : vec4(light, weight);
#endif
    vec2 texel = (vec2(column, glow_row) + 0.5) / vec2(glow_size);
    gl_Position = weight > 0.0 ? vec4(2.0 * texel - 1.0, 0.0, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
    gl_PointSize = 1.0;
}
