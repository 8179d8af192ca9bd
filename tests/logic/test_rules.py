"""Rules: when they fire, what they do, and that seeks and replays do the same."""

import numpy as np
import pytest

import kinescene
from kinescene.runtime.playback import simulation_of
from kinescene.runtime.scene_loader import SceneLoader
from support import FLOOR, GRAVITY

COUNT = {"set": "vars.n", "to": "var('n') + 1"}
SPARKS = {"type": "particles", "name": "sparks", "count": 50, "lifetime": 0.2}


def ruled(*rules, **keys):
    events = [{"name": "go"}, *keys.pop("events", ())]
    return kinescene.load(
        {"vars": {"n": 0, "x": 0}, "events": events, "rules": list(rules)} | keys, backend="cpu"
    )


def steps_of(run, event, steps):
    seen = []
    run.on(event, lambda each: seen.append(round(each.time * 60)))
    run.step(steps)
    return seen


def test_a_rule_fires_once_for_each_event_that_passes_its_condition():
    run = ruled({"event": "go", "when": "event('go').scale > 1", "do": COUNT})
    for scale in (2, 0.5, 3):
        run.fire("go", scale=scale)
    run.step()
    assert run.get("vars.n") == 2


def test_a_rule_with_no_event_fires_each_time_its_condition_has_turned_true_for_long_enough():
    run = ruled({"when": "fract(t + 0.001) >= 0.5", "for": 0.25, "do": {"fire": "go"}})
    assert steps_of(run, "go", 180) == [45, 105, 165]
    assert steps_of(ruled({"when": "fract(t) >= 0.5", "for": 0.6, "do": {"fire": "go"}}), "go", 180) == []
    assert steps_of(ruled({"do": {"fire": "go", "after": 0.5}}), "go", 90) == [30]
    assert steps_of(ruled({"when": "sin(9 * t) > 0", "once": True, "do": {"fire": "go"}}), "go", 90) == [1]


def test_two_rules_on_one_event_toggle_a_state():
    run = ruled(
        {"event": "go", "in": "dark", "do": {"state": "lit"}},
        {"event": "go", "in": "lit", "do": {"state": "dark"}},
        {"event": "state.lit", "do": COUNT},
        state="dark",
        fog="state('lit')",
    )
    seen = []
    for _ in range(3):
        run.fire("go")
        run.step()
        seen.append((run.get("state"), run.get("fog"), run.get("vars.n")))
    assert seen == [("lit", 1, 1), ("dark", 0, 1), ("lit", 1, 2)]
    run.set("state", "dark")
    assert run.get("state") == "dark"


def test_a_value_eases_and_a_later_set_takes_over():
    lights = [{"type": "point", "position": [0, 0, 0], "color": "black"}]
    actions = [
        {"set": key, "to": to, "over": 1, "ease": "linear"}
        for key, to in (("vars.x", 6), ("fog", 3), ("lights.0.position.y", 12), ("lights.0.color", "white"))
    ]
    run = ruled({"do": actions}, {"event": "go", "do": {"set": "vars.x", "to": -1}}, lights=lights)
    run.step(30)
    assert (run.get("vars.x"), run.get("fog"), run.get("lights.0.position")) == (3, 1.5, (0, 6, 0))
    assert run.get("lights.0.color")[0] == pytest.approx(1.055 * 0.5 ** (1 / 2.4) - 0.055)
    run.fire("go")
    run.set("fog", 0)
    run.step(60)
    assert (run.get("vars.x"), run.get("fog"), run.get("lights.0.position.y")) == (-1, 0, 12)


def test_a_fired_event_makes_its_burst_in_the_same_step_and_at_its_place(play, backend):
    emitter = {"speed": 0, "bursts": [{"event": "pop", "count": 5}]}
    rules = [{"event": "go", "do": {"fire": "pop", "position": "event('go').position + vec3(0, 1, 0)"}}]
    run = play(backend, events=[{"name": "go"}], rules=rules, effects=[SPARKS | {"emitter": emitter}])
    for x in (-2, 3):
        run.fire("go", (x, 0, 0))
    run.step()
    assert np.unique(run.read("sparks.position"), axis=0).tolist() == [[-2, 1, 0], [3, 1, 0]]


