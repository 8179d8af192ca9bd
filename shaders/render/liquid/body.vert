// Each point's share of each colour's optical depth, and of the thickness, for the camera or the sun.
#include "render/liquid/disc.glsl"
#include "lib/lighting.glsl"

uniform Constant from_sun;

const float RADIUS = 1.6;  // Spacings.

void main() {
    int i = gl_VertexID;
    float radius, lit = 1.0;
#if from_sun
    vec3 place = place_of(i);
    float scale = float(target_size.x) / SUN_MAP_SIDE;
    radius = 1.5 * RADIUS * look.spacing * scale / shadow_texel;
    place_disc(i, shadow_matrix * vec4(place, 1.0), radius);
    lit = sunlight(place, vec3(0.0)) / (1.5 * 1.5);
#else
    radius = place_in_view(i, RADIUS);
#endif
    // (1 - r²)² over a disc is a third of its area.
    float thickness = lit * 3.0 * look.spacing / (PI * RADIUS * RADIUS);
    thickness *= min(radius * radius / (disc.z * disc.z), 1.0);
    paint = vec4(-log(clamp(color_of(i), 0.003, 1.0)) / look.clarity, 1.0) * thickness;
}
