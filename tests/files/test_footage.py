"""What a video shows depends on the time alone."""

import av
import numpy as np
import pytest
from PIL import Image

from kinescene.assets.footage import Footage


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "mpeg4"), ("a.avi", "mpeg4"), ("a.mpg", "mpeg2video")])
def test_each_frame_is_found_forward_and_backward(tmp_path, name, codec):
    """Their frames are stored out of order, so a seek can land beyond the one that is wanted."""
    noise = np.random.default_rng(0).integers(0, 256, (36, 96, 96, 3), np.uint8)  # Each fills a packet.
    with av.open(tmp_path / name, "w") as file:
        stream = file.add_stream(codec, 25, {"g": "12", "bf": "2", "qmax": "2"}, width=96, height=96)
        for number, pixels in enumerate(noise):
            pixels[:16] = 7 * number
            file.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, "rgb24")))
        file.mux(stream.encode())
    footage, order = Footage(tmp_path / name), [*range(30), *reversed(range(30))]
    assert [round(footage.frame_at(number / 25)[:8, :, 1].mean() / 7) for number in order] == order


def test_a_frame_that_is_held_for_long_is_decoded_once(tmp_path):
    red, blue = (Image.new("RGB", (4, 4), color) for color in ("red", "blue"))
    red.save(tmp_path / "a.gif", save_all=True, append_images=[blue], duration=[3000, 3000])
    footage = Footage(tmp_path / "a.gif")
    assert footage.frame_at(0) is footage.frame_at(2.5)
    assert footage.frame_at(3.1) is footage.frame_at(5.5)
    assert [footage.frame_at(time)[0, 0, 2] for time in (5.5, 6.5)] == [255, 0]