def test_a_rule_calls_commands_and_verbs(play, backend):
    balls = {"type": "bodies", "name": "balls", "bodies": [{"name": "mid", "shape": "sphere", "mass": 2}]}
    push = {"call": "balls.push", "body": "mid", "impulse": [0, "2 * var('n')", 0]}
    rules = [{"do": [push, {"call": "sparks.start", "after": 0.1}]}]
    run = play(backend, vars={"n": 3}, rules=rules, effects=[balls, SPARKS | {"autostart": False}])
    run.step(3)
    assert run.read("balls.center_velocity")[0] == pytest.approx([0, 3, 0]) and not len(
        run.read("sparks.position")
    )
    run.step(5)
    assert len(run.read("sparks.position"))


def test_a_finished_effect_is_an_event():
    burst = SPARKS | {"emitter": {"bursts": [{"count": 5}]}}
    (run := ruled({"event": "sparks.finished", "do": COUNT}, effects=[burst])).step(60)
    assert run.get("vars.n") == 1


def dropped(**keys):
    bodies = [
        {"name": name, "shape": "sphere", "size": 0.2, "position": [x, 0.1 + height, 0]}
        for name, x, height in (("low", -1, 0.4), ("high", 1, 1.225))
    ]
    effect = {"type": "bodies", "name": "balls", "bodies": bodies}
    return {"forces": [GRAVITY], "colliders": [FLOOR | {"name": "floor"}], "effects": [effect]} | keys


def test_a_collision_is_an_event_with_its_place_and_speed_a_fixed_time_later(play, backend):
    keep = [
        {"set": f"vars.{name}", "to": to}
        for name, to in (
            ("speed", "event('balls.collision').speed"),
            ("at", "event('balls.collision').position"),
            ("when", "t"),
        )
    ]
    rules = [{"event": "balls.collision", "where": {"body": "high", "other": "floor"}, "do": [*keep, COUNT]}]
    run = play(backend, **dropped(vars={"speed": 0, "at": [0, 0, 0], "when": 0, "n": 0}, rules=rules))
    run.step(60)
    assert run.get("vars.n") == 1 and run.get("vars.speed") == pytest.approx(4.9, rel=0.03)
    assert run.get("vars.at") == pytest.approx((1, 0, 0), abs=0.01)
    delay = 1 if backend == "cpu" else 3  # pymunk's and NumPy's collisions need no reading back.
    assert run.get("vars.when") * 60 == pytest.approx(29.5 + delay, abs=1)  # It falls for half a second.


def test_a_broken_joint_is_an_event(play, backend):
    effect = {
        "type": "bodies",
        "bodies": [{"name": "load", "mass": 10}],
        "joints": [{"type": "ball", "body": "load", "break_force": 50}],
    }
    rules = [{"event": "bodies.break", "where": {"joint": 0}, "do": COUNT}]
    (run := play(backend, vars={"n": 0}, rules=rules, forces=[GRAVITY], effects=[effect])).step(30)
    assert run.get("vars.n") == 1


def bricks(*rules):
    """A ball rattles in a narrow gap, so it hits the brick again before the first hit is heard of."""
    bodies = [
        {"name": "brick", "fixed": True, "position": [0.61, 0, 0]},
        {"name": "ball", "shape": "sphere", "size": 0.2, "velocity": [1.5, 0, 0], "bounce": 1},
    ]
    wall = {"type": "plane", "point": [-0.11, 0, 0], "normal": [1, 0, 0]}
    return {
        "vars": {"n": 0},
        "colliders": [wall],
        "effects": [{"type": "bodies", "bodies": bodies}],
        "rules": rules,
    }


