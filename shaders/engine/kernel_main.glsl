// Comes after a kernel's own code, and runs it in one of three ways.

// A set that has integers is stored as integers, since a driver may change the bits of a NaN or a denormal.
#ifdef KERNEL_STORES_INTEGERS
#define KERNEL_SLOT ivec4
#define KERNEL_IMAGE(k) layout(binding = k, rgba32i) readonly uniform iimageBuffer
#define KERNEL_VARYING flat out ivec4
#else
#define KERNEL_SLOT vec4
#define KERNEL_IMAGE(k) layout(binding = k, rgba32f) readonly uniform imageBuffer
#define KERNEL_VARYING out vec4
#endif

#if defined(KERNEL_COMPUTE)
#include "engine/groups.glsl"
// To write in place, a slot is read as an image: unlike a texture's, its loads stay before the stores.
#define KERNEL_INPUT(k, name) KERNEL_IMAGE(k) name
#define KERNEL_OUTPUT(k, name, block) \
    layout(std430, binding = k) writeonly buffer block { KERNEL_SLOT name[]; }
#define KERNEL_TARGET(name, row) name[row - kernel_run.z]
uniform ivec3 kernel_run;  // The first point, the end, and the point at which the storage blocks begin.
#elif defined(KERNEL_VERTEX)
#define KERNEL_OUTPUT(k, name, block) KERNEL_VARYING name
#define KERNEL_TARGET(name, row) name
#else
uniform Constant kernel_is_partial;
#define KERNEL_OUTPUT(k, name, block) layout(location = k) out KERNEL_SLOT name
#define KERNEL_TARGET(name, row) name
#endif

POINT_INPUTS
POINT_OUTPUTS

void main() {
#if defined(KERNEL_COMPUTE)
    // Spare invocations redo the last point and store nothing. Returning early would put the whole
    // kernel inside a branch, where Mesa's llvmpipe reads each uniform once a lane.
    int wanted = kernel_run.x + invocation_index(), index = min(wanted, kernel_run.y - 1);
#elif defined(KERNEL_VERTEX)
    int index = gl_VertexID;
#else
    // The pixels that pad the last row redo the last point too.
    int index = min(int(gl_FragCoord.y) << selfRowShift | int(gl_FragCoord.x), self_count - 1);
#endif
#if defined(KERNEL_COUNTER) && defined(KERNEL_COMPUTE)
    index = min(index, max(int(KERNEL_COUNTER) - 1, 0));
    wanted = float(KERNEL_COUNTER) < 1.0 ? -1 : wanted;
#elif defined(KERNEL_COUNTER) && defined(KERNEL_FRAGMENT)
    index = min(index, max(int(KERNEL_COUNTER) - 1, 0));  // For the helper pixels beside those drawn.
#endif
    POINT_FETCH
    Point before = Point(index, POINT_LOAD);
    Point p = before;
#if defined(KERNEL_FRAGMENT)
    // Whole rows are drawn, so pixels outside the span pass through.
    if (!kernel_is_partial || (index >= kernel_span.x && index < kernel_span.y))
#endif
#if defined(KERNEL_COUNTER) && defined(KERNEL_VERTEX)
        if (index < int(KERNEL_COUNTER))
#endif
        update(p);
#if defined(KERNEL_COMPUTE)
    if (index == wanted)
#endif
    { POINT_STORE }
}
