// Each instance is one of the copies that render/placements.py lists.
uniform Placements placements;

void place(inout Vertex v) {
    EnginePlacement copy = placements_EnginePlacement(0, v.instance);
    mat3 transform = mat3(copy.axis_x, copy.axis_y, copy.axis_z);
    v.position = copy.position + transform * v.position;
    v.normal = cofactors(transform) * v.normal;
    v.color *= copy.color;
}
