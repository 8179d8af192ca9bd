"""A depth input's visitor as a solid."""

import numpy as np
import pytest

from bodies_support import box, norm
from support import GPU, GRAVITY, particle

# The maps are 4 m by 3 m, so a pixel is 5 cm.
X, Y = np.meshgrid(np.arange(-1.975, 2, 0.05), np.arange(1.475, -1.5, -0.05))
DEPTH = {"type": "depth"}
CPU_AND_COMPUTE = pytest.mark.parametrize("backend", ["cpu", pytest.param("compute", marks=pytest.mark.slow)])


def disc(t):
    return np.hypot(X - 0.3, Y + 0.2) < 0.8


def wall(t):
    """Its face starts at x = -1, and comes at 1.5 m/s: a pixel a frame."""
    return 1.5 * t > X + 1


def fingers(t):
    return (abs(abs(X) - 0.6) < 0.15) & (Y < 0)


@pytest.fixture
def visit(play, tmp_path):
    def visit(backend, shape, *effects, collider=None, source=None, **keys):
        np.save(
            tmp_path / "clip.npy", [np.where(shape(k / 30), 1500, 9000).astype(np.uint16) for k in range(45)]
        )
        maps = {"size": [4, 3], "resolution": [80, 60], "smoothing": 0.015, "background": False}
        return play(
            backend,
            inputs=[{"type": "depth", "file": "clip.npy", **maps, **(source or {})}],
            effects=list(effects),
            **{"space": "2d", "colliders": [DEPTH | (collider or {})]} | keys,
        )

    return visit


def dust(count=200, **emitter):
    return {"type": "particles", "name": "p", "count": count, "emitter": {"shape": "box", **emitter}}


def test_the_field_is_the_distance_to_the_silhouette(visit, backend):
    """Whatever starts inside is put on the outline by the shortest way, and is not thrown."""
    run = visit(backend, disc, dust(size=[2, 2, 0], position=[0.3, -0.2, 0]))
    start = run.read("p.position") - (0.3, -0.2, 0)
    run.step(6)
    end, is_off_center = run.read("p.position") - (0.3, -0.2, 0), norm(start) > 0.3
    assert norm(end) == pytest.approx(np.maximum(norm(start), 0.8), abs=0.02)
    assert ((start * end).sum(axis=1) / norm(start) / norm(end))[is_off_center].min() > 0.97
    assert norm(run.read("p.velocity")).max() < 1e-3


@pytest.mark.parametrize("bounce", [0, 0.5])
def test_a_moving_visitor_sweeps_particles(visit, backend, bounce):
    run = visit(backend, wall, particle((-0.7, 0, 0)), collider={"bounce": bounce})
    run.step(30)
    assert run.read("p.velocity")[0] == pytest.approx([1.5 * (1 + bounce), 0, 0], abs=0.02)
    if not bounce:  # The solid is one frame behind the maps.
        assert run.read("p.position")[0, 0] == pytest.approx(-1 + 1.5 * (0.5 - 1 / 30), abs=0.005)


def test_maps_that_move_or_follow_carry_the_solid(visit):
    path = "vec3(t, 0, 0)"
    for keys in (
        {"source": {"position": path}},
        {"collider": {"follow": "cart"}, "anchors": [{"name": "cart", "position": path}]},
    ):
        run = visit("cpu", wall, particle((-0.7, 0, 0)), **keys)
        run.step(20)
        assert run.read("p.velocity")[0] == pytest.approx([2.5, 0, 0], abs=0.03)


def test_a_visitor_who_appears_or_goes_throws_nothing(visit):
    run = visit(GPU, lambda t: disc(t) & (0.1 < t < 0.3), dust(size=[2, 2, 0]))
    run.step(15)
    assert norm(run.read("p.position") - (0.3, -0.2, 0)).min() > 0.75
    run.step(15)
    assert norm(run.read("p.velocity")).max() < 0.05


@CPU_AND_COMPUTE
def test_in_3d_it_has_a_thickness_or_no_end(visit, backend):
    points = [((0.3, -0.2, 1), (0, 0, -3)), ((0.3, 1, 2), (0, -3, 0))]
    for collider, (position, velocity), expected in (
        ({"thickness": 0.6}, points[0], (0.3, -0.2, 0.3)),
        ({"thickness": 0.6}, points[1], (0.3, 0, 2)),
        ({}, points[1], (0.3, 0.6, 2)),
    ):
        run = visit(backend, disc, particle(position, velocity), collider=collider, space="3d")
        run.step(20)
        assert run.read("p.position")[0] == pytest.approx(expected, abs=0.02)


