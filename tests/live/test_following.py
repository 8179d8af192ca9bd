"""Things that follow other things."""

import math

import numpy as np
import pytest

import kinescene
from support import FLOOR, GRAVITY, lit, particle

BALL = {"name": "ball", "shape": "sphere", "radius": 0.1, "position": [0, 1, 0], "velocity": [3, 8, 0]}
WEIGHT = GRAVITY | {"affects": ["crates"]}
GLIDER = {"name": "glider", "position": "vec3(2 * t, 1, 0)"}


def trail(follow, count=600, **emitter):
    return {
        "type": "particles",
        "name": "p",
        "count": count,
        "emitter": {"follow": follow, "rate": count, **emitter},
    }


def crates(*bodies, **keys):
    return {"type": "bodies", "name": "crates", "bodies": list(bodies), **keys}


def born_at(run, name="p"):
    return run.time - run.read(f"{name}.age")


@pytest.mark.parametrize("order", [1, -1], ids=["body first", "sparks first"])
@pytest.mark.parametrize(("space", "rate"), [("3d", 60), ("2d", 60), ("3d", 24)])
def test_sparks_lie_on_a_thrown_bodys_parabola(play, backend, order, space, rate):
    effects = [crates(BALL), trail("crates.ball")][::order]
    run = play(backend, space=space, rate=rate, forces=[WEIGHT], effects=effects)
    run.step(rate)
    t = born_at(run)
    error = np.abs(run.read("p.position") - np.column_stack([3 * t, 1 + 8 * t - 4.9 * t**2, 0 * t])).max()
    print(f"{1000 * error:.2f} mm")
    assert len(t) == 600 and np.diff(np.sort(t)).max() < 1.1 / 600 and error < 0.01


def test_an_emitters_place_and_speed_are_in_the_frame_of_a_spinning_body(play, backend):
    wheel = {"name": "wheel", "shape": "sphere", "spin": [0, 0, 90], "position": [5, 0, 0]}
    run = play(backend, effects=[trail("crates.wheel", position=[2, 0, 0], inherit=1), crates(wheel)])
    run.step(60)
    t, age = born_at(run)[:, None], run.read("p.age")[:, None]
    out, on = (np.hstack([np.cos(a), np.sin(a), 0 * a]) for a in (t * math.pi / 2, (t + 1) * math.pi / 2))
    assert run.read("p.velocity") == pytest.approx(math.pi * on, abs=0.02)
    assert run.read("p.position") == pytest.approx((5, 0, 0) + 2 * out + math.pi * on * age, abs=0.02)


def test_turn_false_keeps_the_scenes_axes(play, backend):
    wheel = {"name": "wheel", "shape": "sphere", "spin": [0, 0, 90], "position": [5, 0, 0]}
    follow = {"target": "crates.wheel", "turn": False}
    run = play(backend, effects=[crates(wheel), trail(follow, position=[2, 0, 0])])
    run.step(30)
    assert np.abs(run.read("p.position") - (7, 0, 0)).max() < 1e-4


@pytest.mark.parametrize(
    ("target", "keys"),
    [
        ("glider", {"anchors": [GLIDER]}),
        ("glider", {"colliders": [GLIDER | {"type": "sphere", "affects": []}]}),
        ("q.0", {"effects": [particle((0, 1, 0), (2, 0, 0), name="q")]}),
        ("q", {"effects": [particle((0, 1, 0), (2, 0, 0), name="q")]}),
        (
            "hand",
            {
                "anchors": [{"name": "hand", "follow": "q.0", "position": "vec3(t, 1, 0)"}],
                "effects": [particle(velocity=(1, 0, 0), name="q")],
            },
        ),
        (
            "hand",
            {
                "anchors": [
                    {"name": "hand", "follow": "arm", "position": [1, 0, 0]},
                    {"name": "arm", "position": "vec3(2 * t, 0, 0)", "rotation": 90},
                ]
            },
        ),
    ],
    ids=["anchor", "collider", "point", "effect", "anchor on a point", "anchor on an anchor"],
)
def test_each_kind_of_target_gives_its_place_and_speed(play, backend, target, keys):
    run = play(backend, **keys | {"effects": [trail(target, inherit=1), *keys.get("effects", ())]})
    run.step(30)
    assert len(born_at(run)) == 300
    assert np.abs(run.read("p.position") - (1, 1, 0)).max() < 1e-3
    assert np.abs(run.read("p.velocity") - (2, 0, 0)).max() < 1e-3


