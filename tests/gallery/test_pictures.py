import pytest
from PIL import Image, ImageDraw

import likeness
from kinescene.bundled_files import gallery_moments

LIGHT = list(gallery_moments())[:5]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=() if name in LIGHT else [pytest.mark.slow, pytest.mark.every_backend])
        for name in likeness.GALLERY
    ],
)
def test_a_gallery_scene_looks_as_stored(name, gl_backend):
    stored = Image.open(likeness.reference_of(name))
    likeness.assert_alike(likeness.gallery_picture(name, gl_backend), stored, f"{name}-{gl_backend}")


def test_one_small_change_fails_and_writes_its_difference(tmp_path, monkeypatch):
    monkeypatch.setattr(likeness, "DIFFERENCES", tmp_path)
    stored = Image.open(likeness.reference_of("cubes"))
    changed = stored.copy()
    ImageDraw.Draw(changed).rectangle((0, 0, 5, 5), "black")
    with pytest.raises(AssertionError, match="worst block"):
        likeness.assert_alike(changed, stored, "cubes")
    sheet = Image.open(tmp_path / "cubes.png")
    assert [sheet.getpixel((2 * stored.width + x, 2)) for x in (2, 9)] == [(255, 255, 255), (0, 0, 0)]
