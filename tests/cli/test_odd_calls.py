"""Commands and calls that are wrong, too large, repeated or interrupted."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kinescene
from desktop import window
from kinescene.errors import UsageError
from kinescene.runtime.live.patches import changes_between, patched
from support import as_json, particle

TANK = {"type": "liquid", "fill": [{"shape": "box", "size": [1, 1, 1]}]}
# The signal's handler runs inside a finalizer, where Python ignores what is raised.
UNLUCKY = """
import signal
from kinescene import Effect

class _Litter:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

class Unlucky(Effect):
    def setup(self, stage):
        pass

    def step(self, tick):
        if tick.step == 2:
            _Litter()
"""


@pytest.mark.parametrize(
    ("effect", "code", "key"),
    [
        (TANK | {"spacing": 0.002}, 2, "spacing"),
        ({"type": "smoke", "resolution": 400}, 2, "resolution"),
        ({"type": "smoke", "resolution": 200}, 0, "resolution"),
        (TANK | {"spacing": 0.02}, 0, ""),
    ],
)
def test_check_refuses_what_can_never_start_and_warns_of_what_needs_a_larger_budget(
    cli, write, effect, code, key
):
    found, _, err = cli(
        "check", write(effects=[effect | {"size": [1, 1, 1]} if "resolution" in effect else effect])
    )
    assert found == code
    assert (f": {key}: " in err and err.count("would fit") == 1) if key else not err
    assert ("warning" in err) == (code == 0 and bool(key))


def test_check_weighs_against_the_budget_in_the_environment(cli, write, monkeypatch):
    monkeypatch.setenv("KINESCENE_MEMORY_BUDGET", "1")
    result = as_json(cli("check", write(effects=[{"type": "particles", "count": 2**16}]), "--json"))
    assert "at least 4 MB" in result["warnings"][0]


def test_a_set_that_is_given_twice_must_still_fit_one_scene(cli, write):
    scene, twice = write(effects=[particle()]), ["--set", "p.count=2"] * 2
    assert cli("check", write(effects=[]), *twice)[0] == 2
    assert cli("check", scene, write(effects=[]), *twice)[0] == 0


@pytest.fixture
def take(write, tmp_path):
    """A scene, and a take of it with 50 particles."""
    scene, path = (
        write(effects=[{"type": "particles", "name": "p", "emitter": {"rate": 999}}]),
        tmp_path / "take.jsonl",
    )
    kinescene.load(scene, backend="cpu", overrides={"p.count": 50}, record=path).close()
    return scene, path


def with_header(path, **keys):
    header, *rest = path.read_text("utf-8").splitlines(keepends=True)
    path.write_text("".join([json.dumps(json.loads(header) | keys) + "\n", *rest]))


@pytest.mark.parametrize(
    ("options", "count"), [((), 25), (("--set", "p.count=80"), 40), (("--quality", "high"), 50)]
)
def test_a_commands_own_options_win_over_those_of_a_take(cli, take, options, count):
    with_header(take[1], quality=0.5)
    call = ["--backend", "cpu", "--steps", "30", "--out", "a.npz", "--json"]
    result = as_json(cli("simulate", take[0], "--performance", take[1], *call, *options))
    assert result["channels"]["p.age"] == [count]


@pytest.mark.parametrize("keys", [{"rate": 0}, {"rate": float("nan")}, {"quality": -1}])
def test_a_take_with_an_impossible_header_is_refused(cli, take, keys):
    with_header(take[1], **keys)
    code, _, err = cli("render", take[0], "--performance", take[1], "--out", "a.mp4")
    assert code == 2 and f"{next(iter(keys))}: this is missing or damaged" in err


def test_a_recorded_edit_keeps_a_key_that_was_added_empty():
    assert patched({}, changes_between({}, {"ground": None})) == {"ground": None}


def test_a_film_too_long_to_count_is_refused(cli):
    assert cli("render", "fountain", "--duration", "1e30", "--out", "a.mp4")[0] == 2


def test_an_input_is_recorded_whatever_follows_the_effects(cli, write, tmp_path):
    np.save(tmp_path / "clip.npy", np.full((5, 24, 32), 1000, np.uint16))
    follows = {"follow": "p"}
    scene = write(
        inputs=[{"type": "depth", "file": "clip.npy"}],
        effects=[particle()],
        camera=follows,
        colliders=[{"type": "sphere"} | follows],
        anchors=[{"name": "a"} | follows],
    )
    assert as_json(cli("record", scene, "--out", "frames", "--duration", 0.1, "--json"))["frames"] == 3


@pytest.mark.parametrize(("kind", "name"), [("scene", "null"), ("scene", "_"), ("effect", "null")])
def test_what_is_new_is_sound_whatever_its_name(cli, kind, name):
    assert cli("new", kind, name)[0] == 0
    assert cli("check", f"{name}.yaml", *["--plugins", "plugins"] * (kind == "effect"))[0] == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda scene: scene.step(1.5),
        lambda scene: scene.picture(64),
        lambda scene: scene.picture((10.5, 8)),
        lambda scene: kinescene.video(scene, size=(16.5, 16)),
        lambda scene: kinescene.video("fountain"),
        lambda scene: kinescene.load({}, overrides=["seed=1"]),
        lambda scene: kinescene.load({}, memory_budget=float("inf")),
    ],
)
def test_a_wrong_call_is_a_usage_error(call):
    with pytest.raises(UsageError):
        call(kinescene.load({}, backend="cpu"))


def test_a_size_may_be_any_two_whole_numbers():
    scene = kinescene.load({})
    assert [scene.picture(size).shape for size in ([8, 4], np.array([8, 4]), (8.0, 4))] == [(4, 8, 4)] * 3


@pytest.mark.slow
def test_a_signal_that_a_finalizer_swallows_still_closes_the_window(write, tmp_path):
    (tmp_path / "unlucky.py").write_text(UNLUCKY)
    with window(tmp_path, write(effects=[{"type": "unlucky"}]), "--plugins", tmp_path) as shown:
        assert shown.process.wait(20) == 130
        assert "KeyboardInterrupt" not in shown.log.read_text("utf-8")


def test_every_warns_that_it_does_nothing_to_an_npz(cli, write):
    code, _, err = cli("simulate", write(effects=[particle()]), "--steps", 2, "--every", 2, "--out", "a.npz")
    assert code == 0 and "--every has no effect" in err


def test_a_pattern_that_the_shell_left_is_expanded(cli, write, tmp_path):
    paths = [write(name="A"), write(name="B")]
    (tmp_path / "odd[1].yaml").write_text("name: Odd")
    code, out, _ = cli("check", "scene*.yaml", "odd[1].yaml")
    assert (code, out.split()[::2]) == (0, [*(f"{path.name}:" for path in paths), "odd[1].yaml:"])
    assert "no such file" in cli("check", "*.yml")[2]
    assert "matches 2 scenes" in cli("render", "scene?.yaml", "--out", "a.png")[2]


def test_a_render_is_kept_if_the_old_file_is_open_elsewhere(cli, write, tmp_path, monkeypatch):
    def as_on_windows(self, target):
        raise PermissionError(13, "Access is denied")

    for name in ("a.png", "a-2.png"):
        (tmp_path / name).write_bytes(b"old")
    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with (tmp_path / "a.png").open("rb"):
        code, _, err = cli("render", write(background="red"), "--out", "a.png", "--size", "8x8")
    assert code == 1 and "Another program may have it open. The new one is a-3.png" in err
    assert Image.open(tmp_path / "a-3.png").getpixel((4, 4)) == (255, 0, 0)
    assert [(tmp_path / name).read_bytes() for name in ("a.png", "a-2.png")] == [b"old"] * 2
