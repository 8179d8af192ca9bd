"""Bodies effects that touch are solved as one, and each keeps its own forces, colliders and clock."""

import numpy as np
import pytest

import kinescene
from bodies_support import SPACES, G, ball, box
from support import FLOOR, GRAVITY
from touch_support import HAMMOCK_PINS, bodies, cloth, write_ball, write_own_bodies


def cube(k, **keys):
    return box(1, [0.02 * (k % 2), k + 0.5, 0], **keys)


def stack(a=None, b=None, **keys):
    """`b`'s one cube stands on `a`'s."""
    effects = [bodies("a", cube(0), **a or {}), bodies("b", cube(1), touches="a", **b or {})]
    return {"forces": [GRAVITY], "colliders": [FLOOR], "effects": effects} | keys


def height(run, name):
    return float(run.read(f"{name}.center")[0, 1])


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("effects", [2, 3])
def test_a_stack_rests_in_the_same_place_however_it_is_split(play, gl_backend, space, effects):
    tops = []
    for count in (1, effects):
        names = "abc"[:count]
        split = [
            bodies(name, *map(cube, range(k, 9, count)), touches=list(names[:k]))
            for k, name in enumerate(names)
        ]
        run = play(gl_backend, space=space, forces=[GRAVITY], colliders=[FLOOR], effects=split)
        run.step(120)
        tops.append(run.read(f"{names[8 % count]}.center")[-1])
    assert tops[1] == pytest.approx(tops[0], abs=1e-4) and tops[0][1] == pytest.approx(8.5, abs=0.01)


def test_only_those_that_name_each_other_collide(play, gl_backend):
    keys = stack()
    keys["effects"].append(bodies("c", box(0.4, [0, 3, 0]), touches="a"))
    (run := play(gl_backend, **keys)).step(90)
    assert [height(run, name) for name in "abc"] == pytest.approx([0.5, 1.5, 1.2], abs=0.01)


@pytest.mark.parametrize("kind", ["plane", "mesh", "box"])
def test_each_has_its_own_forces_and_colliders(play, gl_backend, tmp_path, kind):
    write_ball(tmp_path)
    shelf = {
        "plane": {"type": "plane", "point": [0, -1, 0]},
        "mesh": {"type": "mesh", "file": "ball.obj", "size": 8, "position": [0, -5, 0]},
        "box": {"type": "box", "size": [9, 1, 9], "position": [0, -1.5, 0]},
    }[kind]
    half = GRAVITY | {"value": [0, -G / 2, 0]}
    effects = [
        bodies("a", box(0.4, [-0.5, 0, 0]), forces=[half]),
        bodies("b", box(0.4), forces=[GRAVITY], colliders=[shelf], touches="a"),
    ]
    (run := play(gl_backend, effects=effects)).step(60)
    assert height(run, "a") == pytest.approx(-G / 4, rel=0.01) and height(run, "b") == pytest.approx(
        -0.8, abs=0.03
    )


def test_a_joint_holds_bodies_of_two_effects(play, gl_backend):
    rod = {"type": "rod", "body": "bob", "to": "rig.hook", "break_force": 2.2 * G}
    rig = bodies("rig", box(0.2, [5, 0, 0]), box(0.2, name="hook", fixed=True), touches="load")
    load = bodies("load", ball(0.1, [0, -1, 0], name="bob", mass=2), joints=[rod])
    run, heard = play(gl_backend, forces=[GRAVITY], effects=[rig, load]), []
    run.effect("load").on("break", heard.append)
    run.step(20)
    assert height(run, "load") == pytest.approx(-1, abs=1e-3)
    run.set("load.bodies.bob.mass", 2.4)
    run.step(20)
    run.wait()
    assert height(run, "load") < -1.2 and [each[:2] for each in heard] == [(0, 0)]


@pytest.mark.parametrize(
    ("to", "touches", "message"),
    [
        ("a.0", [], "this effect must touch it"),
        ("a.lid", ["a"], "no body is named 'lid'"),
        ("net.0", ["net"], "'net' is not a bodies effect"),
        ("a.0", ["a"], "the cpu backend cannot join '0' to 'a.0' of another effect"),
    ],
)
def test_a_joint_to_another_effect_is_checked(refusal, to, touches, message):
    joined = bodies("b", cube(1), touches=touches, joints=[{"type": "weld", "body": 0, "to": to}])
    assert message in refusal(effects=[bodies("a", cube(0)), cloth("net"), joined])


