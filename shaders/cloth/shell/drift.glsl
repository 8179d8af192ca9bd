// A mesh's first pass: move, and apply forces, bending and pressure.
#define POSITION self_position
#include "cloth/substep.glsl"
#include "cloth/shell/wedges.glsl"

uniform Membrane membrane;
uniform Points hinges;
uniform Points gas;
uniform Constant most_hinges;
uniform Constant inflated;

// Easing toward its neighbours' velocities calms jitter and keeps momentum.
vec3 calming(Point p) {
    vec3 sum = vec3(0.0);
    for (int k = 0; k < wedge_count(p.rows); k++)
        sum += (self_velocity(wedge(p.rows, k).x) - p.velocity) * wedges_share(int(p.rows.x) + k);
    return sum * membrane.calming;
}

// Two triangles turn about the edge that they share, back toward their angle at rest.
vec3 unfolding(int row, int index) {
    ivec4 corners = ivec4(hinges_corners(row));  // The edge's two ends, then the two tips.
    vec3 origin = self_position(corners.x), edge = self_position(corners.y) - origin;
    vec3 left = self_position(corners.z) - origin, right = self_position(corners.w) - origin;
    vec3 left_area = cross(edge, left), right_area = cross(right, edge);
    float angle = atan(dot(cross(right_area, left_area), unit(edge)), dot(left_area, right_area) + 1e-30);
    float error = mod(angle - hinges_angle(row) + PI, TAU) - PI;
    // Minus the angle's gradient, at each corner.
    vec3 at_left = left_area * (-length(edge) / max(dot(left_area, left_area), 1e-30));
    vec3 at_right = right_area * (-length(edge) / max(dot(right_area, right_area), 1e-30));
    vec3 at_end = -(at_left * dot(left, edge) + at_right * dot(right, edge)) / max(dot(edge, edge), 1e-30);
    vec3 at_origin = -(at_left + at_right + at_end);
    float response =
        dot(at_origin, at_origin) + dot(at_end, at_end) + dot(at_left, at_left) + dot(at_right, at_right);
    float stiffness = min(membrane.rigidity * hinges_shape(row), hinges_share(row) / max(response, 1e-30));
    vec3 own = mat4x3(at_origin, at_end, at_left, at_right) * vec4(equal(corners, ivec4(index)));
    return own * (error * stiffness);
}

vec3 bending(Point p) {
    vec3 sum = vec3(0.0);
    for (int k = 0; k < min(int(p.rows.w), most_hinges); k++) sum += unfolding(int(p.rows.z) + k, p.index);
    return sum;
}

// Boyle's law: pressure × volume is constant.
vec3 inflation(Point p) {
    return area_at(p.index, p.rows) * (membrane.inflation / max(gas_fullness(0), 0.25));
}

void update(inout Point p) {
    vec3 slowing = calming(p) * (1.0 - p.drag) - p.velocity * p.drag;
    vec3 forced = (slowing + p.push * substep) * substep + bending(p);
    if (inflated) forced += inflation(p);
    p.position += p.velocity * substep;
    move(p, confine(forced));
}
