import numpy as np
import pytest
from PIL import Image

from kinescene.data.color import to_linear
from kinescene.render.drawings import sprites
from support import HALF_LIGHT, HAS_COMPUTE, lit, particle, rgb

pytestmark = pytest.mark.every_backend

SIZE = (100, 100)
CAMERA = {"position": [0, 0, 5], "height": 2}  # 50 pixels a metre.


def disc(**keys):
    return particle(**({"size": 0.5, "softness": 0} | keys))


def center(run):
    return rgb(run.picture(SIZE), 50, 50)


def test_the_background_comes_out_as_written(play):
    for level in (1, 5, 18, 77, 200, 255):
        assert center(play(background=[level, 255 - level, 9])) == [level, 255 - level, 9]


def test_a_sprite_has_its_size_in_metres(play, backend):
    picture = play(backend, camera=CAMERA, effects=[disc(color="#3080c0", position=(0.4, 0.2, 0))]).picture(
        SIZE
    )
    x, y = lit(picture)
    assert (x.mean(), y.mean(), np.ptp(x) + 1) == pytest.approx((69.5, 39.5, 25), abs=1.01)
    assert rgb(picture, 70, 40) == [48, 128, 192]


def test_light_adds_and_alpha_covers(play):
    def mixed(blend):
        effects = [disc(name="a", color="red"), disc(name="b", color="lime", blend=blend, opacity=0.5)]
        return to_linear(np.array(center(play(camera=CAMERA, effects=effects))) / 255)

    assert mixed("additive") == pytest.approx([1, 0.5, 0], abs=0.01)
    assert mixed("alpha") == pytest.approx([0.5, 0.5, 0], abs=0.01)


def test_the_look_follows_life_and_speed(play, backend):
    run = play(
        backend, camera=CAMERA, effects=[disc(lifetime=1, color=["red", "lime", "blue"], size=[0.2, 1])]
    )
    assert center(run) == [255, 0, 0]
    run.step(30)
    assert center(run) == pytest.approx([0, 255, 0], abs=1)
    assert np.ptp(lit(run.picture(SIZE))[0]) + 1 == 30
    run.step(31)
    assert center(run) == [0, 0, 0]
    by_speed = {"by": "speed", "values": ["black", "white"], "range": [0, 8]}
    assert (
        center(play(backend, camera=CAMERA, effects=[disc(velocity=(0, 4, 0), color=by_speed)]))
        == [HALF_LIGHT] * 3
    )


def test_a_texture_is_upright_and_turns(play, tmp_path):
    pixels = np.zeros((16, 16, 3), np.uint8)
    pixels[:8, :8] = (255, 0, 0)
    Image.fromarray(pixels).save(tmp_path / "corner.png")
    for angle, place in ((0, (37, 37)), (90, (37, 62))):
        x, y = lit(
            play(camera=CAMERA, effects=[disc(size=1, texture="corner.png", angle=angle)]).picture(SIZE), 180
        )
        assert (x.mean(), y.mean()) == pytest.approx(place, abs=1.5)


def test_a_streak_trails_behind(play):
    x, _ = lit(play(camera=CAMERA, effects=[disc(size=0.1, velocity=(4, 0, 0), stretch=0.2)]).picture(SIZE))
    assert (x.min(), x.max()) == pytest.approx((8, 52), abs=1.5)


@pytest.mark.parametrize("size", [0.012, 0.04, 0.08])
@pytest.mark.skipif(not HAS_COMPUTE, reason="only compute splats")
def test_splatting_looks_like_the_ordinary_draw(play, size, monkeypatch):
    cloud = {
        "type": "particles",
        "count": 5000,
        "size": size,
        "opacity": 0.2,
        "emitter": {"shape": "sphere", "radius": 0.8},
    }
    ball = {"type": "sphere", "position": [0.5, 0, 0], "material": {"color": "navy"}}
    run = play(camera={"position": [0, 0, 3]}, colliders=[ball], effects=[cloud])
    splatted = run.picture(SIZE).astype(int)
    assert "splats" in vars(run._renderer._scratch)
    run._viewer.splatting = False
    assert np.mean(np.abs(splatted - run.picture(SIZE)) > 2) < 0.002
    if size > 0.05:
        monkeypatch.setattr(sprites, "_WIDEST_POINT", 0)
        assert np.mean(np.abs(splatted - run.picture(SIZE)) > 2) < 0.002


def test_specks_keep_their_light_at_any_size(play):
    cloud = {
        "type": "particles",
        "count": 4000,
        "size": 0.015,
        "color": "white",
        "opacity": 0.1,
        "emitter": {"shape": "box", "size": 1.5},
    }
    run = play(camera=CAMERA, effects=[cloud])
    for side in (100, 400, 900):
        mean = to_linear(run.picture((side, side))[..., 0] / 255).mean()
        assert mean == pytest.approx(4000 * 0.1 * np.pi * 0.0075**2 / 3 / 4, rel=0.03)
