// A 2D liquid: all that lies within a level of its field, paler toward a crisp edge.
#include "render/liquid/common.glsl"

uniform sampler2D liquid_paint, liquid_body;

const float LEVEL = 0.27;

vec4 shade(vec2 uv) {
    vec4 near = textureLod(liquid_paint, uv, 0.0), wide = textureLod(liquid_body, uv, 0.0);
    float spacing = look.spacing * pixels_per_metre;
    // A gap between the points of a body is no hole.
    float field = near.a + smoothstep(0.72, 0.9, wide.a);
    float inside = (field - LEVEL) / max(length(vec2(dFdx(field), dFdy(field))), 0.3 / spacing);  // Pixels.
    vec3 own = near.rgb / max(near.a, 1e-6), pale = mix(own, vec3(1.0), 0.7);
    float deep = smoothstep(0.35, 0.95, wide.a), white = smoothstep(0.05, 0.9, wide.r / max(wide.a, 1e-6));
    vec3 shallow = min(own * 1.5 + 0.02, 1.0);
    vec4 fill = vec4(mix(shallow, own, deep) * (1.0 + look.glow), mix(0.8, 1.0, look.opacity));
    fill = mix(fill, vec4(mix(own, vec3(1.0), 0.85), 1.0), 0.8 * white);
    vec4 line = look.outline.a < 0.0 ? vec4(pale, 1.0) : look.outline;
    float width = clamp(0.3 * spacing, 1.0, 0.005 * float(frame_size.y) + 1.0);
    vec4 color = mix(fill, vec4(line.rgb, 1.0), line.a * saturated(width + 0.5 - inside));
    // It lies just behind the plane, so that bodies and colliders cover it.
    vec4 clip = view_projection * vec4(scene_position(uv, camera_range.z).xy, -1e-3, 1.0);
    gl_FragDepth = clip.z / clip.w * 0.5 + 0.5;
    return vec4(color.rgb, 1.0) * color.a * saturated(inside + 0.5);
}