@pytest.mark.parametrize("space", ["3d", "2d"])
@pytest.mark.parametrize(("first", "second"), [("body", "other"), ("other", "body")])
def test_a_fixed_brick_scores_once_and_goes_whichever_way_round_it_is_asked_for(
    play, backend, space, first, second
):
    remove = {"call": "bodies.remove", "body": f"event('bodies.collision').{second}"}
    rule = {"event": "bodies.collision", "where": {first: "ball", second: "brick"}, "do": [COUNT, remove]}
    (run := play(backend, space=space, **bricks(rule))).step(120)
    assert run.get("vars.n") == 1 and run.read("bodies.center")[:, 0].min() > 1.5
    run.effect("bodies").place("brick")
    run.effect("bodies").place("ball", (3, 0, 0), velocity=(-3, 0, 0))
    run.step(60)
    assert run.get("vars.n") == 2


def test_a_take_replays_an_edit_when_it_was_made_though_it_has_since_been_saved(write, tmp_path):
    def scene(gain):
        return {
            "vars": {"n": 0},
            "rules": [{"event": "go", "do": {"set": "vars.n", "to": f"var('n') + {gain}"}}],
        }

    events = {"events": [{"name": "go", "time": 0, "every": 0.1}]}
    run = kinescene.load(
        path := write(None, **scene(1), **events), backend="cpu", record=tmp_path / "take.jsonl"
    )
    run.step(30)
    path.write_text(write(None, **scene(10), **events).read_text())
    with simulation_of(run).lifecycle.trying(SceneLoader("cpu").read(path)):
        pass
    run.step(30)
    run.close()
    (replay := kinescene.load(path, backend="cpu", performance=tmp_path / "take.jsonl")).step(60)
    assert replay.get("vars.n") == run.get("vars.n") == 55


def game():
    """Each collision makes the next, so a report that came a step early or late would show."""
    hit = "event('balls.collision')"
    do = [
        COUNT,
        {"call": "balls.push", "body": f"{hit}.body", "impulse": [0.1, "3 + sin(40 * t)", 0], "after": 0.05},
        {"set": "gravity.value.y", "to": "-8 - mod(var('n'), 3)", "over": 0.7},
    ]
    rules = [
        {"event": "balls.collision", "do": do},
        {"event": "zone.enter", "do": {"set": "vars.sum", "to": "var('sum') + t"}},
        {
            "when": "var('n') >= 3",
            "for": 0.5,
            "do": [{"state": "late"}, {"set": "floor.visible", "to": True}],
        },
    ]
    sensors = [{"name": "zone", "position": [0, 0.5, 0], "size": [9, 0.01, 9]}]
    keys = dropped(vars={"n": 0, "sum": 0}, rules=rules, sensors=sensors, state="early", duration=9)
    for body in keys["effects"][0]["bodies"]:
        body["mass"] = 1
    return keys


def state_of(run):
    return run.get("vars"), run.get("state"), run.get("floor.visible"), run.read("balls.center").tolist()


def test_seeks_give_what_playing_gives_however_reports_are_collected(play, backend):
    played, expected = play(backend, **game()), {}
    for step in range(1, 241):
        played.step()
        played.wait()
        expected[step] = state_of(played)
    assert expected[240][0]["n"] > 6 and expected[240][0]["sum"] > 0 and expected[240][1:3] == ("late", True)
    run = play(backend, **game())
    for step in (240, 200, 70, 130, 20, 239, 181):
        run.seek(step / 60)
        assert state_of(run) == expected[step], step
    if backend != "cpu":
        assert simulation_of(run).upkeep.checkpoints.saved


