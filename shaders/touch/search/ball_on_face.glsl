// Weighs a face for a ball. One that the ball never lies over is a spare, since a neighbour will hold it.
#include "touch/search/weight.glsl"

Weight weigh_face(vec3 ball, vec3 velocity, float radius, Simplex face) {
    Sight now = sight_of(face.corners, ball);
    vec3 travel = (velocity - face.velocities * now.weights) * seconds;
    bool is_ball = now.normal == vec3(0.0);
    float when = share_along(-now.way, is_ball ? travel : now.normal * dot(travel, now.normal));
    Sight then = sight_of(face.corners, ball + travel * when), last = sight_of(face.corners, ball + travel);
    float least = min(length(now.way), min(length(then.way), length(last.way)));
    float sliding = 0.25 * length(across(travel, now.normal));
    bool is_near = least - radius < slack_at(velocity) + sliding;
    bool lies_over = min(now.overhang, min(then.overhang, last.overhang)) < 0.5 * slack + sliding;
    return Weight(is_near ? (length(now.way) + least) / 2.0 - radius : NEVER, !is_ball && !lies_over);
}
