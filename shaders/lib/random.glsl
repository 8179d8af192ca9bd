// Seeded hashes: the twin of kinescene/data/hashing.py.

// The constants are those of Chris Wellons' lowbias32.
uint scramble(uint x) {
    x = (x ^ (x >> 16)) * 0x7FEB352Du;
    x = (x ^ (x >> 15)) * 0x846CA68Bu;
    return x ^ (x >> 16);
}

// A number in [0, 1). Each stream is independent of the others.
float random(uint seed, int index, int stream) {
    uint bits = scramble(scramble(uint(index)) + seed + uint(stream) * 0x9E3779B9u);
    return float(int(bits >> 8)) / 16777216.0;
}

float lattice_value(ivec3 cell) {
    cell &= 255;
    return float(int(scramble(uint(cell.x | cell.y << 8 | cell.z << 16)) >> 8)) / 8388608.0 - 1.0;
}

float lattice_layer(ivec3 cell, vec2 blend) {
    return mix(mix(lattice_value(cell), lattice_value(cell + ivec3(1, 0, 0)), blend.x),
               mix(lattice_value(cell + ivec3(0, 1, 0)), lattice_value(cell + ivec3(1, 1, 0)), blend.x),
               blend.y);
}

vec3 quintic(vec3 f) { return f * f * f * (f * (f * 6.0 - 15.0) + 10.0); }

// Smooth noise in [-1, 1] that repeats every 256 units.
float value_noise(vec3 p) {
    ivec3 cell = ivec3(floor(p));
    vec3 blend = quintic(fract(p));
    return mix(lattice_layer(cell, blend.xy), lattice_layer(cell + ivec3(0, 0, 1), blend.xy), blend.z);
}
float value_noise(vec2 p) { return lattice_layer(ivec3(floor(p), 0), quintic(vec3(fract(p), 0.0)).xy); }
float value_noise(float x) { return value_noise(vec2(x, 0.0)); }
