import numpy as np
import pytest
from PIL import Image

from support import GRAVITY, USABLE_BACKENDS, as_json, command, lit, particle


def test_simulate_writes_live_float32_channels(cli, write, backend):
    scene = write(forces=[GRAVITY], effects=[{"type": "particles", "name": "sparks", "emitter": {"rate": 1}}])
    result = as_json(
        cli(
            "simulate",
            scene,
            "--steps",
            60,
            "--out",
            "a/b.npz",
            "--backend",
            backend,
            "--set",
            "sparks.emitter.rate=20",
            "--json",
        )
    )
    assert (result["backend"], result["time"]) == (backend, 1)
    with np.load("a/b.npz") as arrays:
        assert (arrays["sparks.position"].shape, arrays["sparks.velocity"].dtype) == ((20, 3), np.float32)
        assert arrays["sparks.velocity"][:, 1] == pytest.approx(-9.8 * arrays["sparks.age"], abs=1e-4)


def test_render_shows_the_time_asked_for(cli, write):
    scene = write(space="2d", effects=[particle(velocity=(2, 0, 0), size=0.5)])
    assert cli("render", scene, "--out", "frame.png", "--time", 1.5, "--size", "120x100")[0] == 0
    picture = np.asarray(Image.open("frame.png"))
    assert picture.shape == (100, 120, 3)
    assert lit(picture)[0].mean() == pytest.approx(89.5)


def test_a_new_effect_runs_as_it_is(cli, backend):
    assert as_json(cli("new", "effect", "embers", "--json"))["files"] == [
        "embers.yaml",
        "plugins/embers.py",
        "plugins/embers.glsl",
    ]
    code, _, err = cli(
        "render",
        "embers.yaml",
        "--plugins",
        "plugins",
        "--backend",
        backend,
        "--out",
        "e.png",
        "--time",
        0.5,
        "--size",
        "160x90",
    )
    assert code == 0, err
    assert len(lit(np.asarray(Image.open("e.png")), 60)[0]) > 100


def test_new_never_overwrites(cli, tmp_path):
    assert cli("new", "scene", "mine")[0] == cli("check", "mine.yaml")[0] == 0
    (tmp_path / "mine.yaml").write_text("precious")
    assert cli("new", "effect", "mine")[0] == 2
    assert (tmp_path / "mine.yaml").read_text("utf-8") == "precious"
    assert not (tmp_path / "plugins").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("render fountian --out a.png", "did you mean 'fountain'?"),
        ("render fountain --out a.bmp", "expected"),
        ("render fountain --out a.png --size big", "WIDTHxHEIGHT"),
        ("render fountain --out a.png --time -1", "negative"),
        ("render fountain --out a.png --backend gpu", "unknown backend 'gpu'"),
        ("check fountain --set nonsense", "KEY=VALUE"),
        ("check fountain --plugins nowhere", "no folder"),
        ("new effect ../up", "will not do"),
        ("list partcles", "did you mean 'particles'?"),
        ("frobnicate", "No such command"),
    ],
)
def test_a_wrong_call_exits_2(cli, arguments, message):
    code, _, err = cli(*arguments.split())
    assert code == 2
    assert message in err


@pytest.mark.slow
def test_list_doctor_and_bench_report_facts(cli, write):
    (drag,) = as_json(cli("list", "drag", "--json"))["types"]
    assert {"name": "rate", "default": "0.5", "varies": "in time", "description": "Per second."} in drag[
        "parameters"
    ]
    assert "effect particles" in cli("list")[1]
    facts = as_json(cli("doctor", "--json"))
    assert [facts["backends"][name] for name in USABLE_BACKENDS] == ["ok"] * len(USABLE_BACKENDS)
    (row,) = as_json(
        cli("bench", write(effects=[particle()]), "--frames", 3, "--warm-up", 0, "--size", "64x64", "--json")
    )
    assert (row["renderer"], row["points"], set(row["draw_ms"])) == (
        facts["renderer"],
        1,
        {"median", "spread"},
    )
    assert row["gl_calls"] > row["passes"] >= 3 and row["copies"] <= 2 and row["host_ms"]["median"] > 0
    (times,) = row["effects"].values()
    assert times["step_ms"] > 0 and times["draw_ms"] > 0


@pytest.mark.slow
def test_with_no_display_it_renders_pictures(write, tmp_path):
    result = command("run", write(background="red"), "--size", "32x32", cwd=tmp_path)
    assert "There is no display" in result.stderr
    assert Image.open(tmp_path / "kinescene-gallery/scene0.png").getpixel((5, 5)) == (255, 0, 0)


def test_exports_never_overwrite_one_another(cli, write, tmp_path):
    names = ["Sparks", "sparks", "sparks!", "sparks-2", "a/b", "a_b"]
    scene = write(effects=[particle((k, 0, 0), name=name) for k, name in enumerate(names)])
    for out in ("clouds", "all.npz"):
        assert cli("simulate", scene, "--steps", 0, "--out", out)[0] == 0
    found = {
        path.name.removesuffix("_000000.ply"): np.frombuffer(
            path.read_bytes().split(b"end_header\n")[1], "<f4"
        )[0]
        for path in (tmp_path / "clouds").iterdir()
    }
    assert found == {"sparks": 0, "sparks-3": 1, "sparks-4": 2, "sparks-2": 3, "a-b": 4, "a_b": 5}
    saved = np.load(tmp_path / "all.npz")
    assert [saved[f"{key}.position"][0, 0] for key in [*names[:4], "a_b-2", "a_b"]] == list(range(6))
