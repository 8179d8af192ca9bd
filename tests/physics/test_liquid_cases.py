"""A liquid against experiment and theory, at its default settings."""

import math

import numpy as np
import pytest

from liquid_support import living, speeds, swings, tank
from support import FLOOR, GPU, GRAVITY

pytestmark = pytest.mark.slow
BOTH = pytest.mark.parametrize("space", ["2d", "3d"])
# Martin and Moyce (1952), table 2: T = t √(2 g / a), and the front of a column a wide and 2 a high, over a.
FRONT_TIMES = (0.41, 0.84, 1.19, 1.43, 1.63, 1.83, 1.98, 2.2, 2.32, 2.51, 2.65, 2.83, 2.98, 3.11, 3.33)
FRONTS = (1.11, 1.22, 1.44, 1.67, 1.89, 2.11, 2.33, 2.56, 2.78, 3, 3.22, 3.44, 3.67, 3.89, 4.11)
GATE_DELAY = 0.175


@pytest.mark.parametrize(
    ("space", "a", "across", "rate"), [("2d", 0.06, 24, 240), ("2d", 2, 16, 60), ("3d", 0.3, 16, 120)]
)
def test_a_dam_breaks_as_martin_and_moyce_measured(play, space, a, across, rate):
    column = [{"size": [a, 2 * a, a / 2], "position": [-2 * a, a, 0]}]
    scene = play(rate=rate, **tank((5 * a, 2 * a, a / 2), space=space, fill=column, spacing=a / across))
    times, fronts = [], []
    while not times or times[-1] < FRONT_TIMES[-1]:
        scene.step()
        times.append(scene.time * math.sqrt(2 * 9.8 / a) + GATE_DELAY)
        fronts.append(living(scene)[:, 0].max() / a + 2.5 + 0.5 / across)
    errors = np.interp(FRONT_TIMES, times, fronts) / FRONTS - 1
    print(f"The front is off by {np.abs(errors).max():.1%}")
    assert np.abs(errors).max() < 0.15


@pytest.mark.parametrize(
    ("space", "width", "depth", "spacing"), [("2d", 1, 0.5, 0.02), ("2d", 8, 2, 0.1), ("3d", 1, 0.5, 0.028)]
)
def test_a_tank_sloshes_at_its_own_frequency_for_five_periods(play, space, width, depth, spacing):
    k = math.pi / width
    omega = math.sqrt(9.8 * k * math.tanh(k * depth))
    half, up, down = 0.06 * depth * omega / math.sinh(k * depth), f"exp({k} * p.y)", f"exp(-{k} * p.y)"
    velocity = f"{half} * vec3(cos({k} * p.x) * ({up} + {down}), sin({k} * p.x) * ({up} - {down}), 0)"
    scene, centers = (
        play(**tank((width, depth, 0.14), space=space, fill={"velocity": velocity}, spacing=spacing)),
        [],
    )
    while scene.time * omega < 5.5 * 2 * math.pi:
        scene.step()
        centers.append(living(scene)[:, 0].mean())
    found, peaks = swings(centers, 1 / 60)
    print(f"ω is off by {found / omega - 1:.1%}, and {peaks[10] / peaks[0]:.0%} is left after five periods")
    # A shallow tank shears its liquid more for the same wave.
    assert found == pytest.approx(omega, rel=0.05) and peaks[10] > 0.3 * depth / width * peaks[0]


@pytest.mark.parametrize(
    ("space", "size", "spacing", "viscosity", "seconds"),
    [
        ("3d", (0.06, 0.05, 0.06), 0.004, 0.001, 1.5),
        ("3d", (4, 2, 3), 0.2, 0.001, 8),
        ("3d", (0.06, 0.05, 0.06), 0.005, 10, 0.4),
        ("2d", (0.5, 1, 1), 0.02, 0.001, 5),
    ],
    ids=["teacup", "pool", "honey", "2d"],
)
def test_still_liquid_keeps_its_volume_and_comes_to_rest(play, space, size, spacing, viscosity, seconds):
    scene = play(**tank(size, space=space, spacing=spacing, viscosity=viscosity))
    height = living(scene)[:, 1].mean()
    scene.step(round(60 * seconds))
    change, pace = living(scene)[:, 1].mean() / height - 1, speeds(scene).mean() / math.sqrt(9.8 * size[1])
    print(f"Its volume changed by {change:.2%}, and it moves at {pace:.2%} of √(g h)")
    assert abs(change) < 0.02 and pace < 0.005


