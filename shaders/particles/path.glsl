// An emitter's way through the step, in the frame of what it follows: the parabola through three samples.
uniform Emission emission;
uniform Frames frames;
uniform Constant is_framed;

vec3 emitter_slope() { return 4.0 * (emission.middle - emission.start) - (emission.end - emission.start); }
vec3 emitter_bend() { return emission.end - emission.start - emitter_slope(); }

vec3 emitter_center(float when) { return emission.start + (emitter_slope() + emitter_bend() * when) * when; }

// Its velocity, for each step and not each second.
vec3 emitter_stride(float when) { return emitter_slope() + 2.0 * emitter_bend() * when; }
