in vec2 image_uv;
out vec4 image_color;

void main() { image_color = shade(image_uv); }
