"""`doctor`, on sound machines and on ones that are broken in each way that it must survive."""

import json

import numpy as np
import pytest
from PIL import Image

from support import NO_GL, STRICT, command, needs_linux


def full(tmp_path, *arguments, **environment):
    result = command("doctor", "--full", "--out", tmp_path / "out", *arguments, **environment)
    assert "Traceback" not in result.stderr
    return result, json.loads((tmp_path / "out/report.json").read_text("utf-8"))


def faults(report):
    return {
        (row["scene"], row["backend"]): " ".join(row["faults"]) for row in report["scenes"] if row["faults"]
    }


@pytest.mark.slow
@pytest.mark.parametrize("package", ["arcade", "pymunk", "av"])
def test_a_package_that_does_not_import_is_named_and_the_driver_is_not_blamed(tmp_path, package):
    (tmp_path / f"{package}.py").write_text("raise ImportError('DLL load failed')")
    (tmp_path / "sitecustomize.py").write_text(
        "from kinescene.cli import doctor; doctor._self_test = lambda backend: {'skipped': 'ok'}"
    )
    result = command("doctor", PYTHONPATH=str(tmp_path))
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "broken package" in result.stdout and "DLL load failed" in result.stdout
    assert "no OpenGL" not in result.stdout


@needs_linux
@pytest.mark.slow
def test_with_no_opengl_it_says_what_to_install_and_fails():
    result = command("doctor", **NO_GL)
    assert result.returncode == 1 and "apt install" in result.stdout and "broken package" not in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "a"], "go with --full"),
        (["--full", "--scene", "galxy"], "did you mean 'galaxy'"),
        (["--full", "--time-limit", "soon"], "--time-limit"),
    ],
)
def test_a_wrong_call_is_refused(cli, arguments, message):
    code, _, err = cli("doctor", *arguments)
    assert code == 2 and message in err


@pytest.mark.slow
def test_a_full_check_writes_its_report_and_contact_sheet(tmp_path):
    result, report = full(tmp_path, "--scene", "galaxy", "--scene", "flag", "--json")
    assert (result.returncode, report["ok"], json.loads(result.stdout)) == (0, True, report)
    backends = [name for name in ("compute", "feedback") if report["backends"][name] == "ok"]
    assert [(row["scene"], row["backend"]) for row in report["scenes"]] == [
        (name, backend) for name in ("galaxy", "flag") for backend in backends
    ]
    for row in report["scenes"]:
        assert 0 < row["host_ms"] <= 1.5 * (row["step_ms"] + row["draw_ms"]) and row["mean_difference"] < 1
    text = (tmp_path / "out/report.md").read_text("utf-8")
    assert report["renderer"] in text and "| flag | feedback | ok |" in text
    assert np.asarray(Image.open(tmp_path / "out/contact-sheet.png"))[8:116, 8:200].max() > 200


@pytest.mark.slow
@needs_linux
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("return c.z * mix(vec3(1.0), pure, c.y)=>return pure.yzx", "its picture is off by"),
        ("peak * peak + threshold=>missing + threshold", "post/bloom_down.glsl"),
    ],
    ids=["wrong colours", "no compiling"],
)
def test_a_shader_that_is_broken_on_purpose_fails_it(tmp_path, change, fault):
    result, report = full(
        tmp_path, "--scene", "fireworks", STRICT_BREAK=change, STRICT_HIGHEST="4.1", **STRICT
    )
    assert (result.returncode, report["ok"]) == (1, False)
    assert fault in faults(report)["fireworks", "feedback"]
    assert (tmp_path / "out/differences/fireworks-feedback.png").exists() == ("picture" in fault)


@pytest.mark.slow
@needs_linux
@pytest.mark.platforms
def test_it_goes_on_after_a_crash_and_stops_at_its_time_limit(tmp_path):
    scenes = [word for name in ("ribbons", "galaxy", "dye", "flag") for word in ("--scene", name)]
    hostile = {"STRICT_CRASH": "shown_axes", "STRICT_HANG": "vorticity", "STRICT_HIGHEST": "4.1"}
    result, report = full(tmp_path, *scenes, "--time-limit", 40, **hostile, **STRICT)
    assert result.returncode == 1
    assert faults(report) == {
        ("ribbons", "feedback"): "the process crashed (Aborted)",
        ("dye", "feedback"): "stopped, as it had not finished within the time limit",
        ("flag", "feedback"): "not run, as the time limit was over",
    }


def test_state_that_is_not_sound_is_named():
    from kinescene.measure.checkup import _unsound

    sound = {"a.position": np.ones((2, 3)), "b.position": np.zeros((0, 3))}
    assert _unsound(sound) == []
    assert _unsound({"a.position": np.zeros((0, 3))}) == ["it has no live points"]
    assert _unsound(sound | {"a.heat": np.array([np.nan])}) == ["a.heat has values that are not finite"]
    assert "10 km away" in _unsound(sound | {"c.position": np.full((1, 3), 1e7)})[0]
