#define iTime time
#define iResolution vec3(frame_size, 1.0)
#define iMouse vec4(0.0)
