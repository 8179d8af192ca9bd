// One step toward the newest frame's field. A surface moves outward as fast as its distance falls, so it
// pushes just as fast as it is seen to come. Only its sliding along itself is taken from the flow.
uniform Cells goal;
uniform Easing easing;

float rise(ivec2 cell, ivec2 way) { return (self_distance(cell + way) - self_distance(cell - way)) / 2.0; }

void update(inout Point p) {
    Easing e = easing;
    float way = goal_distance(p.index) - p.distance;
    // Fades out, so that the field stays continuous between what moves and what has just appeared.
    float moving = saturated(2.0 * e.longest_way / max(abs(way), 1e-12) - 1.0);
    vec2 slope = vec2(rise(p.cell.xy, ivec2(1, 0)), rise(p.cell.xy, ivec2(0, 1))) / self_spacing.xy;
    vec2 outward = limited(slope, 1.0), flow = goal_flow(p.index) * e.flow_gain;
    p.distance = goal_distance(p.index) - way * moving * (1.0 - e.share);
    p.velocity = moving * (flow - outward * (way * e.share * e.rate + dot(flow, outward)));
}
