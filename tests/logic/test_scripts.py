"""Scripts, controls, and changes of scene."""

import numpy as np
import pytest
import yaml

import kinescene
from kinescene import Field, Script, ScriptParams
from kinescene.runtime.playback import simulation_of


class Referee(Script):
    class Params(ScriptParams):
        goal: int = Field(3, "The score that wins.")

    def setup(self, scene):
        self.heard, self.balls = [], scene.effect("bodies")
        scene.set("vars.score", 0)

    def on_events(self, events):
        self.heard += [event.name for event in events]
        if any(event.name == "tick" for event in events):
            self.scene.set("vars.score", self.heard.count("tick"))
            self.balls.push(0, (self.scene.random(), 0, 0))

    def step(self, tick):
        if self.scene.evaluate("var('score')") >= self.params.goal and self.scene.get("state") == "playing":
            self.scene.set("state", "won")
            self.scene.set("vars.tint", "blue", over=0.5)
            self.scene.do(set="fog", to="var('score')", after=0.25)


GAME = {
    "vars": {"score": -1, "tint": "red", "cheers": 0},
    "states": ["playing", "won"],
    "events": [{"name": "tick", "time": 0.5, "every": 0.5}],
    "rules": [{"event": "state.won", "do": {"set": "vars.cheers", "to": "var('cheers') + 1"}}],
    "effects": [{"type": "bodies", "bodies": [{"mass": 1}]}],
    "scripts": [{"type": "referee"}],
}


def seen(run):
    return run.get("vars"), run.get("state"), run.get("fog"), run.read("bodies.center").tolist()


def test_a_script_plays_with_the_rules_and_seeks_exactly(backend):
    run, states = kinescene.load(GAME, backend=backend, plugins=[Referee]), {}
    for step in range(1, 181):
        run.step()
        states[step] = seen(run)
    assert states[1][0]["score"] == 0 and states[90][1] == "playing" and states[91][1] == "won"
    assert (
        states[180][0] == {"score": 5, "tint": pytest.approx((0, 0, 1, 1)), "cheers": 1}
        and states[180][2] == 3
    )
    assert 0 < states[180][3][0][0] < 7.5
    for step in (100, 170, 65, 125):
        run.seek(step / 60)
        assert seen(run) == states[step]


def test_a_script_that_fails_is_named():
    class Clumsy(Script):
        def step(self, tick):
            self.scene.fire("nothing")

    class Parrot(Script):
        def on_event(self, name, time):
            self.scene.fire(name)

    for plugin, message in ((Clumsy, "no event is named 'nothing'"), (Parrot, "for ever")):
        keys = {"scripts": [{"type": plugin.__name__.lower()}], "events": [{"name": "go", "time": 0}]}
        with pytest.raises(kinescene.KinesceneError, match=f"script '{plugin.__name__.lower()}'.*{message}"):
            kinescene.load(keys, backend="cpu", plugins=[plugin]).step()


def test_a_control_reads_held_keys_and_sticks():
    steer = {
        "type": "control",
        "name": "steer",
        "negative": ["left", "A"],
        "positive": "right",
        "gamepad": "left_x",
    }
    run, events = kinescene.load({"inputs": [steer], "vars": {"x": "input('steer')"}}, backend="cpu"), []
    for kind in ("press", "release"):
        run.on(f"steer.{kind}", lambda event: events.append(event.name[6:]))

    def after(*changes):
        for change in changes:
            run.press(*change)
        run.step()
        return run.get("vars.x")

    assert [after(("a", 1)), after(), after(("right", 1)), after(("a", 0)), after(("right", 0))] == [
        -1,
        -1,
        0,
        1,
        0,
    ]
    assert [after(("left", 1), ("left", 0)), after()] == [-1, 0]  # A tap between two steps.
    assert events == ["press", "release"] * 3
    assert [after(("gamepad.left_x", x)) for x in (0.1, 0.575, -1)] == pytest.approx([0, 0.5, -1])
    with pytest.raises(kinescene.KinesceneError, match="did you mean 'left_x'"):
        run.press("gamepad.leftx")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs `positive`"),
        ({"positive": "spcae"}, "not 'spcae'"),
        ({"gamepad": "z"}, "a gamepad has no 'z'"),
    ],
)
def test_a_wrong_control_is_named(keys, message):
    with pytest.raises(kinescene.SceneError, match=message):
        kinescene.load({"inputs": [{"type": "control", **keys}]}, backend="cpu")


