uniform vec2 display;

in vec2 place, texel;
in vec4 tint;
out vec2 uv;
out vec4 color;

void main() {
    uv = texel;
    color = tint;
    gl_Position = vec4((place / display * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