@pytest.mark.parametrize(
    ("other", "point", "row"),
    [
        ({"type": "boids", "count": 9}, "3", 3),
        ({"type": "cloth", "resolution": 4, "pins": ["top-left"]}, "bottom-right", 15),
        ({"type": "ribbons", "strips": 2, "anchors": 4}, "5", 5),
        (
            {
                "type": "bodies",
                "bodies": [{"name": "rod", "shape": "links", "points": [[0, 0, 0], [1, 0, 0]]}],
            },
            "rod.1",
            1,
        ),
    ],
    ids=["boids", "cloth", "ribbons", "links"],
)
def test_a_point_of_any_effect_can_be_followed(play, backend, other, point, row):
    weight = GRAVITY | {"affects": ["other"]}
    run = play(backend, forces=[weight], effects=[trail(f"other.{point}"), other | {"name": "other"}])
    run.step(20)
    newest = run.read("p.position")[run.read("p.age").argmin()]
    assert newest == pytest.approx(run.read("other.position")[row], abs=1e-3)


def test_an_emitter_stops_when_what_it_follows_has_died(play, backend):
    run = play(backend, effects=[trail("q.0"), particle(velocity=(2, 0, 0), name="q", lifetime=0.25)])
    run.step(60)
    assert len(born_at(run)) == pytest.approx(150, abs=11)


def test_a_force_follows_a_body(play, backend):
    """In the body's frame, it is an orbit at the speed that an even pull of 4 m/s² gives."""
    ball = BALL | {"position": [0, 0, 0], "velocity": [3, 0, 0]}
    pull = {"type": "field", "formula": "-4 * normalize(p)", "follow": "crates.ball", "affects": ["p"]}
    run = play(backend, forces=[pull], effects=[particle((0, 1, 0), (5, 0, 0)), crates(ball)])
    run.step(60)
    assert run.read("p.position")[0] == pytest.approx([3 + math.sin(2), math.cos(2), 0], abs=0.01)


def test_a_force_turns_with_its_frame_and_is_off_while_that_is_absent(play, backend):
    push = {"type": "field", "formula": [1, 0, 0], "follow": "fan"}
    run = play(backend, anchors=[{"name": "fan", "rotation": 90}], forces=[push], effects=[particle()])
    run.step(30)
    run.set("fan.present", False)
    run.step(30)
    assert run.read("p.velocity")[0] == pytest.approx([0, 0.5, 0], abs=1e-4)


@pytest.mark.parametrize("others", [0, 9], ids=["alone", "among many"])
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_collider_on_a_body_throws_particles_at_twice_its_speed(play, backend, space, others):
    ball = BALL | {"position": [0, 0, 0], "velocity": [3, 0, 0]}
    bat = {"type": "box", "size": [0.2, 2, 2], "position": [0.5, 0, 0], "follow": "crates.ball", "bounce": 1}
    far = [{"type": "sphere", "position": [k, 50, 0]} for k in range(others)]
    run = play(backend, space=space, colliders=[bat, *far], effects=[particle((1.52, 0, 0)), crates(ball)])
    run.step(40)
    assert run.read("p.velocity")[0] == pytest.approx([6, 0, 0], abs=0.01)
    assert run.read("crates.center_velocity")[0] == pytest.approx([3, 0, 0], abs=1e-4)