def test_a_performance_keeps_only_what_came_from_outside(play, write, backend, tmp_path):
    keys = game()
    keys["inputs"] = [{"type": "control", "name": "kick", "positive": "space"}]
    keys["rules"].append(
        {"event": "kick.press", "do": {"call": "balls.push", "body": "low", "impulse": [1, 1, 0]}}
    )
    path, take = write(None, **keys), tmp_path / "take.jsonl"
    run = kinescene.load(path, backend=backend, record=take)
    for step in range(150):
        (run.press if step % 40 < 5 else run.release)("space")
        run.set("vars.sum", 100) if step == 77 else None
        run.step()
    run.close()
    assert '"call"' not in take.read_text()
    (replay := kinescene.load(path, backend=backend, performance=take)).step(150)
    assert state_of(replay) == state_of(run)
    replay.seek(1)
    replay.seek(2.5)
    assert state_of(replay) == state_of(run)


@pytest.mark.parametrize(
    ("key", "to", "was"),
    [
        ("sparks.count", 20, 50),
        ("sparks.emitter.spread", "1 + 1", 0),
        ("label.text", "B", "A"),
        ("fog", 2, 0),
    ],
)
def test_a_restart_undoes_what_a_rule_has_set(key, to, was):
    effects = [SPARKS | {"emitter": {}}, {"type": "text", "name": "label", "text": "A"}]
    run = ruled({"when": "t > 0.2", "do": {"set": key, "to": to}}, effects=effects, fog="t")
    run.step(20)
    assert run.get(key) == (2 if to == "1 + 1" else to)
    run.seek(0)
    assert run.get(key) == was


@pytest.mark.parametrize(
    "rules",
    [
        [{"name": "echo", "event": "go", "do": [{"fire": "go"}, {"fire": "go"}]}],
        [{"name": "echo", "event": "go", "do": [{"fire": "go", "after": 0.01}] * 9}],
        [
            {"name": "echo", "when": "var('x') == 0", "do": {"set": "vars.x", "to": 1}},
            {"when": "var('x') == 2", "do": {"set": "vars.x", "to": 0}},
            {"when": "var('x') == 1", "do": {"set": "vars.x", "to": 2}},
        ],
    ],
)
def test_a_rule_that_would_fire_for_ever_is_stopped_and_named(rules):
    run = ruled(*rules, {"event": "tick", "do": COUNT}, events=[{"name": "tick", "every": 0.1}])
    run.fire("go")
    with pytest.warns(RuntimeWarning, match="the rule 'echo' was stopped"):
        run.step(60)
    assert run.get("vars.n") == 10


def test_an_action_that_fails_is_reported_and_the_rest_go_on(write):
    text = "vars: {n: 0}\neffects: [{type: bodies, bodies: [{}]}]\nrules:\n- do:\n"
    text += "  - {call: bodies.remove, body: \"7 + var('n')\"}\n  - {set: vars.n, to: 1}"
    run = kinescene.load(write(text), backend="cpu")
    with pytest.warns(RuntimeWarning, match=":5: .*no body 7"):
        run.step()
    assert run.get("vars.n") == 1


def test_an_edit_keeps_vars_and_fires_no_rule_again():
    run = ruled({"do": COUNT}, effects=[SPARKS])
    run.step(5)
    run.set("sparks.count", 30)
    run.step(5)
    assert run.get("vars.n") == 1


def test_warming_up_fires_no_rule():
    (run := ruled({"event": "go", "do": COUNT}, effects=[SPARKS])).warm_up((16, 16))
    run.step(5)
    assert run.get("vars.n") == 0


