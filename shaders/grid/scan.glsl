// Shared by the passes of the counting sort.
#include "engine/groups.glsl"

const int BLOCK = 32;

uniform int total;
