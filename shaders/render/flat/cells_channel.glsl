// One channel of a grid: a number or a length through a ramp of colours, or a colour as it is.
uniform Cells cells;
uniform Constant color_count;
uniform vec4 colors[color_count];
uniform float lowest, highest;

vec4 ramp(float value) {
    float place = (value - lowest) / (highest - lowest) * float(color_count - 1);
    vec4 color = colors[0];
    for (int k = 1; k < color_count; k++) color = mix(color, colors[k], saturated(place - float(k - 1)));
    return color;
}

uniform Channel color_at;

vec4 shade(vec3 position) { return color_at(position); }
