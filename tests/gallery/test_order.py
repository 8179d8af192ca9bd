"""The gallery's order and keys, and what it leaves where there is no display."""

import numpy as np
import pytest
from PIL import Image

import likeness
from kinescene.bundled_files import gallery_moments
from kinescene.runtime.scene_loader import SceneLoader, find_scenes
from kinescene.window.keys import ACTIONS
from kinescene.window.manager import hotkeys_of
from support import ROOT, command, needs_linux


def test_every_scene_has_its_place_and_the_heavy_ones_come_last():
    order = [path.stem for path in find_scenes([])]
    assert order == list(gallery_moments()) == [path.stem for path in find_scenes([ROOT / "scenes"])]
    assert sorted(order) == likeness.GALLERY
    scenes = SceneLoader("cpu").read_all(find_scenes(order[:9]))
    assert not {effect.type for scene in scenes for effect in scene.effects} & {"bodies", "liquid", "smoke"}


def test_its_keys_leave_the_windows_own_alone_and_make_sense():
    scenes = SceneLoader("cpu").read_all(find_scenes([]))
    keys = hotkeys_of(scenes)
    assert not {key.upper() for key in keys} & ACTIONS.keys()
    assert [keys[str(digit)] for digit in range(1, 10)] == list(range(9))
    for key, index in keys.items():
        assert key.isdigit() or key in [word[0] for word in scenes[index].title.lower().split()]


@needs_linux
@pytest.mark.slow
def test_with_no_display_a_scene_that_fails_leaves_the_others_their_pictures(write, tmp_path):
    (tmp_path / "sky.glsl").write_text("nonsense")
    scenes = [write(background="red"), write(backdrop={"shader": "sky.glsl"}), write(background="blue")]
    result = command("run", *scenes, "--size", "32x18", cwd=tmp_path)
    assert result.returncode == 2 and "sky.glsl:1" in result.stderr and "Traceback" not in result.stderr
    sheet = Image.open(tmp_path / "kinescene-gallery/contact-sheet.png")
    assert [sheet.getpixel((168 + 328 * k, 98)) for k in (0, 2)] == [(255, 0, 0), (0, 0, 255)]


@needs_linux
@pytest.mark.platforms
def test_with_no_display_the_whole_gallery_is_pictured(tmp_path):
    assert command(cwd=tmp_path).returncode == 0
    for name in [*likeness.GALLERY, "contact-sheet"]:
        assert np.ptp(np.asarray(Image.open(tmp_path / f"kinescene-gallery/{name}.png"))) > 100, name