@pytest.mark.parametrize("space", ["2d", "3d"])
@pytest.mark.parametrize("target", ["lift", "q.0"])
def test_a_body_rides_on_a_collider_that_follows(play, backend, space, target):
    floor = {"type": "box", "size": [4, 1, 4], "position": [0, -0.5, 0], "follow": target}
    keys = {"anchors": [{"name": "lift", "position": "vec3(0, t / 2, 0)"}], "colliders": [floor]}
    box = {"size": 1, "position": [0, 0.5, 0], "velocity": [0, 0.5, 0]}
    floor["affects"] = ["crates"]
    effects = [crates(box), particle(velocity=(0, 0.5, 0), name="q")]
    run = play(backend, space=space, forces=[WEIGHT], effects=effects, **keys)
    run.step(60)
    assert run.read("crates.center")[0] == pytest.approx([0, 1, 0], abs=0.03)


@pytest.mark.parametrize("space", ["2d", "3d"])
@pytest.mark.parametrize("target", ["glider", "q.0"])
def test_a_cloths_pin_follows(play, backend, space, target):
    pins = [{"at": "top", "follow": target, "offset": [0, 0.5, 0]}]
    cape = {"type": "cloth", "name": "cape", "size": [1, 1], "resolution": 5, "pins": pins}
    effects = [cape, particle((0, 1, 0), (2, 0, 0), name="q")]
    run = play(
        backend, space=space, anchors=[GLIDER], forces=[GRAVITY | {"affects": ["cape"]}], effects=effects
    )
    assert run.read("cape.position").mean(axis=0) == pytest.approx([0, 1, 0], abs=1e-4)
    run.step(30)
    points = run.read("cape.position")
    assert points[:5] == pytest.approx(np.linspace([0.5, 1.5, 0], [1.5, 1.5, 0], 5), abs=2e-3)
    assert np.linalg.norm(points[22] - points[2]) < 1.02


def test_a_cloth_starts_where_its_pins_offset_puts_it(play, backend):
    def cape(offset):
        cloth = {"type": "cloth", "resolution": 6, "pins": [{"at": "top", "offset": offset}]}
        run = play(backend, forces=[GRAVITY], effects=[cloth])
        run.step(5)
        return run.read("cloth.position"), run.read("cloth.velocity")

    (places, speeds), (unshifted, expected) = (
        cape(f"vec3(2 * sin(t), 0, 2 * cos(t) - {back})") for back in (0, 2)
    )
    assert places == pytest.approx(unshifted + np.array([0, 0, 2]), abs=1e-3)
    assert speeds == pytest.approx(expected, abs=0.05) and np.abs(speeds).max() < 5


@pytest.mark.parametrize("space", ["2d", "3d"])
@pytest.mark.parametrize("target", ["glider", "q.0"])
def test_a_joints_end_on_the_world_follows(play, backend, space, target):
    bob = {"name": "bob", "shape": "sphere", "radius": 0.1, "position": [0, 1, 0], "velocity": [2, 0, 0]}
    joint = {"type": "pin", "body": "bob", "follow": target, "anchor": [0, 0, 0]}
    effects = [crates(bob, joints=[joint]), particle((0, 1, 0), (2, 0, 0), name="q")]
    run = play(backend, space=space, anchors=[GLIDER], forces=[WEIGHT], effects=effects)
    run.step(60)
    assert run.read("crates.center")[0] == pytest.approx([2, 1, 0], abs=0.02)


def test_the_camera_keeps_a_body_in_the_middle(play, backend):
    ball = BALL | {"spin": [0, 0, 200], "color": "white", "material": {"lit": False}}
    camera = {"follow": "crates.ball", "position": [0, 0, 2], "target": [0, 0, 0]}
    run = play(backend, background="black", camera=camera, forces=[WEIGHT], effects=[crates(ball)])
    for _ in range(3):
        columns, rows = lit(run.picture((101, 101)), 128)
        assert (columns.mean(), rows.mean()) == pytest.approx((50, 50), abs=0.5)
        run.step(17)


def test_a_light_follows_a_point(play, backend):
    def picture(**light):
        lights = [{"type": "point", "intensity": 2, **light}]
        run = play(backend, ground={}, lights=lights, effects=[particle((0, 1, 0), (2, 0, 0), opacity=0)])
        run.step(30)
        return run.picture((64, 36)).astype(int)

    followed = picture(follow="p.0", position=[0, -0.5, 0])
    assert np.abs(followed - picture(position=[1, 0.5, 0])).max() <= 1
    assert np.abs(followed - picture(position=[0, 0.5, 0])).max() > 20


