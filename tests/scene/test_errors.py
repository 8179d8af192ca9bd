import pickle

import pytest

from kinescene.errors import ContextLost, OutOfVideoMemory, Place, SceneError
from support import particle


def test_an_error_gives_file_line_key_and_a_suggestion(refusal):
    message = refusal("effects:\n  - type: particles\n    emitter:\n      veloctiy: [0, 1, 0]\n")
    assert message.endswith(
        "scene0.yaml:4: effects[0].emitter.veloctiy: unknown key; did you mean 'velocity'?"
    )


def test_all_of_a_files_errors_come_at_once(refusal):
    text = (
        "rate: fast\nrate: 2\nforces:\n  - {type: gravty}\n  - {type: drag, rate: -1}\nbackground: #ff8800\n"
    )
    assert [line.split(".yaml:")[1].split(":")[0] for line in refusal(text).splitlines()] == [
        "1",
        "2",
        "4",
        "5",
        "6",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("forces: [{type: gravty}]", "1: forces[0].type: unknown force 'gravty'; did you mean 'gravity'?"),
        ("forces: [{type: particles}]", "that is a type of effect"),
        ("forces: [gravity]", "expected a mapping such as {type: gravity}"),
        ("forces: [{value: 1}]", "this force needs a type"),
        ("forces: [{type: field}]", "formula: this key is required"),
        ("forces: [{type: gravity, value: [0, 1]}]", "two parts need space: 2d"),
        ("forces: [{type: drag, rate: p.x}]", "the same for every point"),
        ("forces: [{type: drag, rate: {keys: [[2, 0], [1, 1]]}}]", "time order"),
        ("forces: [{type: drag, rate: {keys: [[0, 0]], ease: smoth}}]", "did you mean 'smooth'?"),
        ("forces: [{type: drag, rate: \"input('knob')\"}]", "no input is named 'knob'"),
        (
            "forces: [{type: drag, affects: [partcles]}]\neffects: [{type: particles}]",
            "did you mean 'particles'?",
        ),
        ("colliders: [{type: plane, normal: [0, 0, 0]}]", "a direction cannot be zero"),
        ("effects: [{type: particles, count: 0}]", "must be at least 1, not '0'"),
        ("effects: [{type: particles, count: 2.5}]", "whole number"),
        ("effects: [{type: particles, count: true}]", "expected a number"),
        ("effects: [{type: particles, lifetime: 0}]", "must be above 0"),
        ("effects: [{type: particles, color: ornage}]", "did you mean 'orange'?"),
        ("effects: [{type: particles, blend: add}]", "'add' is not a choice"),
        ("effects: [{type: particles}, {type: particles}]", "two effects are named 'particles'"),
        (
            "effects: [{type: particles}, {type: vectors, source: particles.velocty}]",
            "did you mean 'velocity'?",
        ),
        ("effects: [{type: vectors, source: wind}]", "no force or channel is named 'wind'"),
        ("effects: [{type: vectors}]", "give a source or a formula"),
        ("camera: {position: [0, 0, 0], target: [0, 0, 0]}", "its own target"),
        ("hotkey: space", "one letter"),
        ("", "the file is empty"),
        ("- a", "expected keys"),
        ("name: a\neffects: [\n", "not valid YAML"),
    ],
)
def test_mistakes_are_explained(refusal, text, message):
    assert message in refusal(text)


def test_two_scenes_may_not_claim_one_key(cli, write):
    first, second = write("hotkey: x"), write("name: Other\nhotkey: X")
    for verb in ("run", "check"):
        code, _, err = cli(verb, first, second)
        assert (code, err.strip()) == (2, f"{second}:2: hotkey: 'x' is already the hotkey of {first}:1")


def test_a_wrong_set_names_the_option(cli, write):
    scene = write(effects=[particle(name="sparks")])
    assert (
        "--set spraks.count: nothing is named 'spraks'; did you mean 'sparks'?"
        in cli("check", scene, "--set", "spraks.count=5")[2]
    )
    assert (
        "--set sparks.count: effects[0].count: expected a number"
        in cli("check", scene, "--set", "sparks.count=x")[2]
    )


@pytest.mark.parametrize("error", [SceneError.at(Place("a", 1), "no"), ContextLost(), OutOfVideoMemory("it")])
def test_an_error_can_be_sent_to_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
