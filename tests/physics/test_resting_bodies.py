"""Standard scenes in which bodies must stand. Those marked Solver2D or AVBD have the sizes of those projects' samples."""

import numpy as np
import pytest

from bodies_support import ball, box, matrices, norm, scene, track
from kinescene.measure.bench import counted

pytestmark = pytest.mark.slow
FLAT = {"space": "2d"}


def pyramid(base, size=1, x=0, deep=False, **keys):
    return [
        box(
            size,
            [x + size * k / 2, size * (k + 0.5), size * k / 2 * deep],
            repeat=[base - k, 1, base - k if deep else 1],
            **keys,
        )
        for k in range(base)
    ]


def stack(count, size=1, gap=0.0, lift=0.0):
    spacing = [size, size * (1 + gap), size]
    return [
        box(size, [0, lift + size * (0.5 + gap / 2), 0], repeat=[1, count, 1], stagger=0.02, spacing=spacing)
    ]


def heavy_on_light(ratio, size=1, drop=0):
    return [
        box(size, [0, size / 2, 0], mass=1),
        box(size, [0.02 * size * (not drop), 1.5 * size + drop, 0], mass=ratio),
    ]


def on_pinned_slab(count):
    pins = [{"type": "pin", "body": 0, "at": [x, -0.5]} for x in (-5, 5)]
    return scene([box([10, 1], [0, -0.5], mass=1e5), *stack(count)], pins, colliders=[], **FLAT)


def slab_on(side):
    corner = -0.15 * (side - 1)
    return [
        box(0.2, [corner, 0.1, corner], repeat=[side, 1, side], spacing=0.3),
        box([0.3 * side, 0.3, 0.3 * side], [0, 0.35, 0]),
    ]


# The scene, the height at which its last body rests, that body's size, seconds, and the sag allowed in sizes.
STANDING = {
    "pyramid of 20": (scene(pyramid(20), **FLAT), 19.5, 1, 6, 0.1),
    "pyramid in 3D": (scene(pyramid(7, deep=True)), 6.5, 1, 3, 0.1),
    "small pyramid": (scene(pyramid(8, 0.07, deep=True)), 0.525, 0.07, 2, 0.1),
    "pyramid 1 km away": (scene(pyramid(10, x=1000), **FLAT), 9.5, 1, 4, 0.1),
    **{
        f"stack of {count} in {space}": (
            scene(stack(count, size), space=space),
            (count - 0.5) * size,
            size,
            10,
            0.1,
        )
        for space in ("2d", "3d")
        for count, size in ((20, 1), (25, 0.3), (30, 1), (50, 1))
    },
    "Solver2D vertical stack": (scene(stack(15, gap=0.1), **FLAT), 14.5, 1, 10, 0.1),
    "AVBD stack": (
        scene([box(1, [0, 0.5, 0], repeat=[1, 20, 1], spacing=[1, 2, 1])], **FLAT),
        19.5,
        1,
        10,
        0.1,
    ),
    "stack dropped 5 m": (scene(stack(10, gap=0.05, lift=5)), 9.5, 1, 6, 0.1),
    **{
        f"stack at {rate} Hz": (scene(stack(10, gap=0.1), rate=rate), 9.5, 1, 6, 0.1)
        for rate in (30, 60, 240)
    },
    **{
        f"ratio {ratio} in {space}": (
            scene(heavy_on_light(ratio, size), space=space),
            1.5 * size,
            size,
            4,
            0.03,
        )
        for space in ("2d", "3d")
        for ratio, size in ((10, 1), (40, 0.2), (100, 1), (1000, 1))
    },
    "Solver2D high mass 1": (
        scene([*pyramid(10, 2, density=1)[:-1], box(2, [9, 21, 0], density=100)], **FLAT),
        19,
        2,
        8,
        0.1,
    ),
    "Solver2D high mass 2": (
        scene([box(1, [-9, 0.5, 0]), box(1, [9, 0.5, 0]), box(20, [0, 26, 0])], **FLAT),
        11,
        1,
        8,
        0.1,
    ),
    "AVBD stack ratio": (scene([box(2**k, [0, 1.5 * 2**k - 1, 0]) for k in range(6)], **FLAT), 47, 1, 8, 0.1),
    "crate on dice": (
        scene([box(0.05, [-0.4, 0.025, -0.4], repeat=[2, 1, 2], spacing=0.8), box(1, [0, 0.55, 0])]),
        0.55,
        0.05,
        3,
        0.1,
    ),
    "dice": (scene(stack(10, 0.01)), 0.095, 0.01, 2, 0.1),
    "dice among crates": (
        scene([box(1, [3, 0.5, 0], repeat=[11, 1, 1], spacing=2), *stack(10, 0.01)]),
        0.095,
        0.01,
        2,
        0.1,
    ),
    "blocks of 50 m": (scene(stack(10, 50)), 475, 50, 10, 0.01),
    "loaded plank": (
        scene(
            [
                box(0.5, [-1.5, 0.25, 0], repeat=[2, 1, 1], spacing=3),
                box([4, 0.02, 1], [0, 0.51, 0]),
                box(1, [0.3, 2, 0]),
            ]
        ),
        *(1.02, 1, 4, 0.01),
    ),
    "20 planks": (scene([box([4, 0.02, 1], [0, 0.01, 0], repeat=[1, 20, 1])]), 0.39, 0.02, 3, 0.5),
    "20 cards": (
        scene([box([0.088, 0.001, 0.063], [0, 0.0005, 0], repeat=[1, 20, 1])]),
        0.0195,
        0.001,
        1.5,
        0.5,
    ),
    **{f"slab on {side**2}": (scene(slab_on(side)), 0.35, 0.2, 2, 0.1) for side in (8, 12)},
    **{f"{count} on a pinned slab": (on_pinned_slab(count), count - 0.5, 1, 10, 0.1) for count in (20, 50)},
}


