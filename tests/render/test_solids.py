import numpy as np
import pytest
from PIL import Image

from kinescene.data.color import to_linear
from support import particle, rgb

SIZE = (100, 100)
FRONT = {"position": [0, 0, 5], "height": 2}


def wall(**material):
    return {"type": "box", "size": [2, 2, 0.1], "material": {"roughness": 1, **material}}


def light_at(run, x=50, y=50):
    return to_linear(np.array(rgb(run.picture(SIZE), x, y)) / 255)


def test_a_sun_follows_lamberts_law_and_a_lamp_the_inverse_square(play):
    def seen(light):
        return light_at(play(camera=FRONT, lights=[light], colliders=[wall()]))[0]

    assert seen({"direction": [3**0.5, 0, -1]}) == pytest.approx(0.5, abs=0.02)
    assert seen({"type": "point", "position": [0, 0, 2.05]}) == pytest.approx(0.25, abs=0.01)


def test_a_shadow_falls_where_geometry_says(play, backend):
    ball = {"type": "sphere", "position": [-1, 1, 0], "radius": 0.3, "visible": True}
    camera = {"position": [0, 5, 0.001], "height": 4}
    run = play(
        backend,
        camera=camera,
        lights=[{"direction": [2, -1, 0]}],
        ground={"material": {"color": "white"}},
        colliders=[ball],
    )
    assert light_at(run, 75, 50)[0] < 0.01
    assert light_at(run, 75, 30)[0] > 0.3


def test_two_textures_blend(play, tmp_path):
    for name in ("red", "blue"):
        Image.new("RGB", (4, 4), name).save(tmp_path / f"{name}.png")
    run = play(camera=FRONT, colliders=[wall(texture="red.png", texture2="blue.png", blend=0.25, lit=False)])
    assert light_at(run) == pytest.approx([0.75, 0, 0.25], abs=0.01)


@pytest.mark.parametrize("kind", ["normals", "heights"])
def test_a_normal_map_tilts_the_light(play, tmp_path, kind):
    # Both lean 45° toward +y in the middle.
    ramp = np.clip((np.arange(500) - 245) / 10, 0, 1)[:, None].repeat(500, axis=1)
    image = (
        Image.new("RGB", (4, 4), (128, 218, 218))
        if kind == "normals"
        else Image.fromarray((ramp * 255).astype("u1"))
    )
    image.save(tmp_path / "map.png")
    camera = {"position": [0, 0, 5], "height": 0.1}
    for direction, expected in (([0, -1, -1], 1), ([0, 1, -1], 0)):
        run = play(camera=camera, lights=[{"direction": direction}], colliders=[wall(normal_map="map.png")])
        assert light_at(run)[0] == pytest.approx(expected, abs=0.06)


def test_antialiasing_softens_edges(play):
    for antialias, has_grey in ((True, True), (False, False)):
        picture = play(
            camera=FRONT, antialias=antialias, colliders=[wall(lit=False) | {"rotation": 20}]
        ).picture(SIZE)
        assert (len(np.unique(picture[..., 0])) > 2) == has_grey


def test_solids_hide_sprites_behind_them(play, backend):
    for z, color in ((1, [255, 0, 0]), (-1, [0, 0, 0])):
        dot = particle((0, 0, z), color="red", size=0.5, softness=0)
        assert (
            rgb(
                play(
                    backend, camera=FRONT, colliders=[wall(color="black", lit=False)], effects=[dot]
                ).picture(SIZE),
                50,
                50,
            )
            == color
        )