def test_they_sleep_and_wake_together(play, gl_backend):
    (run := play(gl_backend, **stack())).step(60)
    assert run.read("a.asleep").all() and run.read("b.asleep").all()
    run.effect("b").push(0, (100, 0, 0))
    run.step(2)
    assert not run.read("a.asleep").any()


def test_one_that_may_not_sleep_keeps_awake_only_what_it_touches(play, gl_backend):
    keys = stack(b={"sleep": False})
    keys["effects"][0]["bodies"].append(box(1, [5, 0.5, 0]))
    (run := play(gl_backend, **keys)).step(60)
    assert run.read("a.asleep").tolist() == [0, 1] and not run.read("b.asleep").any()


def meeting(a=None, b=None):
    """Equal balls that bounce with no loss, the first on its way to the second."""
    first = bodies("a", ball(0.1, [0, 5, 0]), ball(0.25, [-1, 0, 0], velocity=[2, 0, 0], bounce=1), **a or {})
    return {"effects": [first, bodies("b", ball(0.25), touches="a", **b or {})]}


def speeds(run):
    return [run.read("a.center_velocity")[1, 0], run.read("b.center_velocity")[0, 0]]


def test_each_hears_of_a_collision_between_them(play, gl_backend):
    run, heard = play(gl_backend, **meeting()), {"a": [], "b": []}
    for name, hits in heard.items():
        run.effect(name).on("collision", hits.append)
    run.step(30)
    run.wait()
    assert [[(hit.body, hit.other, round(hit.normal[0])) for hit in hits] for hits in heard.values()] == [
        [(1, "b.0", -1)],
        [(0, "a.1", 1)],
    ]
    assert heard["b"][0].speed == pytest.approx(2, rel=0.01) and speeds(run) == pytest.approx(
        [0, 2], abs=0.02
    )


@pytest.mark.parametrize("pace", [0.5, 2])
def test_each_moves_and_keeps_momentum_by_its_own_clock(play, gl_backend, pace):
    """In the scene's time the second seems 1 / pace as heavy, and moves at pace × its own velocity."""
    (run := play(gl_backend, **meeting(b={"time_scale": pace}))).step(30)
    gained = 2 * 2 / (1 + pace)
    assert speeds(run) == pytest.approx([2 - gained, gained], abs=0.03)
    before = run.read("b.center")[0, 0]
    run.step(30)
    assert run.read("b.center")[0, 0] - before == pytest.approx(speeds(run)[1] * pace / 2, rel=1e-3)


def test_one_that_is_paused_is_met_and_then_goes_on_as_it_was(play, gl_backend):
    keys = meeting()
    keys["effects"][1]["bodies"][0]["velocity"] = [0, 1, 0]
    run = play(gl_backend, **keys)
    run.effect("b").pause()
    run.step(30)
    assert speeds(run) == pytest.approx([-2, 0], abs=0.03) and not run.read("b.center").any()
    run.effect("b").resume()
    run.step(30)
    assert run.read("b.center")[0] == pytest.approx([0, 0.5, 0], abs=1e-3)


def test_one_is_met_only_between_its_start_and_its_end(play, gl_backend):
    (late := play(gl_backend, **meeting(b={"start": 1}))).step(90)
    assert speeds(late) == [2, 0]
    (run := play(gl_backend, **stack(a={"end": 1}))).step(59)
    assert height(run, "b") == pytest.approx(1.5, abs=0.01) and run.read("b.asleep").all()
    run.step(60)
    assert height(run, "b") == pytest.approx(0.5, abs=0.01)


def test_restarting_one_leaves_the_other_going(play, gl_backend):
    (run := play(gl_backend, **meeting())).step(30)
    place = run.read("b.center")[0, 0]
    run.effect("a").restart()
    assert run.read("a.center")[1, 0] == -1
    run.step(6)
    assert run.read("b.center")[0, 0] == pytest.approx(place + 0.2, abs=0.005)
    assert speeds(run) == pytest.approx([2, 2], abs=0.02)


def test_a_live_edit_keeps_them_going_and_any_other_restarts_both(play, gl_backend):
    (run := play(gl_backend, **meeting())).step(30)
    run.set("b.sleep", False)
    run.set("a.bodies.0.density", 200)
    run.step()
    assert speeds(run) == pytest.approx([0, 2], abs=0.02)
    run.set("b.bodies.0.radius", 0.3)
    assert speeds(run) == [2, 0]


