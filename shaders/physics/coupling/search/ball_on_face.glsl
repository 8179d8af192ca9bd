// Weighs a face for a ball. One that the ball never lies over is a spare, since a neighbour will hold it.
// So is any other within a solid's `depth`: if the ball is behind the nearest, that pushes it out.
#include "physics/coupling/search/weight.glsl"

// `outward` is zero, unless the ball is a corner of a solid, which lets a face that is inside it go.
Weight weigh_face(vec3 ball, vec3 velocity, vec3 outward, float radius, Simplex face, float depth) {
    Sight now = sight_of(face.corners, ball);
    vec3 travel = (velocity - face.velocities * now.weights) * seconds;
    bool is_ball = now.normal == vec3(0.0);
    float when = share_along(-now.way, is_ball ? travel : now.normal * dot(travel, now.normal));
    Sight then = sight_of(face.corners, ball + travel * when), last = sight_of(face.corners, ball + travel);
    float away = length(now.way), least = min(away, min(length(then.way), length(last.way)));
    float sliding = 0.25 * length(across(travel, now.normal));
    bool is_behind = (depth > 0.0 && now.height < 0.0) || dot(now.way, outward) > 0.3 * away;
    bool is_near = least - radius < slack_at(velocity) + sliding && !is_behind;
    bool lies_over = min(now.overhang, min(then.overhang, last.overhang)) < 0.5 * slack + sliding;
    float gap = is_near ? (away + least) / 2.0 - radius : away < depth ? away - radius : NEVER;
    return Weight(gap, !is_ball && !(is_near && lies_over));
}
