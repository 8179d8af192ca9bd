"""A colour that is set while a scene plays looks as it would had it been written."""

import pytest
from PIL import Image

PICTURE = {"type": "particles", "count": 400, "size": 0.4, "softness": 0, "blend": "alpha"}
PICTURE |= {"emitter": {"shape": "image", "image": "green.png", "size": 2}}
FILLS = [{"size": 1.5}, {"size": 0.3, "position": [3, 0], "color": "lime"}]
LIQUID = {"type": "liquid", "spacing": 0.15, "look": "particles", "fill": FILLS}


@pytest.mark.parametrize("effect", [PICTURE, LIQUID], ids=["a picture's particles", "one of two liquids"])
def test_it_replaces_one_that_was_painted_on_at_the_start(play, backend, tmp_path, effect):
    Image.new("RGB", (4, 4), "lime").save(tmp_path / "green.png")
    run = play(backend, space="2d", camera={"height": 1}, effects=[effect | {"name": "it"}])
    for name, part in (("red", 0), ("blue", 2)):
        run.set("it.color", name)
        run.step()
        color = run.picture((16, 16))[..., :3].mean(axis=(0, 1))
        assert color[part] > 80 and color.sum() - color[part] < 10
