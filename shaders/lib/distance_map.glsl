// Distance, outward direction and depth, at a place given from the picture's centre, where the map has
// `texel`. Beyond the picture, the way back to it is added.
vec4 distance_from_texel(vec4 texel, vec2 extent, vec2 local) {
    vec2 beyond = local - clamp(local, -extent / 2.0, extent / 2.0);
    return vec4(texel.x + length(beyond), unit(texel.yz * max(abs(texel.x), 1e-6) + beyond), texel.w);
}
