import numpy as np
import pytest

from support import GPU, lit, sample


def box(half, center=(0, 0, 0)):
    return {"min": [c - half for c in center], "max": [c + half for c in center]}


def flock(count=400, half=4, **keys):
    return {"type": "boids", "count": count, "bounds": box(half), **keys}


def order(run):
    velocity = run.read("boids.velocity")
    return np.linalg.norm((velocity / np.linalg.norm(velocity, axis=1, keepdims=True)).mean(axis=0))


@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize("spawn", [10, 0.4], ids=["sparse", "dense"])
def test_grid_all_pairs_and_cpu_agree(play, gl_backend, spawn, space):
    results = []
    for backend, neighbors in (("cpu", "grid"), (gl_backend, "grid"), (gl_backend, "all")):
        run = play(backend, space=space, effects=[flock(1500, 10, spawn=box(spawn), neighbors=neighbors)])
        run.step(3)
        results.append(np.hstack([run.read("boids.position"), run.read("boids.velocity") / 10]))
    assert results[1] == pytest.approx(results[0], abs=1e-4)
    assert results[2] == pytest.approx(results[0], abs=1e-4)


def test_goals_colliders_forces_and_predators_agree_with_cpu(play, gl_backend):
    def positions(backend):
        prey = flock(goal=[1, 2, 0], flee=[{"effect": "hawks", "radius": 2}])
        hawks = flock(100, name="hawks", chase=[{"effect": "boids"}], edges="wrap")
        run = play(
            backend,
            forces=[{"type": "vortex"}],
            colliders=[{"type": "sphere", "radius": 1}],
            effects=[prey, hawks],
        )
        run.step(5)
        return np.vstack([run.read("boids.position"), run.read("hawks.position")])

    assert positions(gl_backend) == pytest.approx(positions("cpu"), abs=1e-3)


def test_a_run_repeats_bit_for_bit(play, backend):
    runs = [play(backend, effects=[flock(2000, 2)]) for _ in range(2)]
    for run in runs:
        run.step(8)
    assert runs[0].read("boids.position").tobytes() == runs[1].read("boids.position").tobytes()


def test_coincident_boids_part(play, backend):
    run = play(backend, effects=[flock(100, spawn=box(0), speed=[0, 2])])
    for member in run._simulation.running.effects:
        with run._simulation.gl():
            member.plugin.flock.write(velocity=(1, 0, 0))
    run.step(30)
    position = run.read("boids.position")
    assert np.isfinite(position).all()
    assert len(np.unique(position.round(3), axis=0)) == 100


def test_a_lone_boid_flies_straight(play, backend):
    run = play(backend, effects=[flock(1, 100, spawn=box(0, (20, 30, 10)))])
    velocity = run.read("boids.velocity")
    run.step(60)
    assert run.read("boids.position") == pytest.approx(velocity + (20, 30, 10), abs=1e-3)


def test_alignment_orders_a_flock_and_no_rules_do_not(play, backend):
    rules_off = {"separation": 0, "alignment": 0, "cohesion": 0}
    ruled, unruled = (
        play(backend, rate=30, effects=[flock(400, 2, edges="wrap", **keys)]) for keys in ({}, rules_off)
    )
    before = order(ruled)
    ruled.step(200)
    unruled.step(200)
    assert before < 0.15 < 0.8 < order(ruled)
    assert order(unruled) == pytest.approx(before, abs=1e-4)


def test_a_boid_ignores_what_is_behind_its_view(play, backend):
    run = play(backend, effects=[flock(2, 50, separation=0, alignment=0, fov=180)])
    with run._simulation.gl():
        run._simulation.running.effects[0].plugin.flock.write(
            position=[(0, 0, 0), (0.5, 0, 0)], velocity=(2, 0, 0)
        )
    run.step()
    follower, leader = run.read("boids.velocity")[:, 0]
    assert leader == pytest.approx(2)
    assert follower > 2.01


