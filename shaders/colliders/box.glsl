uniform vec3 position, half_size;
uniform mat3 turn;
uniform bool inside;

float signed_distance(vec3 p, out vec3 outward) {
    vec3 local = (p - position) * turn;
    vec3 excess = abs(local) - half_size, beyond = max(excess, 0.0);
    float deepest = max(excess.x, max(excess.y, excess.z)), side = inside ? -1.0 : 1.0;
    vec3 face = excess.x == deepest ? vec3(1, 0, 0) : excess.y == deepest ? vec3(0, 1, 0) : vec3(0, 0, 1);
    outward = turn * ((deepest > 0.0 ? unit(beyond) : face) * (step(0.0, local) * 2.0 - 1.0)) * side;
    return side * (length(beyond) + min(deepest, 0.0));
}