@pytest.fixture
def levels(tmp_path):
    def write_levels(second=(), **action):
        rules = [{"when": "t >= 1", "do": [{"set": "vars.score", "to": 7}, {"scene": "two.yaml", **action}]}]
        one = {"background": "white", "vars": {"score": 0, "lives": 2}, "rules": rules}
        two = {"background": "white", "vars": {"score": 0, "lives": 9, "clock": {"value": 1, "sum": True}}}
        for name, keys in (("one", one), ("two", two | dict(second))):
            (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(keys))
        return tmp_path / "one.yaml"

    return write_levels


def test_a_rule_goes_to_another_scene_with_its_vars_and_a_seek_comes_back(levels):
    (run := kinescene.load(levels(transition="cut"), backend="cpu")).step(121)
    later = {"score": 7, "lives": 2, "clock": pytest.approx(1)}
    assert (run.title, run.get("vars"), run.time) == ("two", later, pytest.approx(121 / 60))
    run.seek(0.5)
    assert (run.title, run.get("vars")) == ("one", {"score": 0, "lives": 2})
    for time in (3, 121 / 60):
        run.seek(time)
    assert (run.title, run.get("vars"), simulation_of(run).steps) == ("two", later, 60)
    (run := kinescene.load(levels(carry="score"), backend="cpu")).step(121)
    assert (run.get("vars.score"), run.get("vars.lives")) == (7, 9)


@pytest.mark.parametrize("style", ["fade", "wipe"])
def test_a_transition_goes_to_black_and_back(levels, style):
    run, pictures = kinescene.load(levels(transition=style, transition_time=1), backend="cpu"), []
    for step in (60, 76, 91, 106, 121):
        run.seek(step / 60)
        pictures.append(run.picture((32, 18))[9, :, 0].astype(int))
    assert np.min([pictures[0], pictures[4]]) > 200 and not pictures[2].any()
    if style == "wipe":
        assert [(row > 200).tolist() for row in pictures[1::2]] == [
            [False] * 16 + [True] * 16,
            [True] * 16 + [False] * 16,
        ]
    else:
        assert all(60 < row.min() == row.max() < 200 for row in pictures[1::2])


@pytest.mark.parametrize(
    ("second", "action", "message"),
    [
        ({"rate": 30}, {}, "rate is 30"),
        ({}, {"carry": "clock"}, "has no var 'clock'"),
        ({"fgo": 1}, {}, "two.yaml:"),
    ],
)
def test_check_reads_the_scenes_that_rules_go_to(levels, cli, second, action, message):
    code, _, err = cli("check", levels(second, **action))
    assert code == 2 and message in err


def test_load_finds_a_broken_later_level(levels):
    with pytest.raises(kinescene.SceneError, match=r"two\.yaml:"):
        kinescene.load(levels({"fgo": 1}), backend="cpu")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("def __init__(self): pass", "could not be made"),
        ("def update(self, tick): pass", "a script's is `step`"),
        ("def step(self, tick): self.scene.set('n', 1)", "the script 'ref' failed.*write vars.n"),
    ],
)
def test_a_scripts_slips_are_named_even_if_it_has_no_file(body, message):
    exec(f"class Ref(Script):\n    {body}", names := {"Script": kinescene.Script, "__name__": "builtins"})
    with pytest.raises(kinescene.KinesceneError, match=message):
        kinescene.load(
            {"vars": {"n": 0}, "scripts": [{"type": "ref"}]}, backend="cpu", plugins=[names["Ref"]]
        ).step()
    with pytest.warns(UserWarning, match="Ref will not run"):
        kinescene.load({}, backend="cpu", plugins=[names["Ref"]])