@pytest.mark.parametrize("edges", ["soft", "wrap"])
def test_they_keep_to_their_bounds_and_speeds(play, edges):
    run = play(effects=[flock(edges=edges, spawn=box(2))])
    run.step(240)
    speed = np.linalg.norm(run.read("boids.velocity"), axis=1)
    assert np.abs(run.read("boids.position")).max() < (4.5 if edges == "soft" else 4.001)
    assert 0.999 < speed.min() < speed.max() < 4.001


def test_they_steer_round_a_collider_to_their_goal(play):
    members = flock(200, 30, spawn=box(0.7, (-6, 0, 0)), goal=[12, 0, 0], goal_strength=3)
    run = play(colliders=[{"type": "sphere", "radius": 1.5}], effects=[members])
    for _ in range(60):
        run.step(5)
        assert np.linalg.norm(run.read("boids.position"), axis=1).min() > 1.55
    assert run.read("boids.position")[:, 0].mean() > 3


@pytest.mark.parametrize("threat", ["mouse", "hawk"])
def test_they_flee(play, backend, threat):
    hawk = flock(1, name="hawk", spawn=box(0), speed=0)
    run = play(backend, space="2d", effects=[flock(300, 8, flee=[{"effect": threat, "radius": 3}]), hawk])
    run._simulation.shared.pointer.inside = True
    run.step(60)
    assert np.linalg.norm(run.read("boids.position"), axis=1).min() > 1.5


def test_a_mesh_is_turned_to_its_heading(play, backend, tmp_path):
    (tmp_path / "dart.obj").write_text("v 0 0 1\nv 0.2 0 0\nv -0.2 0 0\nf 1 2 3\n")
    run = play(backend, space="2d", effects=[flock(1, spawn=box(0), mesh="dart.obj", size=8)])
    x, y = lit(run.picture((100, 100)))
    heading = run.read("boids.velocity")[0, :2]
    # A triangle's centroid lies a sixth of its length behind the middle.
    assert [x.mean() - 49.5, 49.5 - y.mean()] == pytest.approx(
        -80 / 6 * heading / np.linalg.norm(heading), abs=1.5
    )


def test_a_users_gltf_flies(play):
    run = play(effects=[flock(20, 1, mesh=str(sample("meshes/character.glb")), size=0.6)])
    assert len(lit(run.picture((160, 90)))[0]) > 200


def test_unborn_particles_are_not_fled(play, backend):
    sparks = {"type": "particles", "name": "sparks", "count": 100_000, "emitter": {"rate": 0}}
    runs = [
        play(backend, effects=[sparks, flock(100, spawn=box(0.5), flee=flee)])
        for flee in ([{"effect": "sparks", "radius": 1}], [])
    ]
    for run in runs:
        run.step(2)
    assert runs[0].read("boids.position") == pytest.approx(runs[1].read("boids.position"), abs=1e-6)


def test_a_sample_of_a_crowd_steers_nearly_as_the_whole_does(play, backend):
    def turns(backend, neighbors):
        spawn = {"min": [0.1] * 3, "max": [0.9] * 3}
        run = play(
            backend, effects=[{"type": "boids", "count": 4000, "spawn": spawn, "neighbors": neighbors}]
        )
        before = run.read("boids.velocity")
        run.step()
        return run.read("boids.velocity") - before

    sampled, whole = turns(backend, "grid"), turns(GPU, "all")
    error = np.linalg.norm(sampled - whole, axis=1)
    assert 0 < np.median(error) < 0.25 * np.median(np.linalg.norm(whole, axis=1))


def test_a_flat_flock_does_not_wrap_along_z(play, backend):
    run = play(backend, space="2d", effects=[flock(10, bounds=box(1, (0, 0, 3)), edges="wrap")])
    run.step()
    assert not run.read("boids.position")[:, 2].any()


def test_fleeing_what_has_no_points_is_refused(refusal):
    effects = [flock(flee=[{"effect": "text"}]), {"type": "text", "text": "Boo"}]
    assert "flee[0].effect: 'text' has no channel" in refusal(effects=effects)
