// Moves a `local` emitter's particles as the emitter has moved in this step, jumps included.
uniform Frames frames;
uniform int frame;
uniform vec3 shift;  // Of the emitter within its frame.

void update(inout Point p) {
    FramePose before = frames_before(frame), now = frames_pose(frame, 1.0);
    p.position = confine(framed_point(now, unframed_point(before, p.position) + shift));
    p.velocity = confine(framed_vector(now, unframed_vector(before, p.velocity)));
}