@CPU_AND_COMPUTE
def test_a_plank_rests_on_two_fingers_until_they_go(visit, backend):
    bodies = {"type": "bodies", "bodies": [box([3, 0.1, 0.5], [0.2, 0.06, 0])]}
    run = visit(backend, lambda t: fingers(t) & (t < 0.79), bodies, forces=[GRAVITY])
    run.step(48)  # Long enough to fall asleep.
    assert run.read("bodies.center")[0] == pytest.approx([0.2, 0.05, 0], abs=0.01)
    run.step(6)
    assert run.read("bodies.center_velocity")[0, 1] == pytest.approx(-0.98, abs=0.02)


@CPU_AND_COMPUTE
def test_a_moving_visitor_sweeps_a_body(visit, backend):
    bodies = {"type": "bodies", "bodies": [box(0.2, [-0.7, 0, 0])]}
    run, heard = visit(backend, wall, bodies), []
    run.effect("bodies").on("collision", heard.append)
    run.step(18)
    run.wait()
    assert run.read("bodies.center_velocity")[0] == pytest.approx([1.5, 0, 0], abs=0.03)
    assert heard[0].speed == pytest.approx(1.5, abs=0.03)
    assert run.read("bodies.center")[0, 0] == pytest.approx(-0.9 + 1.5 * (0.3 - 1 / 30), abs=0.005)


@CPU_AND_COMPUTE
def test_one_rising_finger_tilts_a_plank(visit, backend):
    def one_rises(t):
        return (abs(abs(X) - 0.6) < 0.15) & (1.5 * t * (X > 0) > Y)

    bodies = {"type": "bodies", "bodies": [box([2, 0.1, 0.5], [0, 0.05, 0])]}
    run = visit(backend, one_rises, bodies, forces=[GRAVITY])
    run.step(12)
    assert run.read("bodies.spin")[0, 2] == pytest.approx(1.5 / 1.2, abs=0.15)


def test_cloth_is_swept_as_by_a_box(visit):
    cloth = {"type": "cloth", "resolution": 4, "size": 0.4, "position": [-0.7, 0, 0]}
    paddle = {"type": "box", "size": 2, "position": "vec3(-2 + 1.5 * (t - 1 / 30), 0, 0)"}
    runs = []
    for collider in (DEPTH, paddle):
        runs.append(visit("cpu", wall, cloth, space="3d", colliders=[collider]))
        runs[-1].step(24)
    assert runs[0].read("cloth.position")[:, 0].min() > -1 + 1.5 * (0.4 - 1 / 30)
    assert runs[0].read("cloth.position") == pytest.approx(runs[1].read("cloth.position"), abs=0.01)


def test_seeks_are_exact(visit, gl_backend):
    run = visit(gl_backend, wall, dust(size=[3, 2, 0]), source={"fps": 25})
    run.seek(1.2)
    played = run.read("p.position")
    for seconds in (0.3, 1.4, 1.2):
        run.seek(seconds)
    assert np.array_equal(run.read("p.position"), played)


def test_it_is_added_edited_and_removed_while_playing(visit):
    run = visit(GPU, disc, particle((0.3, 0.3, 0)), colliders=[])
    run.step(2)
    heights = []
    for key, value in (
        ("colliders", [DEPTH | {"name": "visitor"}]),
        ("inputs.0.resolution", [64, 40]),
        ("visitor.threshold", 0.16),  # A standard deviation of the blur further out.
        ("inputs.0.size", [8, 6]),
        ("colliders", []),
    ):
        run.set(key, value)
        run.step(4)
        heights.append(run.read("p.position")[0, 1])
    assert heights[:3] == pytest.approx([0.6, 0.6, 0.67], abs=0.025)
    assert heights[3] == heights[4] > 1 and norm(run.read("p.velocity")) < 1e-3


def test_it_can_be_seen(visit):
    look = {"material": {"color": "white", "lit": False}}
    run = visit(GPU, disc, collider=look, camera={"height": 3}, background="black")
    run.step(1)
    assert np.mean((run.picture((80, 60))[..., 0] > 127) == disc(0)) > 0.99


def test_bad_input_is_refused(refusal):
    message = refusal("colliders:\n  - type: depth\n    input: nobody\n    threshold: 1\n")
    assert ":3" in message and "no depth input is named 'nobody'" in message
    assert ":4" in message and "above 0 and below 1" in message
