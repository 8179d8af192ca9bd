// One triangle that covers just the rows of a set's texture in which the counter says there is work.
uniform Points self;
uniform Points kernel_counter;

void main() {
    int width = 1 << selfRowShift;
    float rows = ceil(clamp(KERNEL_COUNTER, 0.0, float(self_count)) / float(width));
    float top = 2.0 * rows / float((self_count + width - 1) / width) - 1.0;
    gl_Position = vec4(4.0 * float(gl_VertexID >> 1) - 1.0, top - 4.0 * float(gl_VertexID & 1), 0.0, 1.0);
}
