// Put finished sums into the target's channel, INTO.
uniform float scale;
uniform Constant adds;

#if defined(FROM_TREE)
uniform Points root;

vec4 sum_at(int row) { return root_value(0); }
#else
#include "sums/scale.glsl"
#if defined(FROM_WORDS)
uniform isamplerBuffer words;
uniform Constant parts;

vec4 sum_at(int row) {
    vec4 sum = vec4(0.0);
    for (int part = 0; part < parts; part++) {
        // The low word is read as signed, so that a small negative sum keeps its digits.
        ivec2 pair = texelFetch(words, row * parts + part).xy;
        sum[part] = float(pair.y + int(pair.x < 0)) * 4294967296.0 + float(pair.x);
    }
    return sum / quanta * ceiling();
}
#else
uniform sampler2D wholes, rests;

vec4 sum_at(int row) {
    ivec2 texel = point_texel(row, selfRowShift);
    return (texelFetch(wholes, texel, 0) + texelFetch(rests, texel, 0)) / quanta * ceiling();
}
#endif
#endif

void update(inout Point p) {
    INTO_TYPE sum = INTO_TYPE(scale * sum_at(p.index));
    p.INTO = adds ? p.INTO + sum : sum;
}
