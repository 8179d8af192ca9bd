import itertools
import math

import numpy as np
import pytest

from support import FLOOR, GRAVITY, lit, sample

SPACES = ["3d", "2d"]


def bodies(*entries, **keys):
    return [{"type": "bodies", "bodies": list(entries), **keys}]


def cube(position=(0, 0, 0), **keys):
    return {"shape": "cube", "size": 0.5, "position": list(position), **keys}


def deepest_overlap(corners):
    """Between any two cubes, by the separating axis theorem on their published corners."""
    centers, axes = corners.mean(axis=1), corners[:, [4, 2, 1]] - corners[:, :1]
    a, b = np.nonzero(np.triu(np.linalg.norm(centers[:, None] - centers, axis=2) < 0.9, 1))
    crossed = np.cross(axes[a][:, :, None], axes[b][:, None]).reshape(-1, 9, 3)
    tried = np.concatenate([axes[a], axes[b], crossed], axis=1)
    norms = np.linalg.norm(tried, axis=2)
    along_a, along_b = (np.einsum("pki,pci->pkc", tried, corners[side]) for side in (a, b))
    overlaps = np.minimum(along_a.max(2) - along_b.min(2), along_b.max(2) - along_a.min(2))
    return np.where(norms > 1e-3, overlaps / np.maximum(norms, 1e-9), np.inf).min(axis=1).max(initial=0)


TUMBLED = {"tumble": 180, "spacing": 0.9}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gl_backend", "seed", "disorder"),
    [
        ("compute", 0, TUMBLED),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                ("compute", 0, {"spacing": 0.7}),
                ("feedback", 0, {"spacing": 0.7}),
                ("feedback", 0, TUMBLED),
                *(("compute", seed, TUMBLED) for seed in (1, 2, 3, 4)),  # One pile may be still by luck.
            ]
        ),
    ],
)
def test_400_cubes_come_to_rest(play, gl_backend, seed, disorder):
    run = play(
        gl_backend,
        seed=seed,
        forces=[GRAVITY],
        colliders=[FLOOR],
        effects=bodies(cube((0, 1, 0), repeat=[5, 16, 5], **disorder)),
    )
    run.step(600)
    corners = run.read("bodies.position").reshape(400, 8, 3)
    speed = np.linalg.norm(run.read("bodies.velocity"), axis=1).max()
    sunk = -corners[..., 1].min()
    overlap = deepest_overlap(corners)
    edges = np.linalg.norm(corners[:, [4, 2, 1]] - corners[:, :1], axis=2)
    print(
        f"fastest {speed:.4f} m/s, sunk {sunk / 0.5:.2%}, overlap {overlap / 0.5:.2%}, edges {np.abs(edges / 0.5 - 1).max():.1e}"
    )
    assert speed < 0.001
    assert max(sunk, overlap) < 0.025
    assert edges == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize("space", SPACES)
def test_a_stack_of_ten_stands(play, backend, space):
    run = play(
        backend,
        space=space,
        forces=[GRAVITY],
        colliders=[FLOOR],
        effects=bodies(cube((0, 0.25, 0), repeat=[1, 10, 1])),
    )
    run.step(600 if backend != "cpu" or space == "2d" else 120)  # NumPy is slow, and only the twin.
    error = np.linalg.norm(run.read("bodies.center")[-1] - (0, 4.75, 0))
    print(f"top off by {error / 0.5:.2%}")
    assert error < 0.025


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("friction", [0.2, 0.5])
def test_a_cube_on_a_slope_obeys_coulomb(play, backend, space, friction):
    sin, cos = math.sin(math.radians(20)), math.cos(math.radians(20))
    start = np.array([sin, cos, 0]) * 0.25
    slope = {"type": "plane", "normal": [sin, cos, 0], "friction": friction}
    run = play(
        backend,
        space=space,
        forces=[GRAVITY],
        colliders=[slope],
        effects=bodies(cube(start.tolist(), rotation=-20, friction=friction)),
    )
    run.step(120)
    acceleration = np.linalg.norm(run.read("bodies.center")[0] - start) / 2
    print("acceleration", acceleration)
    assert acceleration == pytest.approx(max(9.8 * (sin - friction * cos), 0), rel=0.02, abs=0.002)


