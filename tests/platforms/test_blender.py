"""Real Blender imports our USD, and Cycles shows the same things in the same places as we do."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image

import kinescene
from kinescene.data.color import to_linear
from pythons import KEPT, environment_with, run
from support import ROOT, command, needs_mesa

pytestmark = [pytest.mark.platforms, needs_mesa]
SIZE, STEPS = (320, 180), 40


@pytest.fixture(scope="module")
def blender():
    if not (KEPT / "blender/ready").exists():
        shutil.rmtree(KEPT / "blender", ignore_errors=True)
        environment_with(KEPT / "blender", "3.13", "bpy")
        (KEPT / "blender/ready").touch()
    return KEPT / "blender/bin/python"


@pytest.fixture
def both(blender, tmp_path):
    """Our picture, Blender's, and the scale of each of Blender's objects."""

    def both(scene):
        assert (
            command(
                "simulate", scene, "--steps", STEPS, "--every", 10, "--out", tmp_path / "a.usdc"
            ).returncode
            == 0
        )
        script = ROOT / "tests/platforms/render_in_blender.py"
        said = run(blender, script, tmp_path / "a.usdc", STEPS // 10, *SIZE, tmp_path / "blender.png")
        (ours := kinescene.load(scene)).step(STEPS)
        objects = json.loads(next(line for line in said.splitlines() if line.startswith("{")))
        return ours.picture(SIZE)[..., :3], np.asarray(Image.open(tmp_path / "blender.png"))[..., :3], objects

    return both


def is_warm(picture):
    red, _, blue = picture.astype(int).transpose(2, 0, 1)
    return red > blue + 50


def is_dark(picture):
    return picture.max(axis=2) < 100


def is_cyan(picture):
    red, green, blue = picture.astype(int).transpose(2, 0, 1)
    return (green > red + 70) & (blue > red + 70) & (green > 0.7 * blue)


@pytest.mark.parametrize(
    ("scene", "names", "things"),
    [
        ("cargo", {"crates", "net"}, [is_warm, is_dark]),
        ("breaker", {"harbour", "gate", "liquid"}, [is_warm, is_cyan]),
    ],
)
def test_a_gallery_scene_opens_ready_to_render(both, scene, names, things):
    """Crates, posts, roofs and water are known by their colours. Light differs, so only their middles must match."""
    ours, theirs, objects = both(scene)
    assert names <= set(objects)
    for is_it in things:
        here, there = (np.argwhere(is_it(each)) for each in (ours, theirs))
        assert np.abs(here.mean(axis=0) - there.mean(axis=0)).max() < 0.03 * SIZE[0]
        assert 0.5 < len(here) / len(there) < 2


@pytest.mark.parametrize("light", [{"direction": [0, -1, 0]}, {"type": "point", "position": [0, 1, 0]}])
def test_a_light_is_as_bright_there_and_what_is_late_is_hidden(both, write, light):
    late = {
        "type": "bodies",
        "name": "late",
        "start": 9,
        "bodies": [{"position": [0, 0.5, 0], "color": "red"}],
    }
    ground = {"material": {"color": "white", "roughness": 1}}
    scene = write(
        ground=ground,
        camera={"position": [0, 3, 1], "height": 4},
        lights=[light | {"intensity": 0.3}],
        effects=[late],
    )
    assert to_linear(both(scene)[1][88:92, 158:162] / 255).mean(axis=(0, 1)) == pytest.approx(
        [0.3] * 3, rel=0.1
    )
