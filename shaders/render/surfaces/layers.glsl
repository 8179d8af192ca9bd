// See-through surfaces are drawn in layers, furthest first. render/passes/see_through.py has the method.
uniform Constant has_layers;
#if has_layers
uniform sampler2D layer_depths;  // Those of the nearest four, or 1.
#endif
uniform ivec2 layer_span;        // The first and the last of the layers that are being drawn.

vec4 depths_of_layers() {
#if has_layers
    return texelFetch(layer_depths, ivec2(gl_FragCoord.xy), 0);
#else
    return vec4(1.0);
#endif
}

// A fragment's layer is the number of those that lie in front of it. Each is in just one, so none leaves
// cracks.
bool is_in_layer() {
    float depth = gl_FragCoord.z - 0.5 * fwidth(gl_FragCoord.z) - 2.5e-7;
    int layer = int(dot(step(depths_of_layers(), vec4(depth)), vec4(1.0)));
    return layer >= layer_span.x && layer <= layer_span.y;
}
