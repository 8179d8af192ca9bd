// Comes before the kernels of a fused loop, and gives them what kernel_head.glsl gives one alone.
uniform Groups groups;
uniform float dt;
uniform float time;
uniform int step_index;
uniform Constant is_2d;
int repetition;

float random(int index, int stream) { return random(kernel_set0RandomSeed, index, stream); }

vec3 confine(vec3 v) { return is_2d ? vec3(v.xy, 0.0) : v; }
