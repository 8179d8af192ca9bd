// The visitor's silhouette, drawn out along z.
uniform Cells field;
uniform float half_thickness;

// The distance and its gradient, by a quadratic B-spline, so that normals turn smoothly from cell to cell.
vec3 spline_at(vec2 place) {
    vec2 middle = floor(place + 0.5), t = place - middle;
    mat3x2 shares = mat3x2(0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t));
    mat3x2 rates = mat3x2(t - 0.5, -2.0 * t, t + 0.5);
    vec3 sum = vec3(0.0);
    for (int y = 0; y < 3; y++) for (int x = 0; x < 3; x++)
        sum += field_distance(ivec2(middle) + ivec2(x - 1, y - 1))
            * vec3(shares[x].x * shares[y].y, rates[x].x * shares[y].y, shares[x].x * rates[y].y);
    return sum;
}

float signed_distance(vec3 p, out vec3 outward) {
    vec3 local = p - field_center;
    vec2 spacing = field_spacing.xy, reach = (field_size.xy - spacing) / 2.0;
    vec2 within = clamp(local.xy, -reach, reach), beyond = local.xy - within;
    vec3 found = spline_at((within + reach) / spacing);
    // A slight lean, so that a level field still has a way out.
    vec2 way = unit(unit(found.yz / spacing + vec2(0.0, 1e-4)) * max(abs(found.x), 1e-6) + beyond);
    // Seen from beyond the grid, whatever is in it lies at least a right angle away from the way back.
    float side = found.x > 0.0 ? length(vec3(beyond, found.x)) : found.x;
    vec2 excess = vec2(side, abs(local.z) - half_thickness), clear = max(excess, 0.0);
    vec2 parts = clear != vec2(0.0) ? unit(clear) : excess.x > excess.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    outward = vec3(way * parts.x, local.z < 0.0 ? -parts.y : parts.y);
    return length(clear) + min(max(excess.x, excess.y), 0.0);
}

vec3 deforming_velocity(vec3 p) { return vec3(field_velocity_at(p), 0.0); }
