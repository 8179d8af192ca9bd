uniform vec3 point, facing;

float signed_distance(vec3 p, out vec3 outward) {
    outward = facing;
    return dot(p - point, facing);
}
