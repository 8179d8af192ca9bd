uniform sampler2D picture;

vec4 shade(vec2 uv) { return texture(picture, uv); }