def period(run, axis=0, about=0.0, steps=170):
    path = np.array([run.step() or run.read("bodies.center")[0, axis] for _ in range(steps)]) - about
    (before,) = np.nonzero(path[:-1] * path[1:] < 0)
    return 2 * np.diff(before + path[before] / (path[before] - path[before + 1])).mean() / 60


@pytest.mark.parametrize(("joint", "space"), [("rod", "3d"), ("hinge", "3d"), ("rod", "2d"), ("pin", "2d")])
def test_a_pendulum_keeps_its_period(play, backend, space, joint):
    swing = 0.2
    bob = cube((math.sin(swing), -math.cos(swing), 0))
    run = play(
        backend,
        space=space,
        forces=[GRAVITY],
        effects=bodies(bob, joints=[{"type": joint, "body": 0, "anchor": [0, 0, 0]}]),
    )
    # On a rod the cube need not turn; otherwise its own inertia, a²/6, adds to the length.
    length = 1 if joint == "rod" else 1 + 0.25 / 6
    ratio = period(run) / (math.tau * math.sqrt(length / 9.8) * (1 + swing**2 / 16))
    print("period ratio", ratio)
    assert ratio == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("space", SPACES)
def test_a_spring_oscillates_at_root_k_over_m(play, backend, space):
    spring = {"type": "spring", "body": "bob", "anchor": [0, 0, 0], "length": 1, "stiffness": 80}
    run = play(backend, space=space, effects=bodies(cube((1.3, 0, 0), name="bob", mass=2), joints=[spring]))
    assert period(run, about=1, steps=150) == pytest.approx(math.tau * math.sqrt(2 / 80), rel=0.01)


def test_a_hinge_turns_only_about_its_axis_and_a_ball_holds(play, backend):
    joints = [{"type": "hinge", "body": 0, "at": [0, 0, 0]}, {"type": "ball", "body": 0, "to": 1}]
    run = play(backend, forces=[GRAVITY], effects=bodies(cube((1, 0, 0)), cube((1, 0, 1)), joints=joints))
    run.step(40)
    first, second = run.read("bodies.center")
    assert (np.linalg.norm(first), first[2]) == pytest.approx((1, 0), abs=0.01)
    assert first[1] < -0.5
    assert np.linalg.norm(second - first) < 1.01


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("compliance", [0, 0.01])
def test_a_collision_keeps_momentum(play, backend, space, compliance):
    first = cube((-1, 0.1, 0), velocity=[5, 0, 0], mass=1, rotation=25, compliance=compliance)
    run = play(backend, space=space, effects=bodies(first, {"shape": "tetrahedron", "mass": 3}))
    run.step(60)
    velocity = run.read("bodies.center_velocity")
    print("momentum", velocity[0] + 3 * velocity[1])
    assert velocity[0] + 3 * velocity[1] == pytest.approx([5, 0, 0], abs=0.005)
    assert velocity[1, 0] > 0.5


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("floor", [FLOOR, {"type": "box", "size": [40, 0.05, 40]}], ids=["plane", "thin box"])
def test_a_fast_cube_stays_above_the_floor(play, backend, space, floor):
    run = play(
        backend,
        space=space,
        colliders=[floor],
        effects=bodies(cube((0, 1.4, 0), velocity=[0, -30, 0], rotation=10)),
    )
    assert min(run.step() or run.read("bodies.center")[0, 1] for _ in range(10)) > 0.15


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("bounce", [0, 0.5, 0.9])
def test_bounce_is_the_ratio_of_speeds(play, backend, space, bounce):
    ball = {"shape": "sphere", "position": [0, 1, 0], "velocity": [0, -5, 0], "bounce": bounce}
    run = play(backend, space=space, colliders=[FLOOR], effects=bodies(ball))
    run.step(15)
    assert run.read("bodies.velocity")[0, 1] / 5 == pytest.approx(bounce, abs=0.06)


def test_edge_meets_edge(play, backend):
    ridge = cube(rotation=[45, 0, 0], mass=1000)
    run = play(
        backend, effects=bodies(ridge, cube((0, 1, 0), rotation=[0, 0, 45], velocity=[0, -1, 0], mass=1))
    )
    run.step(30)
    assert np.diff(run.read("bodies.center")[:, 1]) == pytest.approx(0.5 * 2**0.5, abs=0.02)


