flat in vec3 disc;
flat in vec4 paint;
flat in float metres;
out vec4 result;

// 1 at the disc's centre, and 0 at its rim: 1 - r².
float inwardness() {
    vec2 offset = (gl_FragCoord.xy - disc.xy) / disc.z;
    return 1.0 - dot(offset, offset);
}
