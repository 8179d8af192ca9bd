// Draws each member of a batch as one instance.
void place(inout Vertex v) {
    engineLoadRow(v.instance);
    v.instance = 0;
    engineRunMember(v);
}