def test_a_seek_gives_the_same_bits(play, gl_backend):
    keys = stack(b={"start": 0.2, "time_scale": "1 + 0.5 * sin(t)"})
    keys["effects"][1]["bodies"] = [box(0.4, [-0.3, 2, 0], repeat=[2, 2, 1], spacing=0.7, tumble=90)]
    (run := play(gl_backend, **keys)).seek(1.5)
    first = run.read("b.position")
    run.seek(2.2)
    run.seek(1.5)
    assert np.array_equal(run.read("b.position"), first) and first[:, 1].max() < 2


def test_cloth_bears_what_lies_on_the_one_that_it_touches(play, gl_backend):
    def hammock(effects):
        net = cloth("net", pins=HAMMOCK_PINS, touches="low")
        (run := play(gl_backend, forces=[GRAVITY], effects=[*effects, net])).step(100)
        return run

    low, high = box([0.6, 0.2, 0.6], [0, 0.15, 0], mass=1), box([0.3, 0.1, 0.3], [0, 0.3, 0], mass=2)
    whole = hammock([bodies("low", low, high)]).read("low.center")[:, 1]
    split = hammock([bodies("high", high), bodies("low", low, touches="high")])
    assert [height(split, "low"), height(split, "high")] == pytest.approx(whole, abs=0.03)


def test_each_looks_as_it_does_alone(play, gl_backend):
    rows = [
        bodies(name, box(0.3, [-1, k - 0.5, 0], repeat=[6, 1, 1], spacing=0.4)) for k, name in enumerate("ab")
    ]
    keys = {"camera": {"position": [0, 0, 5], "height": 3}}
    apart = play(gl_backend, effects=rows, **keys).picture((64, 64))
    rows[1]["touches"] = "a"
    assert (
        np.array_equal(play(gl_backend, effects=rows, **keys).picture((64, 64)), apart)
        and apart[..., :3].any()
    )


def test_commands_go_by_each_ones_own_numbers(play, gl_backend):
    keys = stack()
    keys["effects"][1]["bodies"].append(ball(0.2, name="spare", pool=2))
    run = play(gl_backend, **keys)
    assert run.effect("b").add("spare", (3, 0.2, 0)) == 1
    run.step(2)
    assert run.read("b.number").tolist() == [0, 1] and run.read("a.number").tolist() == [0]
    hit = run.effect("b").cast_ray((3, 5, 0), (0, -1, 0))
    assert (hit.body, hit.distance) == (1, pytest.approx(4.6, abs=0.01))
    with pytest.raises(kinescene.KinesceneError, match="no body 3"):
        run.effect("b").push(3, (1, 0, 0))


def test_a_plugins_own_pieces_stand_on_them(play, gl_backend, tmp_path):
    keys = stack()
    keys["effects"].append(bodies("c", cube(2), touches="b", type="own_bodies"))
    (run := play(gl_backend, plugins=write_own_bodies(tmp_path), **keys)).step(60)
    assert [height(run, name) for name in "abc"] == pytest.approx([0.5, 1.5, 2.5], abs=0.01)


WEDGE = [[x, y, z] for x, y in ((-0.3, 0), (0.3, 0), (0, 0.3)) for z in (-0.3, 0.3)]
# Each shape, and how high its centre of mass rests above a level face.
RESTING = [
    ({"shape": "sphere", "size": 0.4}, 0.2),
    ({"shape": "box", "size": [0.6, 0.2, 0.4], "rotation": [0, 30, 0]}, 0.1),
    ({"shape": "capsule", "radius": 0.15, "height": 0.8, "rotation": [0, 0, 90]}, 0.15),
    ({"shape": "cylinder", "radius": 0.2, "height": 0.6, "rotation": [90, 0, 0]}, 0.2),
    ({"shape": "cylinder", "radius": 0.2, "height": 0.3}, 0.15),
    ({"shape": "hull", "points": WEDGE}, 0.1),
]


def test_a_plugins_pieces_of_every_shape_come_to_rest_on_bodies(play, backend, tmp_path):
    places = [[1.5 * k - 3.75, 1.6, 0] for k in range(len(RESTING))]
    dropped = [shape | {"position": place} for (shape, _), place in zip(RESTING, places)]
    effects = [
        bodies("slab", box([10, 1, 2], [0, 0.5, 0], mass=200)),
        bodies("own", *dropped, touches="slab", type="own_bodies"),
    ]
    run = play(
        backend, plugins=write_own_bodies(tmp_path), forces=[GRAVITY], colliders=[FLOOR], effects=effects
    )
    run.step(90)
    centers = run.read("own.center")
    assert centers[:, 1] == pytest.approx([1 + rest for _, rest in RESTING], abs=0.005)
    assert centers[:, [0, 2]] == pytest.approx(np.array(places)[:, [0, 2]], abs=0.03)
