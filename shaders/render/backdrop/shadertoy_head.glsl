// Shadertoy's names.
uniform float iTime;
#define iTimeDelta (1.0 / 60.0)
#define iFrame int(iTime * 60.0)
#define iResolution vec3(frame_size, 1.0)
#define iMouse vec4(0.0)
