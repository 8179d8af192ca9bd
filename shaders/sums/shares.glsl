// Where a row's value goes: by its key, to the cell that it is in, or to the cells round it.
#include "sums/scale.glsl"
#include "sums/summand.glsl"

uniform Constant share_count;
uniform Points target;

struct Share {
    int row;
    vec4 value;  // From -1 to 1.
};

Share share_of(int i, int number) {
    vec4 value = summand(i) / ceiling();
#ifdef KEY
    return Share(has_a_place(i) ? int(key_of(i)) : 0, value);
#else
    vec3 place = enginePlace(targetLattice(), source_position(i));
    if (share_count == 1) return Share(engineRow(targetLattice(), ivec3(floor(place + 0.5))), value);
    EngineCorner corner = engineCorner(targetLattice(), place, number);
    return Share(corner.row, value * corner.share);
#endif
}
