// A copy of the mesh on each point.
#include "render/sprites/point_looks.glsl"
#include "render/sprites/turns_and_frames.glsl"

const int CAMERA = 0, VELOCITY = 1, AXIS = 2, UPRIGHT = 3, FREE = 4;

uniform Constant facing;
uniform Constant is_flat;
uniform Channel index_at;
uniform PerPoint proportions;
uniform vec3 axis;

mat3 turn_about(vec3 pole, float turn) {
    mat3 skew = mat3(0.0, pole.z, -pole.y, -pole.z, 0.0, pole.x, pole.y, -pole.x, 0.0);
    return mat3(1.0) + sin(turn) * skew + (1.0 - cos(turn)) * skew * skew;
}

// With its y along `up`, and its z as near to `front` as that allows.
mat3 standing(vec3 up, vec3 front) {
    vec3 right = cross(up, front);
    right = dot(right, right) > 1e-8 ? unit(right) : sideways(up);
    return mat3(right, up, cross(right, up));
}

vec3 any_direction(int i, int stream) {
    float z = 2.0 * random(0u, i, stream) - 1.0, turn = TAU * random(0u, i, stream + 1);
    return vec3(sqrt(1.0 - z * z) * vec2(cos(turn), sin(turn)), z);
}

mat3 orientation_of(int i, Probe point) {
    const vec3 Y = vec3(0.0, 1.0, 0.0), Z = vec3(0.0, 0.0, 1.0);
    float turn = turn_of(point);
    vec3 eye = toward_camera(point.position), pole = unit(axis);
    if (facing == CAMERA) return camera_axes * turn_about(Z, turn);
    if (facing == UPRIGHT) return standing(pole, eye) * turn_about(Y, turn);
    if (facing == FREE)
        return turn_about(any_direction(i, 4), turn) * standing(any_direction(i, 0), any_direction(i, 2));
    if (facing == AXIS) {
        vec3 up = abs(pole.y) < 0.999 ? unit(across(Y, pole)) : -Z * sign(pole.y);
        return standing(up, pole) * turn_about(Z, turn);
    }
    vec3 way = dot(point.velocity, point.velocity) > 1e-12 ? unit(point.velocity) : Y;
    return standing(way, is_flat ? eye : Z) * turn_about(Y, turn);
}

void place(inout Vertex v) {
    int i = drawn_point = index_at(v.instance);
    Probe point = points_probe(i);
    mat3 turn = orientation_of(i, point);
    vec3 scale = proportions(point), ratios = scale.yzx * scale.zxy;
    vec3 arm = turn * (v.position * scale) * abs(size(point) * own_scale(i));
    v.position = points_alive(i) ? point.position + arm : vec3(0.0);
    v.normal = turn * (v.normal * ratios);
    v.color *= color(point) * own_tint(i) * vec4(vec3(brightness), saturated(opacity(point)));
    Pages pages = pages_of(point);
    v.uv = pages.first + v.uv * pages.size;
}
