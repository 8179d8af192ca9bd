#include "grid/scan.glsl"

layout(std430, binding = 0) writeonly restrict buffer Keys { int keys[]; };
layout(std430, binding = 1) writeonly restrict buffer Ids { int ids[]; };

uniform isamplerBuffer tickets, starts;

void main() {
    int i = invocation_index();
    if (i >= total) return;
    ivec2 ticket = texelFetch(tickets, i).xy;
    int place = texelFetch(starts, ticket.x).x + ticket.y;
    keys[place] = ticket.x;
    ids[place] = i;
}
