// A point as a disc in a picture of `target_size`.
#include "lib/depth.glsl"
#include "render/drawn_points.glsl"

uniform LiquidLook look;
uniform ivec2 target_size;
uniform PerPoint color;
uniform Channel own_tint;
uniform Channel own_foam;
uniform Channel own_inward;
uniform float inset;  // Metres.

flat out vec3 disc;  // Its centre and radius, in pixels.
flat out vec4 paint;
flat out float metres;

const float LARGEST_DISC = 31.0;  // GL promises points of no more than 64 pixels.

vec3 place_of(int i) { return points_position(i) + limited(own_inward(i), 1.2) * inset; }

vec3 color_of(int i) {
    drawn_point = i;
    return color(points_probe(i)).rgb * own_tint(i).rgb;
}

// It is uneven, so that clots of it are seen to drift with the liquid.
float foam_of(int i) { return saturated(own_foam(i) * look.whiteness * (0.3 + 1.5 * random(0u, i, 0))); }

void place_disc(int i, vec4 clip, float radius) {
    disc = vec3((clip.xy / clip.w * 0.5 + 0.5) * vec2(target_size), clamp(radius, 0.75, LARGEST_DISC));
    metres = dot(camera_position - place_of(i), camera_axes[2]);
    // GL drops a whole point once its middle leaves the view, so that is held inside the edge.
    vec2 held = clamp(disc.xy, vec2(0.01), vec2(target_size) - 0.01);
    bool shows = points_alive(i) && abs(clip.z) < clip.w && distance(held, disc.xy) < disc.z;
    gl_Position = shows ? vec4(held / vec2(target_size) * 2.0 - 1.0, 0.0, 1.0) : NOWHERE;
    gl_PointSize = 2.0 * disc.z;
}

// Gives the radius that it should have had, in pixels.
float place_in_view(int i, float spacings) {
    vec4 clip = view_projection * vec4(place_of(i), 1.0);
    float scale = float(target_size.y) / float(frame_size.y);
    float radius = spacings * look.spacing * pixels_per_metre * scale / clip.w;
    place_disc(i, clip, radius);
    return radius;
}
