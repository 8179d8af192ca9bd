// How a search ranks what it finds.
#include "physics/shapes/geometry.glsl"

uniform float seconds;  // How far ahead it looks.
uniform float slack;    // Metres, for what cannot be foreseen.

struct Weight {
    float gap;      // NEVER if they cannot meet.
    bool is_spare;  // It counts only if nothing is nearer.
};

// Either may be stopped, or thrown, within the step.
float slack_at(vec3 velocity) { return slack + 0.25 * seconds * length(velocity); }

// Ranks by the gap halfway.
Weight weight_of(float gap, float closing, float allowance) {
    float travel = max(closing, 0.0) * seconds;
    return Weight(gap - travel < allowance ? gap - travel / 2.0 : NEVER, false);
}
