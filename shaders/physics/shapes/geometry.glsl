// Bounding boxes, and triangles that move.
#include "physics/shapes/convex.glsl"

const float NEVER = 1e30;

struct Box { vec3 low, high; };
const Box NO_BOX = Box(vec3(NEVER), vec3(-NEVER));

Box joined(Box one, Box other) { return Box(min(one.low, other.low), max(one.high, other.high)); }
Box with_point(Box box, vec3 p) { return joined(box, Box(p, p)); }
Box widened(Box box, float margin) { return Box(box.low - margin, box.high + margin); }
Box box_round(mat3 points) { return with_point(with_point(Box(points[0], points[0]), points[1]), points[2]); }
Box sound(Box box) { return all(lessThan(abs(box.high - box.low), vec3(NEVER))) ? box : NO_BOX; }

bool overlaps(Box one, Box other) {
    return all(lessThanEqual(one.low, other.high)) && all(lessThanEqual(other.low, one.high));
}

// A face is a triangle, or in 2D a line with its second corner twice. A ball's has no normal.
vec3 normal_of(mat3 face) {
    return unit(cross(face[1] - face[0], is_2d ? vec3(0.0, 0.0, 1.0) : face[2] - face[0]));
}

float longest_edge(mat3 face) {
    return max(distance(face[0], face[1]), max(distance(face[1], face[2]), distance(face[2], face[0])));
}

float share_along(vec3 arm, vec3 edge) { return saturated(dot(arm, edge) / max(dot(edge, edge), 1e-30)); }

// The weights of the corners at the place nearest to p.
vec3 nearest_weights(mat3 face, vec3 p) {
    mat3 arms = mat3(face[0] - p, face[1] - p, face[2] - p);
    vec3 first = face[1] - face[0], second = face[2] - face[1], third = face[0] - face[2];
    vec3 along = vec3(share_along(-arms[0], first), share_along(-arms[1], second),
                      share_along(-arms[2], third));
    vec3 best = vec3(1.0 - along.x, along.x, 0.0), next = vec3(0.0, 1.0 - along.y, along.y),
         last = vec3(along.z, 0.0, 1.0 - along.z);
    best = dot(arms * next, arms * next) < dot(arms * best, arms * best) ? next : best;
    best = dot(arms * last, arms * last) < dot(arms * best, arms * best) ? last : best;
    vec3 area = cross(first, second);
    vec3 inside = area * mat3(cross(arms[1], second), cross(arms[2], third), cross(arms[0], first));
    bool has_area = dot(area, area) > 1e-10 * dot(first, first) * dot(second, second);
    return has_area && all(greaterThan(inside, vec3(0.0))) ? inside / dot(inside, vec3(1.0)) : best;
}

// A point as a face sees it.
struct Sight {
    vec3 weights, way;  // `way` runs from the nearest place to the point.
    vec3 normal;
    float height, overhang;
};

Sight sight_of(mat3 face, vec3 p) {
    vec3 weights = nearest_weights(face, p), normal = normal_of(face);
    vec3 way = mat3(p - face[0], p - face[1], p - face[2]) * weights;
    return Sight(weights, way, normal, dot(way, normal), length(across(way, normal)));
}

// How far its turning can bring its surface in a second.
float turning_speed(Part piece) { return piece.kind == SPHERE ? 0.0 : length(piece.spin) * piece.radius; }

// Round its path for some seconds, on or back.
Box box_round(Part piece, float seconds) {
    vec3 reach = (abs(piece.axes[0]) + abs(piece.axes[1]) + abs(piece.axes[2])) / 2.0;
    reach = min(reach + turning_speed(piece) * abs(seconds), piece.radius);
    Box path = with_point(Box(piece.position, piece.position), piece.position + piece.velocity * seconds);
    return piece.radius > 0.0 ? sound(Box(path.low - reach, path.high + reach)) : NO_BOX;
}
