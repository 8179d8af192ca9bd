// A point that several colliders hold at once, as in a groove or a pit. The twin of plugin/creases.py.
// Pushing it out of each in turn only hands it back and forth, so their faces are solved together.

const float SCENE_LEAST_SINE = 3e-3;    // Faces at less of an angle count as parallel.
const float SCENE_LEAST_VOLUME = 1e-4;  // Three normals that span less meet in no corner.
// Closing jaws squeeze a point out by 1 / sine of what they close. These cap that, for place and for speed.
const float SCENE_MOST_SQUEEZE = 32.0, SCENE_MOST_SQUIRT = 4.0;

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
        if (face.collider != crease.older.collider) crease.oldest = crease.older;
        crease.older = crease.newest;
    }
    crease.newest = face;
}

mat3 scene_normals(SceneCrease crease) {
    return mat3(crease.newest.normal, crease.older.normal, crease.oldest.normal);
}

// How far clear of each face a point is that has come `way` from its start.
vec3 scene_gaps(SceneCrease crease, vec3 way) {
    return vec3(crease.newest.gap, crease.older.gap, crease.oldest.gap) + way * scene_normals(crease);
}

// Of pushes that close some of the gaps exactly and do not pull, the right ones do the most work.
void scene_prefer(inout vec3 best, vec3 pushes, bool exists, vec3 gaps) {
    bool is_better = exists && all(greaterThanEqual(pushes, vec3(0.0))) && dot(pushes - best, gaps) < 0.0;
    best = is_better ? pushes : best;
}

// The pushes along three normals that make the shortest move after which no gap is negative.
vec3 scene_pushes(mat3 normals, vec3 gaps) {
    mat3 edges = cofactors(normals);  // Edge k is where the two faces other than k meet.
    vec3 best = vec3(0.0);
    for (int k = 0; k < 3; k++) {
        int i = (k + 1) % 3, j = (k + 2) % 3;
        float cosine = dot(normals[i], normals[j]), sine_squared = dot(edges[k], edges[k]);
        vec3 one = vec3(0.0), two = vec3(0.0);
        one[k] = -gaps[k];
        two[i] = cosine * gaps[j] - gaps[i];
        two[j] = cosine * gaps[i] - gaps[j];
        scene_prefer(best, one, true, gaps);
        scene_prefer(best, two / max(sine_squared, 1e-12), sine_squared > SCENE_LEAST_SINE * SCENE_LEAST_SINE,
                     gaps);
    }
    float volume = dot(normals[0], edges[0]);
    vec3 three = -(edges * gaps) * edges / max(volume * volume, 1e-12);
    scene_prefer(best, three, abs(volume) > SCENE_LEAST_VOLUME, gaps);
    return best;
}

// The speed that Coulomb friction takes from a point that slides along faces, each with a speed of its own.
float scene_rubbed_off(vec3 sliding, vec3 grips) {
    vec3 lost = vec3(0.0);
    for (int sweep = 0; sweep < 2; sweep++)  // Twice, so that the firmest grip has its way.
        for (int k = 0; k < 3; k++)
            lost[k] = clamp(lost[k] + sliding[k] - (lost.x + lost.y + lost.z), -grips[k], grips[k]);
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
    vec3 opening =
        vec3(dot(relative[0], normals[0]), dot(relative[1], normals[1]), dot(relative[2], normals[2]));
    vec3 impulses = scene_pushes(normals, opening * holds + (1.0 - holds) * max(opening, 0.0));

    vec3 carried = surfaces * holds / max(holding, 1.0);
    float depth = -min(gaps.x, min(gaps.y, gaps.z));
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
