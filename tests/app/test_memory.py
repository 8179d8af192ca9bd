"""The memory budget holds for all that a window's scenes keep."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import kinescene
import likeness
from desktop import wait_for, window
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.window.manager import SceneManager
from support import python, rgb

MB = 2**20
BIG = {"type": "particles", "count": 2**16}  # Reserves 4 MB, and a checkpoint of it takes 2.
needs_proc = pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads memory from /proc")


def show(paths, budget):
    loader = SceneLoader(memory_budget_mb=budget)
    return SceneManager(loader, loader.read_all(paths), pytest.fail)


def test_checkpoints_take_what_the_budget_leaves_and_go_with_a_hidden_scene(write):
    manager = show([write(rate=2, duration=99, effects=[BIG]) for _ in range(2)], 13)
    manager.show(0)
    first = manager.showing.viewer.simulation
    first.step(40)
    assert 2 <= len(first.upkeep.checkpoints.saved) <= 4
    assert first.readout.footprint <= 13 * MB
    manager.show(1)
    assert (first.upkeep.checkpoints.saved, first.steps) == ({}, 40)
    manager.showing.viewer.simulation.step(40)
    assert manager.scenes[0].viewer is None


def test_the_longest_hidden_scene_gives_way(write):
    manager = show([write(effects=[BIG]) for _ in range(4)], 13)
    for index in (0, 1, 2, 0, 3):
        manager.show(index)
        assert sum(opened.footprint for opened in manager.scenes) <= 13 * MB
    assert [opened.viewer is not None for opened in manager.scenes] == [True, False, True, True]


def test_pictures_count_before_they_are_decoded_and_once_each(write, tmp_path):
    Image.new("RGB", (2048, 2048), "red").save(tmp_path / "red.png")
    boxes = [{"type": "box", "material": {"texture": "red.png", "lit": False}} for _ in range(3)]
    scene = write(colliders=boxes)
    with pytest.raises(kinescene.SceneError, match=r"yaml:4: texture: the scene's files need 37 MB"):
        kinescene.load(scene, memory_budget=30)
    run = kinescene.load(scene, memory_budget=40)
    assert rgb(run.picture((9, 9)), 4, 4) == [255, 0, 0]
    assert run._simulation.readout.footprint == pytest.approx(37.3 * MB, rel=0.01)


@pytest.mark.parametrize("mode", ["RGBA", "RGB", "P", "I;16"])
def test_a_compact_texture_holds_the_pictures_linear_light(tmp_path, mode):
    from kinescene.data.color import to_linear

    random = np.random.default_rng(0)
    if mode == "I;16":
        Image.fromarray(random.integers(0, 65536, (7, 5), np.uint16)).save(tmp_path / "a.png")
    else:
        Image.fromarray(random.integers(0, 256, (7, 5, 4), np.uint8)).convert(mode).save(tmp_path / "a.png")
    file = kinescene.ImageFile(tmp_path / "a.png")
    srgb = file.load()[::-1]
    expected = np.dstack([to_linear(srgb[..., :3]) * srgb[..., 3:], srgb[..., 3]])
    assert file.texture.pixels == pytest.approx(expected, abs=0.005)


PEAK = """
import kinescene
def peak():
    return int(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]) / 1024
kinescene.load("wind").picture((8, 8))
before, scene = peak(), kinescene.load(sys.argv[1])
print(scene.picture((9, 9))[4, 4, 0], peak() - before, scene._simulation.readout.footprint / 2**20)
"""


@pytest.mark.slow
@needs_proc
def test_the_largest_picture_takes_about_what_it_is_charged(write, tmp_path):
    Image.new("RGB", (8192, 8192), "red").save(tmp_path / "red.png", compress_level=1)
    scene = write(colliders=[{"type": "box", "material": {"texture": "red.png", "lit": False}}])
    red, grown, charged = map(float, python(PEAK, scene).stdout.split())
    print(f"peak {grown:.0f} MB, charged {charged:.0f} MB")
    assert (red, charged) == (255, pytest.approx(597, abs=2))
    assert grown < 1.5 * charged


@pytest.mark.slow
@needs_proc
@pytest.mark.parametrize("budget", [2048, 200])
@pytest.mark.platforms
def test_a_playlist_of_the_gallery_levels_off_inside_the_budget(write, tmp_path, budget):
    """What the process takes beyond its first scene counts too: shaders, libraries and the window's targets."""
    items = [{"scene": name, "duration": 0.3, "transition_time": 0.1} for name in likeness.GALLERY]
    playlist = write(json.dumps({"playlist": [{"scene": write(name="Start").name, "duration": 1.5}, *items]}))
    with window(tmp_path, playlist, "--size", "320x180", "--memory-budget", budget) as shown:
        shown.xdotool("mousemove", 100, 100)
        resident = []
        for _ in range(7):
            wait_for(lambda: shown.title.startswith("Start"), "the next round", 300)
            resident.append(
                int(Path(f"/proc/{shown.process.pid}/statm").read_text("utf-8").split()[1]) * 4096 / MB
            )
            wait_for(lambda: not shown.title.startswith("Start"), "the gallery")
        shown.quit()
    print("resident MB", np.round(resident))
    assert max(resident[4:]) < 1.1 * max(resident[1:4])
    assert max(resident) < 2048
    assert "failed" not in shown.log.read_text("utf-8")
