// Ends the life of each ball whose centre is inside one of the pieces that it has found.
#include "physics/coupling/sides/pieces.glsl" as other

uniform Points found;

void update(inout Point p) {
    for (int k = 0; k < int(found_partners(p.index)); k++) {
        Part piece = other_piece(int((k < 4 ? found_nearer(p.index) : found_further(p.index))[k & 3]));
        p.lifetime = other_way_out(piece, p.position - piece.position).w < 0.0 ? 0.0 : p.lifetime;
    }
}
