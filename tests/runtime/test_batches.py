"""Like effects run as one batch, and each does what it would alone."""

import random

import numpy as np
import pytest

import kinescene
from kinescene.measure.bench import counted
from kinescene.runtime.running import batching
from support import FLOOR, GRAVITY, ROOT

SIZE = (96, 54)
WORLD = {
    "camera": {"position": [0, 2, 7]},
    "events": [{"name": "hit"}],
    "anchors": [{"name": "cart", "position": "vec3(sin(t), 0, 0)"}],
    "forces": [GRAVITY, {"type": "drag", "name": "air", "affects": ["e2"]}],
    "colliders": [FLOOR],
}


def place(k):
    return [k % 6 - 2.5, 0.2, -(k // 6)]


def fox(k):
    keys = {
        "animation": ["Run", "Trot"][k % 2],
        "offset": k / 7,
        "size": 1 + k / 10,
        "rotation": [0, f"{k} * 30 * t", 0],
    }
    keys |= {"follow": "cart"} if k == 3 else {"material": {"color": "red"}} if k == 4 else {}
    return {"type": "model", "file": str(ROOT / "content/fox.glb"), "position": place(k), **keys}


def torch(k):
    emitter = {"position": place(k), "rate": 100 + 30 * k, "spread": 1, "velocity": [0, 2 + k / 2, 0]}
    emitter |= {"follow": "cart"} if k == 3 else {}
    look = {"color": "cyan" if k == 4 else ["yellow", "red"], "size": "0.1 + 0.2 * seed"}
    return {"type": "particles", "count": 37, "lifetime": [0.1, 0.2 + k / 20], "emitter": emitter, **look}


def firework(k):
    shell = {"name": "shell", "position": place(k), "spread": 3, "lifetime": 0.05, "rate": 30, "share": 0.9}
    shell["bursts"] = [{"event": "hit", "count": 5}]
    stars = {"parent": "shell", "each": 20, "spread": 2, "lifetime": 0.3, "share": 0.1}
    look = {"blend": "alpha", "size": 0.3, "lit": True, "color": "hsv(vec3(seed, 1, 1))"}
    return {"type": "particles", "count": 400, "emitters": [shell, stars], **look}


def leaves(k):
    return torch(k) | {"mesh": "cube", "spin": 90}


def scene_of(kinds, count, backend, **keys):
    effects = [make(k) for k in range(count) for make in kinds]
    named = [effect | {"name": f"e{k}"} for k, effect in enumerate(effects)]
    return kinescene.load(WORLD | {"effects": named} | keys, backend=backend)


def story(scene, seed, kind):
    """Commands that set the members apart, with what is to be seen after each."""
    pick = random.Random(seed)
    actions = [
        lambda: scene.fire("hit", (0, 1, 0), color="green"),
        lambda: scene.effect("e1").pause(),
        lambda: scene.effect("e1").resume(),
        lambda: scene.effect("e0").restart(),
        lambda: scene.effect("e5").stop(),
        lambda: setattr(scene.effect("e4"), "speed", 0.5),
        lambda: scene.set("e0.position" if kind is fox else "e0.color", (0, 1, 0)),
        lambda: scene.set(*(("e2.solid", False) if kind is fox else ("e2.count", 50))),
        lambda: scene.effect("e3").play("Trot") if kind is fox else scene.set("e3.size", 0.4),
    ]
    pick.shuffle(actions)
    for action in [lambda: None, *actions]:
        action()
        scene.step(pick.randint(2, 4))
        scene._viewer.rewind = pick.choice([0, 0.5])
        yield {"picture": scene.picture(SIZE)} | {name: scene.read(name) for name in scene.channels}


@pytest.mark.parametrize(
    ("kinds", "space"),
    [
        ((fox,), "3d"),
        ((torch,), "3d"),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                ((torch, firework), "3d"),
                ((firework, torch), "2d"),
                ((leaves,), "3d"),
                ((fox,), "2d"),
            ]
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "+".join(make.__name__ for make in value),
)
def test_each_member_does_what_it_would_alone(gl_backend, monkeypatch, kinds, space):
    together = scene_of(kinds, 6, gl_backend, space=space)
    assert all(each.workspace.batch for each in together._simulation.running.effects)
    batched = list(story(together, len(kinds), kinds[0]))
    monkeypatch.setattr(batching, "FEWEST_MEMBERS", 99)
    alone = list(story(scene_of(kinds, 6, gl_backend, space=space), len(kinds), kinds[0]))
    for number, (one, other) in enumerate(zip(batched, alone, strict=True)):
        difference = np.abs(one.pop("picture").astype(int) - other["picture"])
        assert difference.sum() < 0.002 * other["picture"][..., :3].sum(), number
        for name, values in one.items():
            np.testing.assert_allclose(
                values, other[name], 1e-4, 1e-3, err_msg=f"{name} after action {number}"
            )
    assert all(len(values) for name, values in alone[0].items() if name.endswith(".position"))


@pytest.mark.parametrize("kind", [fox, torch])
def test_thirty_take_no_more_passes_than_twelve(gl_backend, kind):
    passes = []
    for count in (12, 30):
        scene = scene_of([kind], count, gl_backend)
        scene.step(2)
        passes.append(counted(lambda scene=scene: (scene.step(), scene.picture(SIZE)))["passes"])
    assert passes[1] <= passes[0] + 1 < 24


def test_a_batch_seeks_exactly(gl_backend):
    scene = scene_of([torch, fox], 4, gl_backend, rate=10)
    scene.seek(2.5)
    first = [scene.read(name).tobytes() for name in scene.channels]
    assert scene._simulation.upkeep.checkpoints.saved
    scene.seek(3.2)
    scene.seek(2.5)
    assert [scene.read(name).tobytes() for name in scene.channels] == first


def test_what_is_followed_or_read_runs_alone(gl_backend):
    effects = [fox(k % 3) | {"name": f"e{k}"} for k in range(7)]
    effects += [
        {"type": "particles", "name": "dust", "count": 9, "emitter": {"shape": "mesh", "model": "e5"}}
    ]
    effects += [{"type": "particles", "name": "rider", "count": 9, "emitter": {"follow": "e6"}}]
    scene = kinescene.load(WORLD | {"effects": effects}, backend=gl_backend)
    is_batched = [bool(each.workspace.batch) for each in scene._simulation.running.effects]
    assert is_batched == [True] * 5 + [False] * 4


PLUGIN = """
from kinescene import Effect, EffectParams, Struct

class Line(Struct):
    slope: float
    steps: tuple[int, int]

class Tally(Effect):
    class Params(EffectParams):
        gain: float = 1
        fault: str = ""

    def batch_key(self):
        return 0

    def setup(self, stage):
        self.stage, gain = stage, self.params.gain
        self.points = stage.points(5, {"x": 1, "n": "int"})
        self.points.write(x=[gain * k for k in range(5)], n=2**30)
        self.other = stage.points(5, {"x": 1}, publish=False)
        self.shift, self.copy = stage.kernel("shift.glsl"), stage.kernel("copy.glsl")

    def step(self, tick):
        gain, stage = self.params.gain, self.stage
        values = {"line": Line(gain, (int(gain), 1)), "gain": gain, "weights": [gain, 1.0], "is_on": gain > 2}
        stage.repeat(2, self.shift.on(self.points, **values), self.copy.on(self.other, source=self.points))
        self.copy(self.points, range(1, 3), source=self.other, **({self.params.fault: 1} if self.params.fault else {}))
"""
SHIFT = """
uniform Line line;
uniform float gain,
    weights[2];
uniform bool is_on;
void update(inout Point p) {
    p.x = self_x((p.index + 1) % self_count) + line.slope + float(is_on) + weights[0] * gain;
    p.n += line.steps.x + repetition * line.steps.y + int(1000.0 * random(p.index, 0));
}
"""
COPY = "uniform Points source; void update(inout Point p) { p.x = source_x(p.index) + float(kernel_span.x) + time; }"


@pytest.fixture
def tallies(play, tmp_path, gl_backend):
    for name, text in {"tally.py": PLUGIN, "shift.glsl": SHIFT, "copy.glsl": COPY}.items():
        (tmp_path / name).write_text(text)

    def tallies(**last):
        effects = [{"type": "tally", "name": f"e{k}", "gain": k} for k in range(5)]
        return play(gl_backend, rate=1, plugins=[tmp_path], effects=[*effects[:-1], effects[-1] | last])

    return tallies


def test_a_plugin_is_batched_by_giving_a_key(tallies):
    scene = tallies()
    scene.step(2)
    for gain, running in enumerate(scene._simulation.running.effects):
        x = gain * np.arange(5.0)
        for time in range(2):
            x = np.roll(x, -2) + 2 * (gain + (gain > 2) + gain * gain)
            x[1:3] += 1 + 2 * time
        noise = (1000 * running.stage.random(np.arange(5)).astype(np.float32)).astype(int)
        assert running.workspace.batch and scene.read(f"e{gain}.x").tolist() == x.tolist()
        assert scene.read(f"e{gain}.n").tolist() == (2**30 + 4 * (gain + noise) + 2).tolist()


def test_a_members_mistake_is_named(tallies, tmp_path):
    with pytest.raises(kinescene.KinesceneError, match=r"'e4'.*declares no uniform 'sorce'.*'source'"):
        tallies(fault="sorce").step()
    (tmp_path / "shift.glsl").write_text(SHIFT.replace("line.steps.x", "line.stops"))
    with pytest.raises(kinescene.KinesceneError, match=r"shift\.glsl:8"):
        tallies().step()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("return 0", "return [0]", "batch_key must give .* 'list'"),
        ("def setup", "batch_key = 5\n    def setup", "batch_key must be a method"),
        ("range(1, 3)", "(1, 3)", "a span is a range"),
        (
            'stage.kernel("copy.glsl")',
            'stage.kernel("copy.glsl", upto=(self.other, "x"))',
            "`upto`; have its batch_key",
        ),
    ],
)
def test_a_plugins_misuse_of_batches_is_named(tallies, tmp_path, right, wrong, message):
    (tmp_path / "tally.py").write_text(PLUGIN.replace(right, wrong))
    with pytest.raises(kinescene.KinesceneError, match=f"'e0'.*{message}"):
        tallies().step()
