uniform sampler2D picture;

in vec2 uv;
in vec4 color;
out vec4 result;

void main() { result = color * texture(picture, uv); }