def test_a_visible_collider_is_drawn_where_it_follows(play, backend):
    def picture(**keys):
        box = {"type": "box", "material": {"color": "red"}, "affects": [], **keys}
        run = play(backend, ground={}, colliders=[box], effects=[particle((0, 1, 0), (2, 0, 0))])
        run.step(30)
        return run.picture((128, 72)).astype(int)

    assert np.abs(picture(follow="p.0") - picture(position=[1, 1, 0])).mean() < 0.05


def busy_scene():
    return {
        "duration": 3,
        "anchors": [GLIDER],
        "forces": [GRAVITY, {"type": "attractor", "follow": "crates.ball", "affects": ["p"]}],
        "colliders": [
            FLOOR,
            {"type": "sphere", "follow": "crates.ball", "position": [0, 0, -0.5], "radius": 0.3},
        ],
        "effects": [
            trail("crates.ball", per_meter=40, inherit=0.5, spread=1) | {"lifetime": 1},
            crates(BALL),
            {"type": "cloth", "resolution": 4, "pins": [{"at": "top", "follow": "crates.ball"}]},
        ],
    }


def test_following_reads_nothing_back(gl_backend):
    run = kinescene.load(busy_scene(), backend=gl_backend)
    from kinescene.gpu.driver.counting import counting_calls  # It needs the context.

    run.step(3)
    with counting_calls() as calls:
        run.step(3)
    assert calls.total() > 50
    assert not [name for name in calls if name.startswith(("glGetBuffer", "glGetTex", "glRead", "glMap"))]


@pytest.mark.slow_on("cpu")
def test_a_scene_that_follows_seeks_exactly(backend):
    run = kinescene.load(busy_scene(), backend=backend)
    run.step(70)
    played = {name: run.read(name) for name in run.channels}
    for _ in range(2):  # From the start, and then from a checkpoint.
        run.step(5)
        run.seek(70 / 60)
        assert all(np.array_equal(run.read(name), rows) for name, rows in played.items())


def test_what_is_followed_can_change_while_it_plays(play, backend):
    anchors = [{"name": "a", "position": [1, 0, 0]}, {"name": "b", "position": [5, 0, 0]}]
    run = play(backend, anchors=anchors, effects=[trail("a", inherit=1)])
    run.step(10)
    run.set("p.emitter.follow", "b")
    run.step(20)
    assert run.read("p.position")[:, 0].tolist() == [1] * 100 + [5] * 200


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("gilder", "there is no 'gilder' to follow; did you mean 'glider'?"),
        ("crates.bal", "did you mean 'ball'?"),
        ("crates.7", "'crates.7'"),
        ("p.600", "from 0 to 599"),
        ("p.tip", "'p.tip'"),
        ("hen", "in a circle: hen -> egg -> hen"),
    ],
)
def test_a_wrong_target_is_refused_at_its_line(refusal, target, message):
    anchors = [GLIDER] + [{"name": "hen", "follow": "egg"}, {"name": "egg", "follow": "hen"}] * (
        target == "hen"
    )
    said = refusal(anchors=anchors, effects=[trail(target), crates(BALL)])
    assert message in said and ".yaml:" in said and "emitter.follow" in said


@pytest.mark.parametrize("force", [{"type": "velocity", "formula": [0, 0, 0]}, {"type": "drag", "rate": 500}])
@pytest.mark.parametrize("target", ["gone", "q.0"])
def test_a_damping_force_holds_nothing_back_once_its_target_has_gone(play, backend, force, target):
    effects = [particle(forces=[GRAVITY, force | {"follow": target}]), particle(name="q", lifetime=0.51)]
    run = play(backend, anchors=[{"name": "gone"}], effects=effects)
    run.step(30)
    assert run.read("p.velocity")[0, 1] > -0.03
    run.set("gone.present", False)
    run.step(30)
    assert run.read("p.velocity")[0, 1] == pytest.approx(-4.9, abs=0.03)
