// Values are added as shares of a power of two that none of them exceeds.
uniform Points largest;
uniform float quanta;  // How many make up that power.

vec4 ceiling() {
    ivec4 exponent = clamp((floatBitsToInt(largest_value(0)) >> 23) + 1, 2, 253);
    return intBitsToFloat(exponent << 23);
}
