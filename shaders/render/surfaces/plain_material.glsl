void own_material_paint(inout Fragment f) {}
