uniform float backdrop_brightness;
in vec2 image_uv;
out vec4 image_color;

void main() {
    vec4 color = shade(image_uv);
    image_color = vec4(clamp(finite_or_zero(color.rgb) * backdrop_brightness, 0.0, 6e4), saturated(color.a));
}
