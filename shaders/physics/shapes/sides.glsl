// Where several effects share one world, each part is on the side of its effect, or of its collider.
// kinescene_effects/bodies/sides.py writes the table. With one effect there is none.
#include "physics/shapes/table.glsl"

uniform Points sides;
uniform int side_count;

#ifdef sides_HAS_row
// The share of each step that a part takes, by its effect's clock. At 0 it is met, but nothing moves it.
float pace_of(int id) { return sides_row(traits_of(id).side).x; }
bool may_sleep(int id) { return sides_row(traits_of(id).side).y > 0.0; }
bool is_draggable(int id) { return sides_row(traits_of(id).side).z > 0.0; }

// The first must be one that an effect owns.
bool sides_meet(int id, int other) {
    return sides_row((traits_of(id).side + 1) * side_count + traits_of(other).side).x > 0.0;
}
#else
float pace_of(int id) { return 1.0; }
bool may_sleep(int id) { return true; }
bool is_draggable(int id) { return true; }
bool sides_meet(int id, int other) { return true; }
#endif
