// The faces by which light leaves the solid glass of one layer: their outward normals, and their distances.
#include "lib/camera.glsl"
#include "render/surfaces/layers.glsl"

out vec4 result;

void main() {
    result = vec4(-seen_normal(), dot(camera_position - surface_position, camera_axes[2]));
    if (has_layers != 0 && gl_FragCoord.z <= depths_of_layers()[layer_span.x]) discard;
}
