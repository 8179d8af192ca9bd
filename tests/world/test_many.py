"""Scenes with more forces and colliders than can be written out, which the engine keeps in tables."""

import numpy as np
import pytest

from kinescene.data.tick import Tick
from kinescene.plugin import world
from kinescene.plugin.influences import ColliderTree
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.scene_shader import compose
from kinescene.window.editing import change_values
from kinescene.window.manager import SceneManager
from support import FLOOR, GRAVITY, particle, rgb

RAIN = {"type": "particles", "count": 400, "emitter": {"shape": "box", "size": 5, "spread": 6}}
EFFECTS = {
    "particles": RAIN,
    "boids": {"type": "boids", "count": 60},
    "cloth": {"type": "cloth", "resolution": 9, "size": 5},
    "bodies": {
        "type": "bodies",
        "bodies": [{"size": 0.4, "repeat": [5, 2, 1], "spacing": 1.1, "position": [-2, 0, 0]}],
    },
}


def clutter(seed, count=12):
    """Still, moving and turning shapes of every type."""
    random, colliders = np.random.default_rng(seed), [{"type": "plane", "point": [0, -2.5, 0], "bounce": 0.3}]
    for k in range(count):
        x, y, z = (random.uniform(-2.5, 2.5, 3) * (1, 1, 0.1)).round(2).tolist()
        shape = [
            {"type": "sphere", "radius": 0.4},
            {"type": "box", "size": [1.2, 0.1, 1], "rotation": 20 * k},
            {"type": "box", "size": 0.6, "rotation": [0, 0, "200 * t"]},
            {"type": "distance_map", "text": "LO"[k // 4 % 2], "size": 1},
        ][k % 4]
        position = [f"{x} + {k % 3} * t", y, z] if k % 3 else [x, y, z]
        colliders.append(shape | {"position": position, "friction": 0.1 * k, "bounce": k % 12 / 20})
    return colliders


def tiles(count, **keys):
    """Rows of 50 flush boxes, a metre apart; the lowest has its top at y = 0."""
    return [
        {"type": "box", "size": [1, 0.5, 1], "position": [k % 50, k // 50 * 3 - 0.25, 0], **keys}
        for k in range(count)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize("effect", EFFECTS)
def test_the_tree_passes_over_no_collider_that_matters(play, backend, effect, space, monkeypatch):
    colliders = clutter(len(effect))
    if effect == "bodies":  # A distance map that is listed, however far off, takes a share of a body's mass.
        colliders = [collider for collider in colliders if collider["type"] != "distance_map"]

    def positions():
        run = play(backend, space=space, forces=[GRAVITY], colliders=colliders, effects=[EFFECTS[effect]])
        run.step(12)
        return run.read(f"{effect}.position")

    culled = positions()
    endless = np.array([[-1e30] * 3, [1e30] * 3])
    monkeypatch.setattr(ColliderTree, "_swept", lambda *_: endless)
    assert culled == pytest.approx(positions(), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("effect", EFFECTS)
def test_a_table_gives_what_writing_out_gives(play, backend, effect, monkeypatch):
    def positions():
        run = play(backend, forces=[GRAVITY], colliders=clutter(1, 3), effects=[EFFECTS[effect]])
        run.step(12)
        return run.read(f"{effect}.position")

    written_out = positions()
    monkeypatch.setattr(world, "FEW_COLLIDERS", 0)
    for code in (compose.CollidersCode, compose.ForcesCode):
        monkeypatch.setattr(code, "most_written_out", 0)
    assert positions() == pytest.approx(written_out, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_many_colliders_agree_with_the_cpu_twin(play, gl_backend, seed):
    runs = [
        play(each, forces=[GRAVITY], colliders=clutter(seed, 40), effects=[RAIN])
        for each in (gl_backend, "cpu")
    ]
    for run in runs:
        run.step(6)
    apart = np.linalg.norm(runs[0].read("particles.position") - runs[1].read("particles.position"), axis=1)
    assert np.quantile(apart, 0.98) < 1e-3  # A few glance off an edge either way.


@pytest.mark.slow
def test_many_forces_agree_with_the_cpu_twin(play, gl_backend):
    forces = [{"type": "curl_noise", "octaves": 1 + k % 2, "scale": f"1 + {k} * t"} for k in range(16)]
    forces += [{"type": "distance_map", "text": letter, "strength": 2} for letter in "ABCDEFGHIJKLMNOPQ"]
    forces += [{"type": "field", "formula": f"p * sin({k % 3} * t + p.x)"} for k in range(9)]
    runs = [play(each, forces=forces, effects=[RAIN]) for each in (gl_backend, "cpu")]
    for run in runs:
        run.step(5)
    assert runs[0].read("particles.velocity") == pytest.approx(runs[1].read("particles.velocity"), abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("space", ["2d", pytest.param("3d", marks=pytest.mark.slow)])
def test_a_tile_map_of_2000_boxes_holds_everything_up(play, backend, space):
    rain = {"shape": "box", "size": [48, 1, 0.5], "position": [24.5, 91.5, 0], "velocity": [0, -40, 0]}
    effects = [
        {"type": "particles", "count": 300, "emitter": rain},
        {"type": "bodies", "bodies": [{"size": 0.5, "position": [7, 60.3, 0]}]},
        {
            "type": "cloth",
            "resolution": [3, 2],
            "size": [2, 0.01],
            "position": [9, 30.1, 0],
            "thickness": 0.02,
        },
    ]
    run = play(backend, space=space, forces=[GRAVITY], colliders=tiles(2000), effects=effects)
    run.step(20)
    assert run.read("particles.position")[:, 1] == pytest.approx(90, abs=1e-3)
    assert run.read("bodies.center")[0, 1] == pytest.approx(60.25, abs=0.005)
    assert run.read("cloth.position")[:, 1].min() == pytest.approx(30.02, abs=0.005)


def test_visible_tiles_keep_their_own_colours_in_one_draw_call(play):
    from kinescene.gpu.driver.counting import counting_calls

    boxes = [
        box | {"material": {"color": ["red", "blue"][k % 2], "lit": False}}
        for k, box in enumerate(tiles(200))
    ]
    run = play(space="2d", camera={"height": 2, "target": [1.5, 0]}, colliders=boxes)
    with counting_calls() as calls:
        picture = run.picture((200, 100))
    assert [rgb(picture, x, 62) for x in (25, 75, 125)] == [[255, 0, 0], [0, 0, 255], [255, 0, 0]]
    assert calls["glDrawElementsInstanced"] == 1


@pytest.mark.parametrize("count", [1, 2, 5, 64, 333])
def test_the_tree_finds_what_trying_every_box_finds(play, count):
    random = np.random.default_rng(count)
    centers, sizes = random.uniform(-9, 9, (count, 3)), random.lognormal(0, 1, (count, 3))
    boxes = [{"type": "box", "position": c, "size": s} for c, s in zip(centers.tolist(), sizes.tolist())]
    colliders = (
        play("cpu", colliders=boxes, effects=[particle()])
        ._simulation.running.effects[0]
        .stage.world.colliders
    )
    tree, points = ColliderTree(colliders, [], False), random.uniform(-9, 9, (200, 3))
    gaps = (np.abs(points[:, None] - centers) - sizes / 2 - 1).max(axis=2)
    found = np.zeros(gaps.shape, bool)
    found[tree.refit(Tick()).meeting(points - 1, points + 1)] = True
    assert found[gaps <= 0].all()
    assert not found[gaps > 0.01].any()


@pytest.mark.slow
def test_a_table_seeks_exactly_and_takes_live_changes(play, write, backend):
    keys = {"forces": [GRAVITY], "colliders": [FLOOR, *clutter(0)], "effects": [particle((9, 0, 0)), RAIN]}
    run = play(backend, **keys)
    run.step(70)
    played = run.read("particles.position")
    for seconds in (0.2, 1.5, 70 / 60):
        run.seek(seconds)
    assert run.read("particles.position").tobytes() == played.tobytes()
    loader = SceneLoader(backend)
    manager = SceneManager(loader, [loader.read(write(**keys))], pytest.fail)
    manager.show(0)
    change_values(manager, manager.showing, {"colliders.2.position": [9, -0.1, 0]}, "test")
    manager.showing.viewer.simulation.step()
    assert manager.showing.viewer.simulation.readout.read("p.position")[0, 1] == pytest.approx(0.3, abs=1e-3)


ODD_FORCE = """
import numpy as np
from kinescene import Force, Texture

class Odd(Force):
    shader = "odd.glsl"
    def setup(self, stage):
        self.map = Texture(np.zeros((1, 2)), repeat=True)
    def uniforms(self, tick):
        self.map.update(np.full((1, 2 + tick.step), float(tick.step)))
        return {"map": self.map, "big": 2**32 - 1, "flags": (True, False)}
"""


@pytest.mark.parametrize(
    "body",
    [
        "float seen() { return texture(map, vec2(7.3, 0.5)).x; }",
        "float seen() { return texelFetch(map, textureSize(map, 0) - 1, 0).x; }",
        "float read(sampler2D s) { return texture(s, vec2(0.5)).x; } float seen() { return read(map); }",
        "uniform float one = 1.0; float seen() { return one * texture(map, vec2(0.5)).x; }",
        "#if 1\nuniform float zero;\n#endif\nfloat seen() { return zero + texture(map, vec2(0.5)).x; }",
    ],
)
def test_any_plugin_force_works_among_many(play, gl_backend, tmp_path, body):
    (tmp_path / "odd.py").write_text(ODD_FORCE)
    (tmp_path / "odd.glsl").write_text(
        f"uniform sampler2D map; uniform uint big; uniform bvec2 flags;\n{body}\n"
        "vec3 acceleration(Probe p) { return vec3(seen(), float(big == 0xFFFFFFFFu), float(flags.x && !flags.y)); }"
    )
    run = play(gl_backend, plugins=[tmp_path], rate=1, forces=[{"type": "odd"}] * 9, effects=[particle()])
    run.step(3)
    assert run.read("p.velocity")[0] == pytest.approx([9 * (0 + 1 + 2), 27, 27], abs=1e-3)


def test_a_formula_with_hundreds_of_parts_in_time(play, gl_backend):
    terms = [
        "(" + "+".join(f"p.x*sin(t+{k})" for k in range(first, first + 50)) + ")"
        for first in range(0, 250, 50)
    ]
    field = {"type": "field", "name": "f", "formula": f"vec3({'+'.join(terms)}, 0, 0)"}
    run = play(gl_backend, forces=[field], effects=[{"type": "vectors", "source": "f", "resolution": 2}])
    run.step(3)
    expected = run.read("vectors.position")[:, 0] * np.sin(2.5 / 60 + np.arange(250)).sum()
    assert run.read("vectors.vector")[:, 0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("space", "count", "rate"), [("2d", 4, 60), ("2d", 12, 240), ("3d", 12, 30)])
def test_points_slide_over_the_seams_between_flush_boxes(play, backend, space, count, rate, way):
    emitter = {"shape": "box", "size": [0.6, 0.05, 0.5], "position": [0, 0.05, 0], "velocity": [2.5, 0, 0]}
    effect = {"type": "particles", "name": "p", "count": 200, "emitter": emitter}
    floor = tiles(count, friction=0)[::way]
    run = play(backend, space=space, rate=rate, forces=[GRAVITY], colliders=floor, effects=[effect])
    run.step(rate)
    assert run.read("p.position")[:, 1] == pytest.approx(0, abs=1e-4)
    assert run.read("p.velocity")[:, 0] == pytest.approx(2.5, abs=0.02)


@pytest.mark.parametrize("count", [2, 12])
def test_a_point_rests_on_the_very_seam(play, backend, count):
    run = play(backend, forces=[GRAVITY], colliders=tiles(count), effects=[particle((0.5, 0.3, 0))])
    run.step(90)
    assert run.read("p.position")[0] == pytest.approx([0.5, 0, 0], abs=1e-4)
