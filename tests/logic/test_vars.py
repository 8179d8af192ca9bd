"""Vars: their kinds, those that follow a formula, and all the ways to reach them."""

import math

import numpy as np
import pytest

import kinescene
from kinescene.params.variable import filled


def scene(**variables):
    return kinescene.load({"vars": variables}, backend="cpu")


def test_a_var_is_a_number_a_vector_a_colour_or_text():
    run = scene(
        score=3, place=[1, 2, 3], tint="red", title="Level 1 (easy)", date="2027-01-02", mode="bass", on=True
    )
    assert run.get("vars") == {
        **{"score": 3, "place": (1, 2, 3), "tint": pytest.approx((1, 0, 0, 1)), "on": 1},
        **{"title": "Level 1 (easy)", "date": "2027-01-02", "mode": "bass"},
    }
    run.set("vars.place.y", 7)
    run.set("vars.tint", [0, 255, 0])
    run.set("vars.title", 12)
    assert (run.get("vars.place"), run.get("vars.tint.1"), run.get("vars.title")) == ((1, 7, 3), 1, "12")


def test_formulas_read_vars_on_every_backend(play, backend):
    particles = {"type": "particles", "count": 4, "color": "var('tint')", "lifetime": 9}
    field = {"type": "field", "formula": "var('push') * var('gain') + 0 * p"}
    run = play(
        backend, vars={"gain": 2, "push": [1, 0, -2], "tint": "cyan"}, forces=[field], effects=[particles]
    )
    before = (run.step(), run.read("particles.velocity"))[1]
    run.step(30)
    run.set("vars.gain", -1)
    run.step(30)
    assert run.read("particles.velocity") - before == pytest.approx(np.tile([0.5, 0, -1], (4, 1)), abs=1e-4)


@pytest.mark.parametrize("rate", [24, 60, 240])
def test_a_lag_and_a_sum_follow_their_closed_forms(rate):
    variables = {
        "twice": "2 * var('area')",  # It is listed before what it reads.
        "goal": 0,
        "slow": {"value": "var('goal')", "lag": 0.5},
        "area": {"value": "3 * t * t", "sum": True},
        "fuel": {"value": -2, "sum": True, "start": 3, "range": [0.5, 3]},
        "there": {"value": "vec2(4, 5) + 0 * t", "lag": 9},
    }
    run = kinescene.load({"rate": rate, "vars": variables}, backend="cpu")
    assert run.get("vars.there") == (4, 5)
    run.set("vars.goal", 1)
    run.step(rate)
    assert run.get("vars.slow") == pytest.approx(1 - math.exp(-2), abs=1e-9)
    assert (run.get("vars.area"), run.get("vars.twice")) == pytest.approx((1, 2), abs=1e-3)
    assert run.get("vars.fuel") == pytest.approx(1)
    run.step(rate)
    assert run.get("vars.fuel") == 0.5


def test_an_override_keeps_the_range_and_a_set_is_held_to_it():
    keys = {"vars": {"gain": {"value": 1, "range": [0, 2], "help": "How hard."}}}
    run = kinescene.load(keys, backend="cpu", overrides={"vars.gain": 1.5})
    assert run.get("vars.gain") == 1.5
    run.set("vars.gain", 9)
    assert run.get("vars.gain") == 2
    for overrides, message in (
        ({"vars.gian": 1}, "did you mean 'gain'"),
        ({"vars.gain": 3}, "outside its range"),
    ):
        with pytest.raises(kinescene.SceneError, match=message):
            kinescene.load(keys, backend="cpu", overrides=overrides)


def test_a_setting_lasts_through_a_seek_and_a_count_does_not():
    rules = [{"event": "tick", "do": {"set": "vars.count", "to": "var('count') + 1"}}]
    keys = {"vars": {"setting": 1, "count": 0}, "events": [{"name": "tick", "every": 1}], "rules": rules}
    (run := kinescene.load(keys, backend="cpu")).step(100)
    run.set("vars.setting", 5)
    run.set("vars.count", 50)
    run.seek(0.5)
    assert run.get("vars") == {"setting": 5, "count": 1}


def test_what_a_var_moves_has_a_velocity(play):
    pusher = {"type": "plane", "point": "vec3(0, var('height'), 0)"}
    dust = {"type": "particles", "count": 1, "emitter": {"position": [0, 0.05, 0], "speed": 0}}
    run = play("cpu", vars={"height": {"value": 2, "sum": True}}, colliders=[pusher], effects=[dust])
    run.step(20)
    assert run.read("particles.velocity")[0, 1] == pytest.approx(2, rel=1e-3)


def test_braces_are_filled_only_where_they_name_a_var():
    values = {"n": 7.0, "x": 2 / 3, "name": "Ada", "big": 1234567.0}
    text = "{n} {n:03d} {x} {x:.1f} {x:.0%} {big:,} {name} {other} {} {{n}}"
    assert filled(text, values) == "7 007 0.67 0.7 67% 1,234,567 Ada {other} {} {7}"


def test_text_shows_its_vars(play):
    shown = [
        play(
            "compute",
            vars={"score": 0, "who": "Olive"},
            effects=[{"type": "text", "text": text, "screen": True}],
        )
        for text in ("{who}: {score}", "Olive: 12")
    ]
    shown[0].set("vars.score", 12)
    pictures = [run.picture((160, 90)) for run in shown]
    assert pictures[0][..., :3].any() and (pictures[0] == pictures[1]).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vars: {a: 1}\nfog: var('b')", r":2: fog: no var is named 'b'"),
        ("vars: {a: hello}\nfog: var('a')", "is text, which formulas cannot read"),
        ("vars:\n  a: {value: \"inptu('x')\"}", r":2: vars.a: .*write `type: text`"),
        ("vars:\n  a: \"input('x')\"", r":2: .*no input is named 'x'"),
        ("vars:\n  a: {valeu: 1}", r":2: .*did you mean 'value'"),
        ("vars: {a: [1]}", "two to four parts"),
        ("vars: {a b: 1}", "letters, digits and _"),
        ("vars: {a: }", "needs a value"),
        ("vars: {a: {value: 1, lag: 1, sum: true}}", "not both"),
        ("vars: {a: 1}\neffects: [{type: text, text: '{a:zz}'}]", "no such form"),
    ],
)
def test_a_wrong_var_is_named(write, text, message):
    with pytest.raises(kinescene.SceneError, match=message):
        kinescene.load(write(text), backend="cpu")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("vars.scroe", 1, "did you mean 'score'"),
        ("vars.score", "many", "expected a number"),
        ("vars.score.x", 1, "has no part"),
        ("vars.clock", 1, "follows a formula"),
        ("vars.tint", "#ff000080", "no opacity"),
    ],
)
def test_a_wrong_set_is_refused(key, value, message):
    with pytest.raises(kinescene.KinesceneError, match=message):
        scene(score=0, clock="t * 2", tint="red").set(key, value)