@pytest.mark.parametrize("name", STANDING)
def test_it_stands(play, gl_backend, name):
    keys, height, size, seconds, sag = STANDING[name]
    run, tenth = play(gl_backend, **keys), keys.get("rate", 60) // 10
    start = run.read("b.center")[-1]
    for _ in range(round(seconds * 10)):
        run.step(tenth)
        if run.read("b.asleep").all():  # Then nothing changes again.
            break
    end = run.read("b.center")[-1]
    assert end[1] == pytest.approx(height, abs=max(sag * size, 0.005 * height))
    assert norm((end - start)[[0, 2]]) < 0.5 * size
    assert norm(run.read("b.center_velocity")).max() < 0.05 * size**0.5


def test_a_stack_of_20_stands_with_no_help_from_sleep(play, gl_backend):
    centers = track(play(gl_backend, **scene(stack(20), effect={"sleep": False})), 600, "center", every=60)
    assert norm(centers - centers[0]).max() < 0.05


@pytest.mark.parametrize(
    ("ratio", "size", "drop"), [(1, 1, 2), (10, 1, 2), (100, 1, 2), (3, 0.4, 1), (30, 2, 3)]
)
def test_a_box_with_no_bounce_does_not_rebound_from_a_lighter_one(play, gl_backend, ratio, size, drop):
    heights = (
        track(play(gl_backend, **scene(heavy_on_light(ratio, size, drop))), 150, "center")[:, 1, 1]
        - 1.5 * size
    )
    assert heights[np.argmax(heights < 0.02) + 1 :].max() < 0.02
    assert heights.min() > -0.15 * size
    assert heights[-1] == pytest.approx(0, abs=0.005)


def card_house():
    cards = []
    for level in range(5):
        for k in range(5 - level):
            x, y = 0.175 * level + 0.35 * k, 0.18 + 0.37 * level
            places = [(x + 0.25, y + 0.185, 90)] * (k < 4 - level) + [(x, y, -25), (x + 0.175, y, 25)]
            cards += [box([0.002, 0.4], place, rotation=turn, friction=0.7) for *place, turn in places]
    return scene(cards, colliders=[{"type": "plane", "friction": 0.7}], **FLAT)


def arch():
    inner = (
        np.array(
            [
                [16, 14.938037, 13.798717, 12.56253, 11.20041, 9.665212, 7.871799, 5.6352, 2.405938],
                [0, 5.133601, 10.249281, 15.34107, 20.398565, 25.403699, 30.317934, 35.038207, 39.095541],
            ]
        ).T
        / 4
    )
    outer = (
        np.array(
            [
                [24, 22.336195, 20.549369, 18.608546, 16.467693, 14.05325, 11.23551, 7.752568, 3.016932],
                [0, 6.022998, 12.009644, 17.947032, 23.813679, 29.570794, 35.137758, 40.304507, 44.288916],
            ]
        ).T
        / 4
    )
    stones = [
        np.array([inner[k], outer[k], outer[k + 1], inner[k + 1]]) * (side, 1)
        for side in (1, -1)
        for k in range(8)
    ]
    stones.append([inner[8], outer[8], outer[8] * (-1, 1), inner[8] * (-1, 1)])
    load = box([4, 1], [0, outer[8, 1] + 0.5], repeat=[1, 4, 1], friction=0.6)
    bodies = [{"shape": "polygon", "points": points, "friction": 0.6} for points in stones]
    return scene([*bodies, load], colliders=[{"type": "plane", "friction": 0.6}], **FLAT)


