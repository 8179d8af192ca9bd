// A side that is convex pieces of rigid bodies.
uniform Points SIDE;
uniform Points SIDE_table;
uniform Side SIDE_side;

vec4 SIDE_shape_row(int k) { return SIDE_table_row(k); }
EnginePiece SIDE_record(int id) { return SIDE_table_EnginePiece(0, id); }
#include "physics/shapes/pieces.glsl" as SIDE

Part SIDE_piece(int id) {
    float pace = SIDE_side.pace;
    return SIDE_placed(id, SIDE_position(id), SIDE_orientation(id), SIDE_velocity(id) * pace,
                       SIDE_spin(id) * pace, SIDE_present(id));
}

// The corners look for faces. Each gives its piece, and its own row of the table.
ivec2 SIDE_query(int k) {
    PieceCorner corner = SIDE_table_PieceCorner(SIDE_count * EnginePiece_ROWS, k);
    return ivec2(corner.piece, corner.corner_row);
}

vec3 SIDE_corner(Part piece, int row) { return piece.position + arm_to(piece, SIDE_table_row(row).xyz); }