def test_a_ball_rolls_down_at_five_sevenths(play, backend):
    run = play(
        backend,
        forces=[GRAVITY | {"value": [2, -9, 0]}],
        colliders=[FLOOR],
        effects=bodies({"shape": "sphere", "position": [0, 0.5, 0]}),
    )
    run.step(60)
    assert run.read("bodies.velocity")[0, 0] == pytest.approx(2 * 5 / 7, rel=0.01)


def test_a_tumbling_box_keeps_its_angular_momentum(play, backend):
    from scipy.spatial.transform import Rotation

    def momentum():
        turn = Rotation.from_quat(run.read("bodies.orientation")[0]).as_matrix()
        return turn @ (np.array([13, 10, 5]) * (run.read("bodies.spin")[0] @ turn))

    run = play(backend, effects=bodies({"shape": "box", "size": [1, 2, 3], "spin": [20, 200, 20]}))
    before = momentum()
    run.step(120)
    assert momentum() == pytest.approx(before, abs=0.01 * np.linalg.norm(before))


@pytest.mark.parametrize("space", SPACES)
def test_bodies_that_start_overlapping_ease_apart(play, backend, space):
    run = play(backend, space=space, effects=bodies(cube(), cube(), cube((0.1, 0.2, 0), rotation=30)))
    assert (
        max(
            run.step(3) or np.linalg.norm(run.read("bodies.center_velocity"), axis=1).max() for _ in range(40)
        )
        < 2
    )
    assert min(math.dist(a, b) for a, b in itertools.combinations(run.read("bodies.center"), 2)) > 0.49


@pytest.mark.parametrize("space", SPACES)
def test_jelly_squashes_as_its_compliance_says(play, backend, space):
    run = play(
        backend,
        space=space,
        rate=240,
        forces=[GRAVITY, {"type": "drag", "rate": 10}],
        colliders=[FLOOR | {"friction": 0}],
        effects=bodies(cube((0, 0.25, 0), compliance=0.02)),
    )
    run.step(300)
    width, height, _ = np.ptp(run.read("bodies.position"), axis=0) / 0.5 - 1
    # The mean stress is half the weight over the area; bulging takes a quarter, or in 2D a third, off.
    assert height == pytest.approx(-9.8 * 0.25 * 0.02 * (3 / 4 if space == "3d" else 2 / 3), rel=0.1)
    assert width > 0.005


def test_every_shape_rests_on_every_collider(play, backend):
    model = {
        "shape": "hull",
        "points": [[x, y, z] for x in (-0.3, 0.3) for y, z in ((-0.2, -0.3), (-0.2, 0.3), (0.3, 0))],
    }
    shapes = [cube(), {"shape": "tetrahedron", "size": 0.8}, {"shape": "sphere", "size": 0.5}, model]
    entries = [
        shape | {"position": [3 * k, 1.5, 3 * row]} for row in range(3) for k, shape in enumerate(shapes)
    ]
    slab = {"shape": "box", "size": [12, 0.5, 2], "position": [4.5, 0.25, 6]}
    table = {"type": "box", "size": [12, 1, 2], "position": [4.5, 0, 3]}
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR, table], effects=bodies(*entries, slab))
    run.step(100)
    heights = np.array([0.25, 0.8 / 24**0.5, 0.25, 0.5 / 3])
    assert run.read("bodies.center")[:12, 1] == pytest.approx(
        np.concatenate([heights, heights + 0.5, heights + 0.5]), abs=0.01
    )


def test_a_round_collider_meets_a_face_and_a_moving_one_pushes(play, backend):
    paddle = {"type": "sphere", "radius": 0.1, "position": "vec3(t - 1, 0, 0)"}
    run = play(backend, colliders=[paddle], effects=bodies(cube()))
    run.step(60)
    assert run.read("bodies.center")[0] == pytest.approx([0.35, 0, 0], abs=0.03)


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.slow
def test_a_rope_hangs_and_a_solid_one_carries_a_load(play, backend, space):
    rope = {
        "shape": "links",
        "points": [[x / 2, 0, 0] for x in range(-2, 3)],
        "pins": [0, 4],
        "solid": True,
        "radius": 0.15,
    }
    load = {"shape": "sphere", "size": 0.3, "position": [0.25, 0.31, 0], "mass": 5}
    chain = {"shape": "links", "points": [[5 + x / 4, 0, 0] for x in range(5)], "pins": [0]}
    run = play(
        backend, space=space, forces=[GRAVITY, {"type": "drag", "rate": 4}], effects=bodies(rope, load, chain)
    )
    run.step(200)
    assert run.read("bodies.center")[1, 1] > 0.1
    assert run.read("bodies.position")[-1] == pytest.approx([5, -1, 0], abs=0.02)


