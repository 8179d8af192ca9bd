// Runs the kernels of a fused loop in turn. Within one work group, a barrier does what a new pass would.
uniform ivec2 kernel_rounds;  // The first repetition, and the end.

#define LOOP_PHASE(count, run)                                                                     \
    for (int k = int(gl_LocalInvocationIndex), end = count(); k < end; k += int(gl_WorkGroupSize.x)) \
        run(k);                                                                                    \
    memoryBarrierBuffer();                                                                         \
    barrier();

void main() {
    for (repetition = kernel_rounds.x; repetition < kernel_rounds.y; repetition++) { LOOP_PHASES }
}
