void surface_carry(inout Vertex v) {}
