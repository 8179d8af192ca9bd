// A cell gives off its glow times its volume. What the smoke takes back of that is left out.
uniform ivec3 volume_shape;
uniform vec3 volume_low, volume_size;
uniform mat3 volume_axes;

GlowEmitter glow_emitter(int k) {
    ivec3 cell =
        ivec3(k % volume_shape.x, k / volume_shape.x % volume_shape.y, k / (volume_shape.x * volume_shape.y));
    vec3 size = volume_size / vec3(volume_shape);
    return GlowEmitter(volume_low + volume_axes * ((vec3(cell) + 0.5) * size),
                       medium(cell).glow * (size.x * size.y * size.z / PI), 0.5 * size.x);
}
