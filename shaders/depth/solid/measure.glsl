// The signed distance to the outline, and the flow there. Each foot stands for a cell's length of outline.
uniform Cells feet;
uniform Cells filled;
uniform Cells maps;

void update(inout Point p) {
    vec2 spacing = self_spacing.xy, foot = feet_foot(p.index), outward = feet_outward(p.index);
    vec2 offset = vec2(p.cell.xy) * spacing - foot, along = vec2(-outward.y, outward.x);
    float reach = length(along * spacing) / 2.0;
    float gap = length(offset - along * clamp(dot(offset, along), -reach, reach));
    bool is_empty = outward == vec2(0.0);
    p.distance = is_empty ? length(self_size.xy) : filled_excess(p.index) > 0.0 ? -gap : gap;
    vec2 from_center = foot + (spacing - self_size.xy) / 2.0;
    p.flow = is_empty ? vec2(0.0) : maps_velocity_at(maps_center + vec3(from_center, 0.0)).xy;
}
