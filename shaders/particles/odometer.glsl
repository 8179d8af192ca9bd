// Counts an emitter's births by distance, since only the GPU may know how far it has gone.
#include "particles/path.glsl"

uniform float per_meter;
uniform int period;  // A multiple of the ring's size, up to which a float counts exactly.

float pace_at(float when) {
    FramePose pose = frames_path(emission.frame, when);
    vec3 place = framed_point(pose, emitter_center(when));
    vec3 stride = framed_vector(pose, emitter_stride(when)) + framed_stride(pose, place);
    return length(confine(stride)) * float(pose.is_present);
}

void update(inout Point p) {
    p.serial = float((int(p.serial) + int(p.births)) % period);
    p.owed += p.gain - p.births;
    p.gain = min(per_meter * (pace_at(0.25) + pace_at(0.75)) / 2.0, 4e6);
    p.births = floor(p.owed + p.gain);
}
