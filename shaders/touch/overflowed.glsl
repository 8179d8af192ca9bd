// Keeps a fragment only if a link has had more contacts than room, for an occlusion query to count.
uniform Points counts;

vec4 shade(vec2 uv) {
    if (counts_has_overflowed(0) == 0.0) discard;
    return vec4(1.0);
}