HEAD = """vars: {n: 0, title: Hi, clock: t * 2}
state: playing
events: [{name: go}]
effects: [{type: bodies, name: balls, bodies: [{name: ball}]}, {type: particles, name: sparks}]
rules:
"""


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("{event: og, do: {fire: go}}", "event: no event is named 'og'"),
        ("{event: balls.colision, do: {fire: go}}", "did you mean 'balls.collision'"),
        ("{in: palying, do: {fire: go}}", "in: no state is named 'palying'; did you mean"),
        ("{when: \"state('won')\", do: {fire: go}}", "no state is named 'won'"),
        ("{when: \"sensor('goal').count\", do: {fire: go}}", "no sensor is named 'goal'"),
        ("{when: p.x > 1, do: {fire: go}}", "same for every point"),
        ("{do: {fire: goo}}", "nothing hears the event 'goo'; did you mean 'go'"),
        ("{do: {fier: go}}", "needs one of the keys"),
        ("{do: {fire: go, state: won}}", "does one thing"),
        ("{do: {fire: go, positon: [0, 0, 0]}}", "did you mean 'position'"),
        ("{do: {set: vars.m, to: 1}}", "set: no var is named 'm'"),
        ("{do: {set: vars.n, to: red}}", "to: unknown name 'red'"),
        ("{do: {set: vars.n, to: \"input('pad')\"}}", "no input is named 'pad'"),
        ("{do: {set: vars.clock, to: 1}}", "follows a formula"),
        ("{do: {set: vars.title, to: a, over: 1}}", "cannot be eased"),
        ("{do: {set: sparks.colr, to: red}}", "did you mean 'color'"),
        ("{do: {set: sprks.color, to: red}}", "did you mean 'sparks'"),
        ("{do: {set: sparks.count, to: -1}}", "to: must be at least 1"),
        ("{do: {set: sparks.count, to: 5, over: 1}}", "cannot be eased"),
        ("{do: {set: fog, to: 1, over: 1, ease: bouncy}}", "unknown easing"),
        ("{do: {set: seed, to: 1}}", "cannot set 'seed'"),
        ("{do: {call: balls.psuh}}", "did you mean 'push'"),
        ("{do: {call: balls.push, body: ball}}", "push needs `impulse`"),
        ("{do: {call: balls.remove, body: bal}}", "did you mean 'ball'"),
        ("{do: {call: balls.remove, body: ball, hard: 1}}", "takes no such key"),
        ("{do: {call: balls.push, body: ball, impulse: \"vec3(var('q'))\"}}", "no var is named 'q'"),
        ("{event: balls.collision, where: {body: bal}, do: {fire: go}}", "nothing is named 'bal'"),
        ("{event: balls.collision, where: {bdy: 1}, do: {fire: go}}", "did you mean 'body'"),
        ("{do: {set: vars.n, to: n + 1}}", r"write var\('n'\)"),
        ("{do: {set: n, to: 1}}", "write vars.n"),
        ("{do: {set: vars.n, to: max(1, 2)}}", "needs quotes"),
        ("{when: t = 1, do: {fire: go}}", "write =="),
        ("{do: {set: vars.title, to: \"var('n') + 1\"}}", "takes no formula"),
        ("{do: {call: balls.add, name: bal}}", "did you mean 'ball'"),
        ("{event: balls.collision, where: {body: 9}, do: {fire: go}}", "there is no body 9"),
        ("{event: balls.collision, where: {body: sparks}, do: {fire: go}}", "goes under `other`"),
        ("{do: {sound: ding.wav}}", "no file 'ding.wav'"),
        ("{do: {scene: next.yaml}}", "no file 'next.yaml'"),
    ],
)
def test_a_wrong_name_in_a_rule_is_found_at_its_line(write, rule, message):
    with pytest.raises(kinescene.SceneError, match=f":6: rules.*{message}"):
        kinescene.load(write(f"{HEAD}- {rule}"), backend="cpu")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vars": {"n": 0, "m": "n + 1"}}, "read as text"),
        ({"effects": [{"type": "text", "text": "{vars.n}"}]}, "just a var's name"),
        ({"effects": [{"type": "text", "text": "{n * 10}"}]}, "just a var's name"),
        (
            {"state": "playing", "rules": [{"in": "playing", "do": {"state": "palying"}}]},
            "did you mean 'playing'",
        ),
    ],
)
def test_a_likely_slip_is_warned_of(keys, message):
    with pytest.warns(RuntimeWarning, match=message):
        kinescene.load({"vars": {"n": 0}} | keys, backend="cpu")
