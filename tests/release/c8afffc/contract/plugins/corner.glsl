uniform sampler2D picture;

vec4 shade(vec2 uv) { return vec4(texture(picture, uv).rgb, 1.0); }
