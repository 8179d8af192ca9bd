// A thread's bending energy is the sum of |a - 2 b + c|² / 2 over every three points in a row along it.
#include "cloth/sheet.glsl"

bool is_joined(ivec2 cell, ivec2 along) { return !torn(cell, along.x > 0 ? TORN_RIGHT : TORN_DOWN); }

// Minus that energy's gradient at a cell, for points that are `along` apart.
vec3 straightening(ivec2 cell, ivec2 along) {
    vec3 sum = vec3(0.0);
    for (int k = -1; k <= 1; k++) {
        ivec2 middle = cell + k * along;
        vec3 at = POSITION(index_of(middle));
        vec3 curve = (POSITION(index_of(middle - along)) - at) + (POSITION(index_of(middle + along)) - at);
        bool is_whole = on_sheet(middle - along) && on_sheet(middle + along)
            && is_joined(middle - along, along) && is_joined(middle, along);
        sum += curve * (float(is_whole) * (k == 0 ? 2.0 : -1.0));
    }
    return sum;
}

vec3 bending(ivec2 cell, ivec2 stride, vec2 shares) {
    return straightening(cell, ivec2(stride.x, 0)) * shares.x
        + straightening(cell, ivec2(0, stride.y)) * shares.y;
}
