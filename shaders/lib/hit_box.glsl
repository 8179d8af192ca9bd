// A sprite's hit box, from the colliders' table. Its twin, plugin/hit_boxes.py, declares its record.
const int HIT_BOX_CORNERS = 16;

vec2 scene_hit_box_corner(int first, int k) {
    vec4 pair = scene_hit_box_row(first + EngineHitBox_ROWS + k / 2);
    return (k & 1) == 0 ? pair.xy : pair.zw;
}

Contact scene_hit_box(int first, vec3 p, float early) {
    EngineHitBox box = scene_hit_box_EngineHitBox(first, 0);
    vec2 arm = p.xy - box.position, velocity = (box.stride + box.twist * vec2(-arm.y, arm.x)) / dt;
    mat2 turn = mat2(box.turn.x, box.turn.y, -box.turn.y, box.turn.x);
    vec2 local = (arm + velocity * early) * turn;
    int corners = clamp(box.corners, 0, HIT_BOX_CORNERS);
    vec2 from = scene_hit_box_corner(first, max(corners - 1, 0)), way = vec2(0.0, 1.0), face = way;
    float nearest = 1e30;
    bool is_inside = false, is_at_a_corner = false;
    for (int k = 0; k < corners; k++) {
        vec2 to = scene_hit_box_corner(first, k), edge = to - from, offset = local - from;
        float along = dot(offset, edge) / dot(edge, edge);
        vec2 away = offset - edge * saturated(along);
        if (dot(away, away) < nearest) {
            nearest = dot(away, away);
            way = away;
            face = vec2(edge.y, -edge.x);
            is_at_a_corner = along < 0.0 || along > 1.0;
        }
        // A ray from inside crosses the outline an odd number of times.
        bool spans = (from.y > local.y) != (to.y > local.y);
        is_inside = is_inside != (spans && (edge.x * offset.y > edge.y * offset.x) == (edge.y > 0.0));
        from = to;
    }
    float side = is_inside ? -1.0 : 1.0;
    vec2 normal = turn * unit(is_at_a_corner && nearest > 1e-14 ? way * side : face);
    return Contact(side * sqrt(nearest), vec3(normal, 0.0), vec3(velocity, 0.0), box.friction, box.bounce);
}
