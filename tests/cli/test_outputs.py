"""What commands leave on the disk, and what they say of it."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import av
import numpy as np
import pytest
import yaml

from kinescene.output.video import take_sink
from support import GRAVITY, as_json, particle


def test_a_shorter_export_says_what_is_left_of_the_last(cli, write):
    call = ("simulate", write(effects=[particle()]), "--out", "ply", "--backend", "cpu", "--steps")
    assert "earlier" not in cli(*call, 6)[2]
    assert "ply also holds 4 frames of an earlier export" in cli(*call, 2)[2]


def test_the_line_that_replays_a_recording_can_be_pasted(cli, write, tmp_path):
    np.save(tmp_path / "d.npy", np.full((3, 8, 8), 1000, "u2"))
    said = cli(
        "record",
        write(inputs=[{"type": "depth", "file": "d.npy"}]),
        "--out",
        "take 1, é #2",
        "--duration",
        0.1,
    )[1]
    assert yaml.safe_load(said.splitlines()[-1])["file"] == "take 1, é #2"


@pytest.mark.slow
def test_no_python_is_run_from_the_current_folder(write, tmp_path):
    for name in ("signal", "numpy", "sitecustomize", "kinescene", "pickle"):
        (tmp_path / f"{name}.py").write_text("open('RAN', 'w').close()")
    program = Path(sysconfig.get_path("scripts"), "kinescene" + ".exe" * (sys.platform == "win32"))
    call = [
        program,
        "render",
        write(effects=[particle()]),
        "--out",
        "o.mp4",
        "--frames",
        "0:2",
        "--size",
        "16x16",
        "--jobs",
        "2",
    ]
    assert subprocess.run(call, cwd=tmp_path).returncode == 0 and not (tmp_path / "RAN").exists()


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.webm"])
def test_video_is_tagged_as_the_srgb_that_it_is(cli, write, name):
    assert (
        cli("render", write(background="#20c040"), "--out", name, "--frames", "0:2", "--size", "32x32")[0]
        == 0
    )
    with av.open(name) as film:
        frame = next(film.decode(video=0))
    assert (frame.color_primaries, frame.color_trc, frame.colorspace) == (
        1,
        13,
        1,
    )  # As ITU-T H.273 numbers them.
    assert frame.to_ndarray(format="rgb24")[16, 16].tolist() == pytest.approx((32, 192, 64), abs=3)
    data = Path(name).read_bytes()
    assert name != "a.mov" or list(data[data.index(b"icpf") + 18 :][:3]) == [1, 13, 1]


def test_a_take_of_an_odd_size_has_the_colour_that_every_player_takes(tmp_path):
    with take_sink(tmp_path / "a.mp4", (33, 21), 30) as add:
        for number in range(3):
            add(number, np.full((21, 33, 4), 200, np.uint8), np.zeros((1600, 2), np.int16))
    with av.open(tmp_path / "a.mp4") as film:
        frame = next(film.decode(video=0))
    assert (frame.width, frame.height, frame.format.name) == (34, 22, "yuv420p")
    assert np.abs(frame.to_ndarray(format="rgb24") - 200.0).max() <= 2


def test_compare_gives_the_worst_the_last_and_what_a_nudge_does(cli, write):
    call = (
        "compare",
        write(forces=[GRAVITY], effects=[particle()]),
        "--out",
        "c",
        "--size",
        "32x16",
        "--duration",
        1,
    )
    result, name = as_json(cli(*call, "--json")), "p: mean trajectory error, m"
    (errors,), found = result["measures"][name], result["differences"][name]
    assert (found["worst"], found["worst_at"]) == (max(errors), result["times"][errors.index(max(errors))])
    assert found["nudged"] == pytest.approx(
        9.8e-6, rel=0.5
    )  # A fall of g t² / 2 grows by twice the share that t does.
    assert (
        f"{name}: last " in (said := cli(*call)[1]) and "; worst difference " in said and "; nudged " in said
    )


def test_check_goes_on_to_other_scenes_files_after_an_error(cli, write, tmp_path):
    (tmp_path / "a.glb").write_text("version https://git-lfs.github.com/spec/v1\n")
    (tmp_path / "b.glb").touch()
    scenes = [write(effects=[{"type": "model", "file": name}]) for name in ("a.glb", "b.glb")]
    hidden = write(colliders=[{"type": "sphere", "visible": False, "material": {}}])
    code, _, said = cli("check", *scenes, hidden, write(fgo=1))
    assert code == 2
    assert all(
        words in said for words in ("Git LFS pointer", "it is empty", "is always drawn", "unknown key")
    )
