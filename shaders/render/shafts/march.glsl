// The light that fog scatters toward the camera, as far as the first solid.
#include "lib/depth.glsl"
#include "lib/lighting.glsl"

uniform sampler2D solid_distances;
uniform float shafts;
uniform int coarseness, shaft_steps;

// Henyey and Greenstein's phase function, times π. Fog throws most light onward.
float fog_phase(float cosine) {
    const float FORWARD = 0.4;
    return 0.25 * (1.0 - FORWARD * FORWARD) * pow(1.0 + FORWARD * FORWARD - 2.0 * FORWARD * cosine, -1.5);
}

vec3 scattered(SceneLight light, vec3 p, vec3 way, float stride) {
    LightArrival arrival = light_arriving(light, p, max(stride, 0.1));
    return arrival.color * fog_phase(dot(arrival.way, way)) * light_passing_roughly(light, p, vec3(0.0));
}

vec4 shade(vec2 unused) {
    ivec2 cell = ivec2(gl_FragCoord.xy), pixel = min(cell * coarseness, frame_size - 1);
    vec2 uv = (vec2(pixel) + 0.5) / vec2(frame_size);
    vec3 start = scene_position(uv, 0.0), ahead = scene_position(uv, 1.0) - start, way = unit(ahead);
    float solid = min(texelFetch(solid_distances, pixel, 0).r, 1e8) * length(ahead);
    // Each step takes an equal share of what a density that thins out with distance would scatter. That keeps
    // most of them within a few times the target's distance, however clear the air is.
    float thinning = fog + 0.5 / camera_range.z, whole = 1.0 - exp(-thinning * solid);
    // Each pixel of a 4×4 block starts at its own share of a step, and the blur takes the block's mean.
    int bayer = ((cell.x ^ cell.y) & 1) * 8 + (cell.y & 1) * 4 + ((cell.x ^ cell.y) & 2) + (cell.y & 2) / 2;
    float offset = fract((float(bayer) + 0.5) / 16.0 + dither_shift);
    vec3 total = vec3(0.0);
    for (int k = 0; k < shaft_steps; k++) {
        float left = 1.0 - whole * (float(k) + offset) / float(shaft_steps);
        float along = -log(max(left, 1e-6)) / thinning;
        float stride = whole / (float(shaft_steps) * thinning * max(left, 1e-6));
        vec3 p = start + way * along, sum = vec3(0.0);
        FOR_EACH_LIGHT(p, sum += scattered(light, p, way, 0.5 * stride))
        total += sum * (fog * exp(-fog * along) * stride);
    }
    return vec4(min(shafts * total, 6e4), 0.0);
}
