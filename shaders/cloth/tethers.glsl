// Long-range attachments: no point may be further from a pin than it is along the cloth.
#include "cloth/substep.glsl"

uniform Constant tethered;
uniform float tether_slack;

void tether(inout Point p, int anchor, float reach) {
    vec3 pull = taut_excess(self_position(anchor) - p.position, reach * tether_slack);
    move(p, pull * float(has(self_state(anchor), PINNED)));
}

void keep_tethered(inout Point p) {
    if (!tethered) return;
    tether(p, int(p.tethers.x), p.tethers.y);
    tether(p, int(p.tethers.z), p.tethers.w);
}