@BOTH
def test_none_leaks_from_a_shaken_box_in_a_minute_or_sticks_to_it(play, space):
    keys = tank((0.5, 0.2, 0.3), space=space, spacing=0.04 if space == "3d" else 0.02)
    shaking = "(1 - smoothstep(59, 60, t)) * vec3(0.2 * sin(9 * t), 0.12 * sin(17 * t), 0.1 * sin(7 * t))"
    keys["colliders"][0]["position"] = f"vec3(0, 0.3, 0) + {shaking}"
    scene, highest = play(**keys), 0
    count = len(living(scene))
    for _ in range(118):
        scene.step(30)
        t = scene.time
        center = np.array(
            [0.2 * math.sin(9 * t), 0.3 + 0.12 * math.sin(17 * t), 0.1 * math.sin(7 * t) * (space == "3d")]
        )
        assert (np.abs(living(scene) - center) < (0.25, 0.3, 0.15)).all()
        highest = max(highest, (living(scene) - center)[:, 1].max())
    scene.step(600)
    assert highest > 0.27 and len(living(scene)) == count and living(scene)[:, 1].max() < 0.215


def afloat(play, space, density, seconds, *, side=0.2, height=None, backend=GPU, rotation=0):
    """The scene, how far the body's centre is below the level that the liquid should have, and the top speed."""
    height = 0.4 + side * (0.5 - density / 1000) if height is None else height
    crate = {"size": side, "density": density, "position": [0, height, 0], "rotation": rotation}
    size, axes = (
        ((0.8, 0.4, 1), 2) if space == "2d" else ((0.44, 0.4, 0.4) if density < 1000 else (0.7, 0.4, 0.6), 3)
    )
    others = [{"type": "bodies", "name": "crate", "bodies": [crate]}]
    scene, fastest = play(backend, **tank(size, space=space, others=others, touches=["crate"])), 0
    for _ in range(10 * seconds):
        scene.step(6)
        fastest = max(fastest, speeds(scene).max())
    volume = len(living(scene)) * 0.02**axes + min(density / 1000, 1) * side**axes
    return scene, volume / (size[0] * size[2]) - scene.read("crate.center")[0, 1], fastest


@BOTH
@pytest.mark.parametrize("density", [300, 900])
def test_a_box_floats_at_the_draft_of_archimedes(play, space, density):
    """One of 300 soon turns corner up, so it is measured by what it displaces."""
    scene, depth, _ = afloat(play, space, density, 2)
    corners = scene.read("crate.position")
    edges = corners[1:] - corners[0]
    edges = edges[np.isclose(np.linalg.norm(edges, axis=1), 0.2, atol=0.01)]
    heights = np.random.default_rng(0).uniform(-0.5, 0.5, (100_000, len(edges))) @ edges[:, 1]
    error = (depth - np.quantile(heights, density / 1000)) / 0.2
    print(f"Its draft is off by {error:.1%} of its height")
    assert abs(error) < 0.05


@BOTH
@pytest.mark.platforms
def test_a_box_of_1100_sinks(play, space):
    scene, _, _ = afloat(play, space, 1100, 3, height=0.3)
    assert (
        scene.read("crate.position")[:, 1].min() < 0.085 and scene.read("crate.position")[:, 1].max() < 0.33
    )


def test_a_square_of_half_the_density_turns_corner_up(play):
    scene, depth, _ = afloat(play, "2d", 500, 7, rotation=2)
    turn = scene.read("crate.orientation")[0]
    assert (
        math.degrees(2 * math.atan2(turn[2], turn[3])) % 90 == pytest.approx(45, abs=4) and abs(depth) < 0.01
    )


@pytest.mark.parametrize("backend", ["compute", "feedback", "cpu"])
def test_a_body_that_starts_under_water_rises_without_exploding(play, backend):
    scene, depth, fastest = afloat(play, "2d", 600, 3, height=0.2, backend=backend)
    assert len(living(scene)) == 700 and fastest < 2 and depth == pytest.approx(0.02, abs=0.02)


def test_a_body_floats_between_two_liquids(play):
    fills = [{"size": [0.7, 0.3, 1], "position": [0, 0.15, 0], "density": 1500}]
    fills += [{"size": [0.7, 0.3, 1], "position": [0, 0.45, 0], "density": 700}]
    raft = {"shape": "box", "size": [0.3, 0.16, 1], "density": 1100, "position": [0, 0.34, 0]}
    others = [{"type": "bodies", "name": "raft", "bodies": [raft]}]
    scene = play(**tank((0.7, 0.6, 1), fill=fills, others=others, touches=["raft"]))
    scene.step(240)
    level = (np.count_nonzero(scene.read("water.lifetime")[:525]) * 0.02**2 + 0.3 * 0.08) / 0.7
    assert scene.read("raft.center")[0, 1] == pytest.approx(level, abs=0.025)


