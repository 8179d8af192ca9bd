import base64
import io

import av
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from PIL import Image

import kinescene
from support import lit, particle

SCENE = {
    "space": "2d",
    "background": "black",
    "camera": {"height": 4, "target": [0, 0]},
    "effects": [particle(velocity=(2, 0, 0), size=0.5, softness=0, color="white")],
}


def test_a_scene_shows_as_its_picture(backend):
    scene = kinescene.load(SCENE, backend=backend)
    shown = DisplayFormatter().format(scene)[0]["image/png"]
    assert np.array_equal(Image.open(io.BytesIO(shown)), scene.picture((640, 360))[..., :3])


def test_a_video_plays_on_from_where_the_scene_is(backend, tmp_path):
    scene = kinescene.load(SCENE, backend=backend)
    scene.step(15)
    clip = kinescene.video(scene, 0.5, size=(128, 64), fps=10)
    assert base64.b64encode(clip.data).decode() in DisplayFormatter().format(clip)[0]["text/html"]
    clip.save(tmp_path / "clip.mp4")
    with av.open(tmp_path / "clip.mp4") as file:
        xs = [lit(frame.to_ndarray(format="rgb24"), 128)[0].mean() for frame in file.decode(video=0)]
    assert xs == pytest.approx(63.5 + 32 * (0.25 + np.arange(5) / 10), abs=0.5) and scene.time == 0.75


def test_a_long_video_is_left_to_render():
    with pytest.raises(kinescene.KinesceneError, match="kinescene render"):
        kinescene.video(kinescene.load(SCENE, backend="cpu"), 3600)
