// A point that several colliders hold at once, as in a groove or a pit. The twin of plugin/creases.py.
// Pushing it out of each in turn only hands it back and forth, so their faces are solved together.

const float SCENE_LEAST_SINE = 3e-3;    // Faces at less of an angle count as parallel.
const float SCENE_LEAST_VOLUME = 1e-4;  // Three normals that span less meet in no corner.
// Closing jaws squeeze a point out by 1 / sine of what they close. These cap that, for place and for speed.
const float SCENE_MOST_SQUEEZE = 32.0, SCENE_MOST_SQUIRT = 4.0;

#if SCENE_SOME_COLLIDERS > 2 || defined(SCENE_THIN)
const bool SCENE_HAS_CORNERS = true;
#else
const bool SCENE_HAS_CORNERS = false;
#endif

// The tangent plane of a collider where a point met it.
struct SceneFace {
    int collider;
    vec3 normal;
    float gap;  // From the plane, as it stands at the end of the step, to the start of the point's path.
    vec3 velocity;
    float friction;
};

const SceneFace SCENE_NO_FACE = SceneFace(-1, vec3(0.0), 0.0, vec3(0.0), 0.0);

// The last three colliders that a point met.
struct SceneCrease {
    SceneFace newest, older, oldest;
};

void scene_remember(inout SceneCrease crease, SceneFace face) {
    if (face.collider != crease.newest.collider) {
        if (SCENE_HAS_CORNERS && face.collider != crease.older.collider) crease.oldest = crease.older;
        crease.older = crease.newest;
    }
    crease.newest = face;
}

float scene_least(vec3 v) { return min(v.x, min(v.y, v.z)); }
vec3 scene_dots(mat3 a, mat3 b) { return vec3(dot(a[0], b[0]), dot(a[1], b[1]), dot(a[2], b[2])); }

// 1 for the first part that is as much as `most`, and 0 for the others.
vec3 scene_first_to_reach(vec3 v, float most) {
    vec3 reaches = step(most, v);
    return reaches * vec3(1.0, 1.0 - reaches.x, (1.0 - reaches.x) * (1.0 - reaches.y));
}

mat3 scene_normals(SceneCrease crease) {
    return mat3(crease.newest.normal, crease.older.normal, crease.oldest.normal);
}

// How far clear of each face a point is that has come `way` from its start.
vec3 scene_gaps(SceneCrease crease, vec3 way) {
    return vec3(crease.newest.gap, crease.older.gap, crease.oldest.gap) + way * scene_normals(crease);
}

// False for a point that was well inside one of them when it set out.
bool scene_began_clear(SceneCrease crease, float seconds, float slack) {
    float travel = length(crease.newest.velocity) * seconds;
    return scene_least(scene_gaps(crease, vec3(0.0))) > -1e-4 - slack - 2.0 * travel;
}

// The pushes along three normals that make the shortest move after which no gap is negative. Of those that
// close one, two or three gaps exactly and do not pull, they are the ones that do the most work.
vec3 scene_pushes(mat3 normals, vec3 gaps) {
    // Part k is about the two faces other than k, which meet along edge k.
    mat3 edges = cofactors(normals);
    vec3 cosines = scene_dots(mat3(normals[1], normals[2], normals[0]),
                              mat3(normals[2], normals[0], normals[1]));
    vec3 sines_squared = scene_dots(edges, edges);
    vec3 scales = step(SCENE_LEAST_SINE * SCENE_LEAST_SINE, sines_squared) / max(sines_squared, 1e-12);
    vec3 first = (cosines * gaps.zxy - gaps.yzx) * scales, second = (cosines * gaps.yzx - gaps.zxy) * scales;
    float volume = dot(normals[0], edges[0]);
    vec3 one = max(-gaps, 0.0), three = -(edges * gaps) * edges / max(volume * volume, 1e-12);

    vec3 by_one = one * one;
    vec3 by_two = -(first * gaps.yzx + second * gaps.zxy) * step(0.0, min(first, second));
    float by_three = -dot(three, gaps) * float(abs(volume) > SCENE_LEAST_VOLUME && scene_least(three) >= 0.0);
    float most = max(-scene_least(-max(by_one, by_two)), by_three);
    vec3 alone = scene_first_to_reach(by_one, most), pair = scene_first_to_reach(by_two, most);
    return mix(mix(three, (first * pair).zxy + (second * pair).yzx, bvec3(pair != vec3(0.0))), one * alone,
               bvec3(alone != vec3(0.0)));
}

// The speed that Coulomb friction takes from a point that slides along faces, each with a speed of its own.
float scene_rubbed_off(vec3 sliding, vec3 grips) {
    vec3 lost = vec3(0.0);
    for (int sweep = 0; sweep < 2; sweep++) {  // Twice, so that the firmest grip has its way.
        lost.x = clamp(sliding.x - lost.y - lost.z, -grips.x, grips.x);
        lost.y = clamp(sliding.y - lost.z - lost.x, -grips.y, grips.y);
        lost.z = clamp(sliding.z - lost.x - lost.y, -grips.z, grips.z);
    }
    return lost.x + lost.y + lost.z;
}

// Stop a point that would have flown to `flown` at `flying` with all the faces at once.
void scene_lodge(SceneCrease crease, vec3 start, vec3 flown, vec3 flying, float seconds, inout vec3 position,
                 inout vec3 velocity) {
    mat3 normals = scene_normals(crease);
    mat3 surfaces = mat3(crease.newest.velocity, crease.older.velocity, crease.oldest.velocity);
    vec3 gaps = scene_gaps(crease, flown - start), lifts = scene_pushes(normals, gaps);
    vec3 holds = vec3(greaterThan(lifts, vec3(0.0)));
    float holding = holds.x + holds.y + holds.z;
    mat3 relative = mat3(flying, flying, flying) - surfaces;
    vec3 opening = scene_dots(relative, normals);
    vec3 impulses = scene_pushes(normals, opening * holds + (1.0 - holds) * max(opening, 0.0));

    vec3 carried = surfaces * holds / max(holding, 1.0);
    float depth = -scene_least(gaps);
    float jaws = dot(holds, vec3(distance(surfaces[0], carried), distance(surfaces[1], carried),
                                 distance(surfaces[2], carried)));
    vec3 lift = limited(normals * lifts,
                        distance(start + carried * seconds, flown) + SCENE_MOST_SQUEEZE * depth);
    vec3 kick = limited(normals * impulses, distance(flying, carried) + SCENE_MOST_SQUIRT * jaws);

    // It slides over one face, along the edge of two, and not at all in a corner.
    vec3 along = unit(holding > 1.0 ? cofactors(normals) * (1.0 - holds)
                                    : across(flying - carried, normals * holds));
    vec3 frictions = vec3(crease.newest.friction, crease.older.friction, crease.oldest.friction);
    vec3 lost = along * scene_rubbed_off(along * relative, frictions * impulses);
    // Taking back the slide since the impact keeps resting points from creeping.
    vec3 place = flown + confine(lift - lost * min(length(lift) / max(length(kick), 1e-12), seconds));
    // One face's friction may drag it into another, as a belt does into a wall. Then the turns were right.
    bool is_clear = all(greaterThan(scene_gaps(crease, place - start) + holds, vec3(-1e-5)));
    bool is_lodged = holding > 1.0 || (holding > 0.0 && is_clear);
    position = is_lodged ? place : position;
    velocity = is_lodged ? flying + confine(kick - lost) : velocity;
}
