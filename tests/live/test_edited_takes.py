"""A performance that was edited by hand is played, or refused at its line."""

import json
import random

import pytest

import kinescene
from support import ROOT

FOLDER = ROOT / "tests/release/c13b09a"
LINES = [json.loads(line) for line in (FOLDER / "take.jsonl").read_text("utf-8").splitlines()]


def places_in(node, depth=0):
    for key in (
        node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) and depth < 5 else ()
    ):
        yield node, key
        yield from places_in(node[key], depth + 1)


def play(lines, folder):
    (folder / "take.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    scene = FOLDER / "contract/performed.yaml"
    return kinescene.load(
        scene, backend="cpu", plugins=[scene.parent / "plugins"], performance=folder / "take.jsonl"
    )


@pytest.mark.parametrize(
    "readings",
    [
        {"mouse": [1]},
        {"mouse": {"position": "left"}},
        {"input dice": ["0.5", {}]},
        {"events": [1]},
        {"steps left": "1"},
    ],
)
def test_a_reading_of_the_wrong_type_is_refused_at_its_line(tmp_path, readings):
    with pytest.raises(kinescene.SceneError, match=r"take\.jsonl:3: the reading .* wrong type"):
        play([*LINES[:2], [1, [], readings]], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_no_slip_gives_a_traceback(tmp_path, seed):
    chance, refused = random.Random(seed), 0
    for _ in range(30):
        lines = json.loads(json.dumps(LINES[: chance.randrange(1, 30)]))
        holder, key = chance.choice(list(places_in(lines[-1])))
        holder[key] = chance.choice(["a", None, [], {}, True, -1.5, [[1]]])
        try:
            scene = play(lines, tmp_path)
            scene.step(len(lines) + 3)
        except kinescene.KinesceneError:
            refused += 1
    assert refused > 15
