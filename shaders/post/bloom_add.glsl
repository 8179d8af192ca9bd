uniform sampler2D picture, glow;
uniform float strength;

vec4 shade(vec2 uv) { return texelFetch(picture, ivec2(gl_FragCoord.xy), 0) + strength * texture(glow, uv); }
