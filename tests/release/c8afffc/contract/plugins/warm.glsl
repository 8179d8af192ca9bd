uniform sampler2D picture;

vec4 shade(vec2 uv) { return texture(picture, uv) * vec4(1.2, 1.0, 0.8, 1.0); }
