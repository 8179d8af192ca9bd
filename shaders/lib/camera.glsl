// Filled in for every shader that draws.
uniform mat4 view_projection;
uniform vec3 camera_position;
uniform mat3 camera_axes;        // Columns: right, up and backward.
uniform vec2 camera_slope;       // Half the view's width and height, one metre away.
uniform bool has_perspective;
uniform ivec2 frame_size;
uniform float pixels_per_metre;  // Divide by clip-space w.
uniform float moment_drawn;      // From 0 to 1 through the last step.

// Outside the clip volume: a primitive with all its vertices here draws nothing.
const vec4 NOWHERE = vec4(2.0, 2.0, 2.0, 1.0);

vec3 toward_camera(vec3 p) { return has_perspective ? unit(camera_position - p) : camera_axes[2]; }

vec2 to_pixels(vec4 clip) { return (clip.xy / clip.w * 0.5 + 0.5) * vec2(frame_size); }

vec4 from_pixels(vec2 pixel, float depth) { return vec4(pixel / vec2(frame_size) * 2.0 - 1.0, depth, 1.0); }

// Corner k of the two triangles of a unit square.
vec2 quad_corner(int k) { return vec2((0x32 >> k) & 1, (0x2C >> k) & 1); }
