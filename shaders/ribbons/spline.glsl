uniform Points wall;
uniform int anchors, subdivisions;

// Point j along an edge: Catmull-Rom through the four nearest anchors. Past an end, the edge goes on
// straight.
#define ALONG_EDGE(name, channel)                                                              \
    vec3 name(int edge, int j) {                                                               \
        int k = min(j / (subdivisions + 1), anchors - 2), i = edge * anchors + k;              \
        float t = float(j - k * (subdivisions + 1)) / float(subdivisions + 1);                 \
        vec3 b = channel(i), c = channel(i + 1) - b;                                           \
        vec3 a = k > 0 ? channel(i - 1) - b : -c, d = k < anchors - 2 ? channel(i + 2) - b : 2.0 * c; \
        return b + 0.5 * t * (c - a + t * (2.0 * a + 4.0 * c - d + t * (d - a - 3.0 * c)));    \
    }

ALONG_EDGE(position_along, wall_position)
ALONG_EDGE(rest_along, wall_rest)
ALONG_EDGE(velocity_along, wall_velocity)
