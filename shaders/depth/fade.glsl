// A depth input's maps fade to zero just beyond their edges. uv runs from 0 to 1 across them.
float map_fade(vec2 uv) { return saturated(1.0 - 20.0 * distance(uv, clamp(uv, 0.0, 1.0))); }
