// A grid's layers, side by side in a picture, where the GPU's own filtering blends four cells at once.
uniform ivec3 volume_shape;
uniform ivec2 volume_tiles;
uniform vec3 volume_low, volume_size;
uniform mat3 volume_axes;

// Rays are followed in the volume's own axes, from its lowest corner.
vec3 volume_point(vec3 position) { return (position - volume_low) * volume_axes; }
vec3 volume_way(vec3 way) { return way * volume_axes; }

ivec3 cell_in_atlas() {
    ivec2 pixel = ivec2(gl_FragCoord.xy), tile = ivec2(gl_FragCoord.xy / vec2(volume_shape.xy));
    return ivec3(pixel - tile * volume_shape.xy, min(tile.x + tile.y * volume_tiles.x, volume_shape.z - 1));
}

vec4 in_layer(sampler2D atlas, vec2 place, float layer) {
    float row = floor((layer + 0.5) / float(volume_tiles.x));
    vec2 tile = vec2(layer - row * float(volume_tiles.x), row);
    return textureLod(atlas, (tile + place / vec2(volume_shape.xy)) / vec2(volume_tiles), 0.0);
}

vec4 in_atlas(sampler2D atlas, vec3 position) {
    vec3 shape = vec3(volume_shape);
    vec3 place = clamp(position / volume_size * shape, vec3(0.5), shape - 0.5);
    float layer = floor(place.z - 0.5);
    return mix(in_layer(atlas, place.xy, layer), in_layer(atlas, place.xy, min(layer + 1.0, shape.z - 1.0)),
               place.z - 0.5 - layer);
}

// How far along a ray the volume begins and ends.
vec2 volume_span(vec3 start, vec3 way) {
    vec3 slowness = 1.0 / mix(way, vec3(1e-12), lessThan(abs(way), vec3(1e-12)));
    vec3 one = -start * slowness, other = one + volume_size * slowness;
    vec3 enters = min(one, other), leaves = max(one, other);
    return vec2(max(max(enters.x, enters.y), max(enters.z, 0.0)), min(leaves.x, min(leaves.y, leaves.z)));
}

float cell_width() { return volume_size.x / float(volume_shape.x); }

// The integral of the density along a ray of the scene, in so many cells a stride.
float depth_along(sampler2D atlas, vec3 start, vec3 way, float reach, float cells) {
    start = volume_point(start);
    way = volume_way(way);
    vec2 span = min(volume_span(start, way), reach);
    float count = min(ceil((span.y - span.x) / (cells * cell_width())), 128.0), depth = 0.0;
    float stride = (span.y - span.x) / max(count, 1.0);
    for (float k = 0.5; k < count; k++)
        depth += in_atlas(atlas, start + way * (span.x + k * stride)).a * stride;
    return depth;
}