def crossed_beams(count):
    first, long = -0.1 * (count - 1), 0.2 * count
    along = [box([long, 0.1, 0.1], [0, y, first], repeat=[1, 1, count], spacing=0.2) for y in (0.05, 0.25)]
    return scene([*along, box([0.1, 0.1, long], [first, 0.15, 0], repeat=[count, 1, 1], spacing=0.2)])


@pytest.mark.parametrize(
    ("keys", "limit", "seconds"),
    [(card_house(), 0.08, 5), (arch(), 0.15, 10), (crossed_beams(12), 0.02, 2), (crossed_beams(20), 0.02, 2)],
    ids=["Solver2D card house", "Solver2D arch", "12 crossed beams", "20 crossed beams"],
)
def test_nothing_shifts(play, gl_backend, keys, limit, seconds):
    centers = track(play(gl_backend, **keys), 60 * seconds, "center", every=60 * seconds)
    assert norm(centers[1] - centers[0]).max() < limit


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("body", "thickness", "seconds"),
    [
        (box(0.01, [0, 0.3, 0], repeat=[3, 1, 3], spacing=0.05, tumble=180, bounce=0.3), 0.01, 2),
        (box([4, 0.02, 1], [0, 3, 0], rotation=[20, 10, 30], tumble=10), 0.02, 5),
    ],
    ids=["dice", "plank"],
)
def test_small_and_thin_things_land_and_lie(play, gl_backend, body, thickness, seconds, seed):
    run = play(gl_backend, seed=seed, **scene([body]))
    run.step(60 * seconds)
    assert run.read("b.center")[:, 1].min() == pytest.approx(thickness / 2, abs=0.1 * thickness)
    assert norm(run.read("b.center_velocity")).max() < 0.014


@pytest.mark.parametrize(
    "keys",
    [
        scene(
            [box(1, [0.375 * (k - 4), 0.5 + 0.75 * k], repeat=[4 - k, 1, 1], spacing=0.75) for k in range(4)],
            **FLAT,
        ),
        scene([box(1, [0, 0.5, 0], repeat=[2, 2, 2], spacing=0.05)], forces=[]),
    ],
    ids=["Solver2D overlap recovery", "eight in one place"],
)
def test_overlapping_bodies_part_gently(play, gl_backend, keys):
    centers, speeds = track(play(gl_backend, **keys), 240, "center", "center_velocity", every=2)
    assert norm(speeds).max() < 2
    assert np.sort(norm(centers[-1][:, None] - centers[-1]), axis=1)[:, 1].min() > 0.97


@pytest.mark.parametrize(("space", "ratio"), [("2d", 100), ("3d", 100), ("3d", 7), ("2d", 1000)])
def test_a_chain_let_go_level_does_not_stretch(play, gl_backend, space, ratio):
    links = [
        box([0.5, 0.1, 0.1], [0.25, 0, 0], repeat=[20, 1, 1], mass=1),
        ball(0.5, [10.5, 0, 0], mass=ratio),
    ]
    joints = [{"type": "ball", "body": k, "to": k + 1, "at": [0.5 * (k + 1), 0, 0]} for k in range(20)]
    run = play(
        gl_backend,
        **scene(links, [{"type": "pin", "body": 0, "at": [0, 0, 0]}, *joints], space=space, colliders=[]),
    )
    centers, turns = track(run, 300, "center", "orientation", every=3)
    half = matrices(turns)[..., 0] * np.array([0.25] * 20 + [0.5])[:, None]
    gaps = norm((centers - half)[:, 1:] - (centers + half)[:, :-1]).sum(axis=1) + norm((centers - half)[:, 0])
    assert gaps.max() < 0.2


def pebbles_among_crates(*pebbles):
    crates = box(0.5, [3, 0.25, 0], repeat=[15, 1, 14], spacing=0.6)
    return scene([crates, *pebbles, box(0.5, [0, 0.4, 0])])


def test_a_few_pebbles_do_not_raise_the_rate_of_many_crates(play, gl_backend):
    passes = []
    for pebbles in ([], [box(0.02, [1, 0.01, 0])]):
        (run := play(gl_backend, **pebbles_among_crates(*pebbles))).step(3)
        passes.append(counted(run.step)["passes"])
    assert passes[1] == passes[0]


@pytest.mark.parametrize("size", [0.02, 0.08])
def test_those_pebbles_still_hold_a_crate_up(play, gl_backend, size):
    pebbles = box(size, [-0.2, size / 2, -0.2], repeat=[2, 1, 2], spacing=0.4)
    (run := play(gl_backend, **pebbles_among_crates(pebbles))).step(180)
    assert run.read("b.center")[-1, 1] == pytest.approx(0.25 + size, abs=0.1 * size)
    assert run.read("b.asleep").all()
