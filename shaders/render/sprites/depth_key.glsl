uniform Points points;
uniform int first;
uniform vec3 backward;

void update(inout Point p) {
    p.id = float(first + p.index);
    p.key = dot(finite_or_zero(points_position(first + p.index)), backward);
}
