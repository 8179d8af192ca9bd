// The ground is a square round the camera's target, which fades into what is behind it.
uniform Constant has_ground;
uniform vec3 ground_center;
uniform float ground_reach;

float ground_showing(vec3 p) {
    float near = 1.0 - smoothstep(0.04, 1.0, distance(p.xz, ground_center.xz) / ground_reach);
    return near * near * near;
}
