#include "grid/scan.glsl"

layout(std430, binding = 0) writeonly restrict buffer Unordered { ivec2 unordered[]; };

uniform isamplerBuffer tickets, starts;

void main() {
    int i = invocation_index();
    if (i >= total) return;
    ivec2 ticket = texelFetch(tickets, i).xy;
    unordered[texelFetch(starts, ticket.x).x + ticket.y] = ivec2(ticket.x, i);
}