@pytest.mark.slow
def test_a_sample_mesh_rests_on_its_hull(play):
    cow = {
        "shape": "hull",
        "file": str(sample("meshes/spot_control_mesh.obj")),
        "size": 1,
        "position": [0, 0.6, 0],
        "repeat": [1, 3, 1],
        "tumble": 20,
        "spacing": 1.3,
    }
    run = play(forces=[GRAVITY], colliders=[FLOOR], effects=bodies(cow))
    run.step(600)
    assert run.read("bodies.position")[:, 1].min() == pytest.approx(0, abs=0.01)
    assert min(math.dist(a, b) for a, b in itertools.combinations(run.read("bodies.center"), 2)) > 0.4
    assert np.abs(run.read("bodies.velocity")).max() < 0.05


@pytest.mark.parametrize("space", SPACES)
def test_the_mouse_drags_the_body_under_it(play, backend, space):
    run = play(backend, space=space, effects=bodies(cube(), cube((-2, 0, 0))))
    pointer = run._simulation.shared.pointer
    pointer.pressed = True
    run.step()
    pointer.origin = (1, 2, 10)
    run.step(60)
    assert run.read("bodies.center") == pytest.approx(np.array([[1, 2, 0], [-2, 0, 0]]), abs=0.01)


def test_strain_shows_red_when_stretched_and_blue_when_squeezed(play, backend):
    for rest, color in ((1, 0), (4, 2)):
        spring = {"type": "spring", "body": 0, "anchor": [-1, 0, 0], "length": rest, "thickness": 0.4}
        picture = play(
            backend, space="2d", effects=bodies(cube((1, 0, 0)), joints=[spring], strain=0.1)
        ).picture((100, 100))
        assert picture[50, 47, color] == 255 > 100 > picture[50, 47, 2 - color]
        assert lit(picture)[0].max() == pytest.approx(62, abs=1)


def test_feedback_kernels_stay_within_16_textures(play):
    jelly = cube(compliance=0.01, repeat=[9, 9, 1])
    run = play(
        "feedback",
        colliders=[FLOOR],
        effects=bodies(jelly, {"shape": "tetrahedron"}, joints=[{"type": "pin", "body": 0}]),
    )
    run.step()
    # The device is shared, so it may still hold other tests' compute programs.
    programs = [
        program for key, program in run._simulation.device._programs.items() if key[0][0] != "compute"
    ]
    assert 10 < max(len(program.samplers) for program in programs) <= 16


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("mass: 0", "must be at least"),
        ("mass: -1", "must be at least"),
        ("mass: .inf", "not a finite number"),
        ("density: 0", "must be at least"),
        ("shape: box, size: [1, 0, 1]", "flat"),
        ("shape: hull, points: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]", "flat"),
        ("shape: circle", "needs space: 2d"),
        ("shape: links, points: [[0, 0, 0]], links: [[0, 1]]", "1 is not an index"),
        ("repeat: [1000, 1000, 1000]", "the limit is"),
    ],
)
def test_impossible_bodies_are_refused(refusal, body, message):
    assert message in refusal(f"effects: [{{type: bodies, bodies: [{{{body}}}]}}]")


def test_a_joint_must_name_a_body(refusal):
    assert "did you mean 'door'?" in refusal(
        effects=bodies(cube(name="door"), joints=[{"type": "hinge", "body": "dor"}])
    )


def test_a_cube_that_rests_on_a_sliver_of_an_edge_keeps_its_contact(play, backend):
    """A plank has one end on a block, by less than the width at which a new pair counts as only grazing."""
    plank = {"shape": "box", "size": [2, 0.5, 0.5], "position": [0, 0.75, 0], "friction": 0}
    blocks = [cube((-1, 0.25, 0), mass=1e4), cube((1.22, 0.25, 0), velocity=[0.512, 0, 0], mass=1e4)]
    run = play(backend, forces=[GRAVITY], colliders=[FLOOR], effects=bodies(plank, *blocks))
    run.step(40)
    center = run.read("bodies.center")
    assert 0.001 < 1.25 - center[2, 0] + center[0, 0] < 0.005
    assert center[0, 1] == pytest.approx(0.75, abs=0.005)