@BOTH
def test_two_liquids_settle_into_layers(play, space):
    halves = [{"size": [0.3, 0.3, 0.12], "position": [x, 0.15, 0]} for x in (-0.15, 0.15)]
    scene = play(**tank((0.6, 0.3, 0.12), space=space, fill=[halves[0] | {"density": 800}, halves[1]]))
    scene.step(360)
    oil, water = np.split(living(scene)[:, 1], 2)
    assert (oil > 0.15).mean() > 0.85 and (water < 0.15).mean() > 0.85


@pytest.mark.parametrize(("depth", "viscosity"), [(0.06, 20), (0.12, 50)])
def test_honey_runs_down_a_slope_at_the_speed_of_nusselts_film(play, depth, viscosity):
    film = {"size": [30 * depth, depth], "position": [0, depth / 2]}
    honey = {"type": "liquid", "name": "water", "spacing": 0.01, "viscosity": viscosity, "fill": film}
    scene = play(space="2d", forces=[GRAVITY | {"value": [2, -9.8, 0]}], colliders=[FLOOR], effects=[honey])
    scene.step(75)
    middle = np.abs(living(scene)[:, 0]) < 3 * depth
    expected = 2 * depth**2 * 1000 / (3 * viscosity)
    print(f"It runs at {living(scene, 'velocity')[middle, 0].mean() / expected:.2f} of that speed")
    assert living(scene, "velocity")[middle, 0].mean() == pytest.approx(expected, rel=0.25)


@pytest.mark.parametrize("tension", [0.072, 0.15])
def test_surface_tension_gives_a_puddle_its_height(play, tension):
    fill = {"size": [0.06, 0.009], "position": [0, 0.0045]}
    water = {
        "type": "liquid",
        "name": "water",
        "spacing": 0.001,
        "viscosity": 0.05,
        "surface_tension": tension,
    }
    scene = play(
        space="2d", forces=[GRAVITY], colliders=[FLOOR | {"friction": 0}], effects=[water | {"fill": fill}]
    )
    scene.step(50)
    places = living(scene)
    height = 2 * places[np.abs(places[:, 0] - places[:, 0].mean()) < 0.015, 1].mean()
    assert height == pytest.approx(2 * math.sqrt(tension / 9800), rel=0.2)


@BOTH
def test_cloth_holds_it(play, space):
    pins = [{"at": "left", "offset": [0.15, 0, 0]}, {"at": "right", "offset": [-0.15, 0, 0]}]
    sheet = {"type": "cloth", "name": "sheet", "plane": "xz", "size": 1, "resolution": 16, "pins": pins}
    walls = [
        {"type": "plane", "point": [0, 0, -z], "normal": [0, 0, z], "affects": "water"} for z in (0.15, -0.15)
    ]
    if space == "2d":
        sheet, walls = sheet | {"plane": "xy", "size": [1, 0.02], "resolution": [24, 2]}, []
    fill = {"size": [0.3, 0.12, 0.3], "position": [0, 0.1, 0]}
    water = {
        "type": "liquid",
        "name": "water",
        "spacing": 0.03,
        "viscosity": 1,
        "fill": fill,
        "touches": ["sheet"],
    }
    scene = play(space=space, forces=[GRAVITY], colliders=walls, effects=[sheet, water])
    scene.step(120)
    lowest, heights = scene.read("sheet.position")[:, 1].min(), living(scene)[:, 1]
    assert -0.42 < lowest < -0.25 and (heights > lowest).mean() > 0.97 and np.median(heights) < -0.1


def test_a_stream_turns_a_wheel(play):
    paddles = [{"shape": "box", "size": [0.8, 0.04], "rotation": angle} for angle in (0, 60, 120)]
    wheel = {"name": "wheel", "shape": "compound", "pieces": paddles}
    mill = {
        "type": "bodies",
        "name": "mill",
        "bodies": [wheel],
        "joints": [{"type": "hinge", "body": "wheel"}],
    }
    tap = {"position": [0.28, 0.6], "velocity": [0, -1], "radius": 0.05}
    water = {
        "type": "liquid",
        "spacing": 0.02,
        "count": 400,
        "lifetime": 1,
        "emitter": tap,
        "touches": ["mill"],
    }
    scene = play(space="2d", forces=[GRAVITY], effects=[mill, water])
    scene.step(120)
    # Its rim cannot outrun water that has fallen a metre.
    assert 2 < -scene.read("mill.spin")[0, 2] < math.sqrt(1 + 2 * 9.8) / 0.28
