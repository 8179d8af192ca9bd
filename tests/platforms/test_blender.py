"""Real Blender imports our USD, and Cycles shows the same things in the same places as we do."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_gradient_magnitude

import kinescene
from kinescene.data.color import to_linear
from pythons import KEPT, environment_with, run
from support import ROOT, command, needs_linux

pytestmark = [pytest.mark.platforms, needs_linux]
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


def likeness(first, second, shift=(0, 0)):
    """The correlation of two pictures' outlines, which hardly depend on how they are lit."""
    ours, theirs = (
        sum(gaussian_gradient_magnitude(part, 1.5) for part in each.astype(float).transpose(2, 0, 1))
        for each in (first, second)
    )
    return np.corrcoef(ours.ravel(), np.roll(theirs, shift, (0, 1)).ravel())[0, 1]


@pytest.mark.parametrize(
    ("scene", "names"), [("cargo", {"crates", "net"}), ("breaker", {"harbour", "gate", "liquid"})]
)
def test_a_gallery_scene_opens_ready_to_render(both, scene, names):
    ours, theirs, objects = both(scene)
    assert names <= set(objects)
    shifts = [(y, x) for y in range(-2, 3) for x in range(-2, 3)]
    assert max(shifts, key=lambda shift: likeness(ours, theirs, shift)) == (0, 0)
    (earlier := kinescene.load(scene)).step(STEPS - 10)
    assert likeness(ours, theirs) > max(likeness(earlier.picture(SIZE)[..., :3], theirs), 0.8)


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
