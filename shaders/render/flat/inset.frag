in vec2 uv;
out vec4 result;

void main() {
    vec4 color = shade(uv);
    result = vec4(color.rgb, 1.0) * color.a;
}
