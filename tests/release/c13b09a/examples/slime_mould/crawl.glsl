uniform Cells trail;
uniform Senses senses;

vec3 ahead(float heading) { return vec3(cos(heading), sin(heading), 0.0); }

float smell(Point p, float side) {
    float scent = trail_scent_at(p.position + senses.reach * ahead(p.heading + side * senses.angle));
    return -abs(scent - senses.liking);  // They shun a crowd, or all would end up in one vein.
}

void update(inout Point p) {
    float right = smell(p, -1.0), front = smell(p, 0.0), left = smell(p, 1.0);
    float wobble = random(p.index, 2 + step_index % 200) - 0.5;
    p.heading += senses.angle * (sign(left - right) * float(front < max(left, right)) + wobble);
    p.position += senses.stride * ahead(p.heading);
    p.position.xy = mod(p.position.xy + trail_size.xy / 2.0, trail_size.xy) - trail_size.xy / 2.0;
}
