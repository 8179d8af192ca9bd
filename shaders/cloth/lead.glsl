// Where pins that follow something are going, and the jump that the whole cloth takes when its pins jump.
#include "cloth/state.glsl"

uniform Frames frames;
uniform Constant pin_count;
uniform vec4 pin_middles[pin_count];  // On the flat cloth, and the frame that it follows.
uniform vec4 pin_starts[pin_count];   // Its offset as the step starts, and whether it holds.
uniform vec3 pin_jumps[pin_count];
uniform vec3 pin_ends[pin_count];
uniform int turning_frame;            // The one that all the pins follow, or else the world's.
uniform bool is_first;                // Then the cloth comes from lying flat.

struct Leap { vec3 before, after; };

Leap leap_of(int k) {
    int frame = int(pin_middles[k].w);
    vec3 start = pin_starts[k].xyz + (frame == 0 ? pin_middles[k].xyz : vec3(0.0));
    return Leap(is_first ? pin_middles[k].xyz : framed_point(frames_before(frame), start - pin_jumps[k]),
                framed_point(frames_path(frame, 0.0), start));
}

vec3 shift_of(vec3 position, Leap whole) {
    vec3 arm = position - whole.before;
    vec3 unturned = is_first ? arm : unframed_vector(frames_before(turning_frame), arm);
    return whole.after - whole.before + (framed_vector(frames_path(turning_frame, 0.0), unturned) - arm);
}

void update(inout Point p) {
    Leap whole = Leap(vec3(0.0), vec3(0.0));
    float holding = 0.0;
    for (int k = 0; k < pin_count; k++) {
        Leap leap = leap_of(k);
        float holds = pin_starts[k].w;
        whole = Leap(whole.before + leap.before * holds, whole.after + leap.after * holds);
        holding += holds;
    }
    whole = Leap(whole.before / max(holding, 1.0), whole.after / max(holding, 1.0));
    int pin = max(int(p.pin), 0);
    Leap own = leap_of(pin);
    vec3 shift = shift_of(p.position, whole);
    if (has(p.state, PINNED)) shift += own.after - own.before - shift_of(own.before, whole);
    p.position += confine(shift);
#ifdef POINT_HAS_lead
    vec3 flat_place = p.rest + pin_ends[pin];
    int frame = int(pin_middles[pin].w);
    vec3 led_to = framed_point(frames_path(frame, 1.0), flat_place - pin_middles[pin].xyz);
    p.lead = frame == 0 ? vec3(0.0) : led_to - flat_place;
#endif
}
