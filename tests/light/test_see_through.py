"""Glass, blended faces, cut-outs and mirrors."""

from itertools import permutations

import numpy as np
import pytest
from PIL import Image

from gltf_files import SQUARE, Gltf
from light.measuring import FRONT, ball, box, light_of
from support import particle

UNLIT = {"extensions": {"KHR_materials_unlit": {}}}
DARK = [{"intensity": 0}]
GLASS = {"transmission": 1, "thickness": 1, "roughness": 0}


def model(file, tmp_path, **keys):
    return {"type": "model", "file": file.save(tmp_path / "made.glb"), **keys}


def pane(file, color, corners):
    look = {"pbrMetallicRoughness": {"baseColorFactor": color}, "alphaMode": "BLEND", "doubleSided": True}
    return file.square(look | UNLIT, corners)


def test_blended_faces_lie_over_one_another_in_any_order(play, gl_backend, tmp_path):
    panes = [([1, 0, 0, 0.5], 0.6), ([0, 1, 0, 0.5], 0.59), ([0, 0, 1, 0.5], -0.2), ([1, 1, 1, 0.5], -0.6)]
    for order in list(permutations(panes))[::5]:
        file = Gltf()
        file.show(*(pane(file, color, SQUARE + (0, 0, z)) for color, z in order))
        light = light_of(play(gl_backend, camera=FRONT, effects=[model(file, tmp_path)]), (16, 16))
        assert light == pytest.approx(np.broadcast_to([0.5625, 0.3125, 0.1875], light.shape), abs=0.003)


def test_faces_that_cross_are_right_on_both_sides(play, tmp_path):
    file = Gltf()
    file.show(*(pane(file, [k > 0, 0, k < 0, 0.9], SQUARE + k * SQUARE[:, :1] * (0, 0, 1)) for k in (1, -1)))
    light = light_of(play(camera=FRONT, effects=[model(file, tmp_path)]))
    assert light[32, [8, 56]] == pytest.approx(np.array([[0.09, 0, 0.9], [0.9, 0, 0.09]]), abs=0.003)


def test_a_fading_solid_is_even(play, gl_backend):
    light = light_of(play(gl_backend, camera=FRONT, colliders=[ball(radius=0.9, lit=False, opacity=0.4)]))
    assert light[16:48, 16:48] == pytest.approx(0.4, abs=0.003)


@pytest.mark.parametrize("antialias", [True, False])
def test_a_cut_out_keeps_its_cover_at_any_size(play, tmp_path, antialias):
    leaves = np.random.default_rng(0).random((64, 64)) < 0.3
    file = Gltf()
    texture = file.texture(np.kron(leaves, np.ones((8, 8)))[..., None].repeat(4, axis=2) * 255)
    file.show(
        file.square({"pbrMetallicRoughness": {"baseColorTexture": texture}, "alphaMode": "MASK"} | UNLIT)
    )
    run = play(camera=FRONT, antialias=antialias, effects=[model(file, tmp_path)])
    for side in (512, 128, 32, 12):
        assert light_of(run, (side, side)).mean() == pytest.approx(leaves.mean(), abs=0.03)


def test_a_files_clear_pane_shows_what_is_behind_it(play, gl_backend, tmp_path):
    file = Gltf()
    clear = {"metallicFactor": 0, "roughnessFactor": 0}
    file.show(
        file.square(
            {
                "pbrMetallicRoughness": clear,
                "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}},
            }
        )
    )
    wall = box([0, 0, -1], [4, 4, 0.1], color="red", lit=False)
    run = play(gl_backend, camera=FRONT, lights=DARK, colliders=[wall], effects=[model(file, tmp_path)])
    assert light_of(run)[32, 32] == pytest.approx([0.96, 0, 0], abs=0.005)


def test_a_solid_ball_turns_what_is_behind_it_upside_down(play, gl_backend):
    walls = [
        box([0, y, -3], [20, 10, 0.1], color=color, lit=False) for y, color in ((5, "red"), (-5, "blue"))
    ]
    run = play(gl_backend, camera={"position": [0, 0, 3]}, lights=DARK, colliders=[*walls, ball(**GLASS)])
    red, _, blue = light_of(run)[[4, 27, 37, 60], 32].T
    assert (red > 0.8).tolist() == [True, False, True, False] and (blue > 0.8).tolist() == [
        False,
        True,
        False,
        True,
    ]


def test_a_tilted_slab_shifts_by_snells_law_and_absorbs_by_beers(play):
    slab = box([0, 0, 0], [3, 3, 0.6], **GLASS, attenuation_color=[1, 0.5, 1], attenuation_distance=0.5) | {
        "rotation": [0, 40, 0]
    }
    line = box([0, 0, -3], [0.1, 4, 0.01], lit=False)
    row = light_of(play(camera=FRONT, lights=DARK, colliders=[slab, line]), (200, 200))[100]
    outer = np.radians(40)
    inner = np.arcsin(np.sin(outer) / 1.5)
    path = 0.6 / np.cos(inner)
    assert abs(np.average(np.linspace(-0.995, 0.995, 200), weights=row[:, 0])) == pytest.approx(
        path * np.sin(outer - inner), abs=0.01
    )
    assert row[:, 1].sum() / row[:, 0].sum() == pytest.approx(0.214 ** (path / 0.5), rel=0.03)


@pytest.mark.parametrize("blend", ["additive", "alpha"])
def test_glass_tints_the_sprites_behind_it_and_not_those_in_front(play, gl_backend, blend):
    look = {"size": 0.5, "softness": 0, "color": "white", "opacity": 0.8, "blend": blend}
    dots = [particle((x, 0, z), name=name, **look) for name, x, z in (("far", -0.5, -1), ("near", 0.5, 1))]
    tinted = box([0, 0, 0], [3, 3, 0.1], **GLASS, ior=1, color="red")
    light = light_of(play(gl_backend, camera=FRONT, lights=DARK, colliders=[tinted], effects=dots))
    assert light[32, [16, 48]] == pytest.approx(np.array([[0.8, 0, 0], [0.8, 0.8, 0.8]]), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "effect",
    [
        {
            "type": "smoke",
            "resolution": 16,
            "size": 1,
            "position": [0, 0, -1],
            "sources": [{"position": [0, 0, -1], "radius": 0.3}],
        },
        {
            "type": "liquid",
            "spacing": 0.1,
            "color": "white",
            "opacity": 1,
            "fill": [{"position": [0, 0, -1], "size": 0.6}],
        },
    ],
    ids=lambda effect: effect["type"],
)
def test_smoke_and_liquid_show_through_glass(play, gl_backend, effect):
    def seen(*solids):
        (
            run := play(
                gl_backend,
                camera=FRONT,
                lights=[{"type": "ambient"}],
                colliders=list(solids),
                effects=[effect],
            )
        ).step(3)
        return light_of(run)[32, 32]

    bare = seen()
    assert bare[0] > 0.02
    assert seen(box([0, 0, 1], [3, 3, 0.1], **GLASS, ior=1, color="red")) == pytest.approx(
        bare * (1, 0, 0), abs=0.01
    )


def test_glass_shows_through_glass(play):
    panes = [
        box([0, 0, z], [3, 3, 0.1], **GLASS, ior=1, color=color) for z, color in ((1, "yellow"), (0, "cyan"))
    ]
    light = light_of(play(camera=FRONT, background="white", lights=DARK, colliders=panes))
    assert light[32, 32] == pytest.approx([0, 1, 0], abs=0.01)


MIRROR = {"metallic": 1, "roughness": 0}


@pytest.mark.parametrize("is_ground", [True, False])
@pytest.mark.parametrize("lens", [{"fov": 45}, {"height": 4}], ids=str)
def test_a_flat_mirror_shows_what_a_twin_behind_it_would(play, gl_backend, is_ground, lens):
    keys = {"camera": {"position": [1, 2, 4], **lens}, "lights": DARK}
    things = [[box([0.3, y, 0], [0.8, 0.4, 0.6], color="red", lit=False)] for y in (0.7, -0.7)]
    dots = [[particle((-1, y, 0), name=f"dot{y > 0}", size=0.4, color="blue")] for y in (0.6, -0.6)]
    mirror = {"ground": {"reach": 20, "material": MIRROR}} if is_ground else {}
    slab = [box([0, -0.05, 0], [8, 0.1, 8], **MIRROR)] * (not is_ground)
    found = light_of(
        play(gl_backend, reflections=True, colliders=things[0] + slab, effects=dots[0], **mirror, **keys)
    )
    expected = light_of(play(gl_backend, colliders=things[0] + things[1], effects=dots[0] + dots[1], **keys))
    assert expected[36:].sum() > 50 and found == pytest.approx(expected, abs=0.03)


def test_a_ball_mirrors_its_neighbour_unless_quality_is_lowered(cli, write, tmp_path):
    keys = {"camera": FRONT | {"height": 3}, "lights": DARK, "reflections": True}
    keys["colliders"] = [ball((-0.5, 0, 0), **MIRROR), ball((0.6, 0, -0.4), color="red", lit=False)]
    for quality, shows in (("high", True), ("medium", False)):
        assert (
            cli(
                "render", write(**keys), "--out", tmp_path / "a.png", "--size", "96x96", "--quality", quality
            )[0]
            == 0
        )
        assert (np.asarray(Image.open(tmp_path / "a.png"))[:, :48, 0].max() > 200) == shows


def test_a_container_is_drawn_if_it_is_see_through(play):
    def middle(**material):
        tank = box([0, 0, 0], 1, color="red", lit=False, **material) | {"inside": True}
        return light_of(play(background="black", camera=FRONT, colliders=[tank]))[32, 32, 0]

    with pytest.warns(RuntimeWarning, match="a container is drawn only"):
        assert middle() == 0
    assert middle(opacity=0.5) > 0.49


def test_a_lens_blurs_a_fading_solid_over_its_circle_of_confusion(play, gl_backend):
    wall = box([1, 0, -15], [2, 40, 0.01], color="white", lit=False, opacity=0.5)
    lens = {"type": "depth_of_field", "blur": 1, "focus": 5}
    camera = {"position": [0, 0, 5], "fov": 10}
    run = play(gl_backend, background="black", camera=camera, colliders=[wall], post=[lens])
    row = light_of(run, (200, 200))[100, 88:112, 0]
    # The share of a disc that lies beyond a straight edge.
    x = np.clip((np.arange(88, 112) - 99.5) / (0.04 * 200 * (1 - 5 / 20)), -1, 1)
    assert row / row[-1] == pytest.approx(0.5 + (np.arcsin(x) + x * np.sqrt(1 - x * x)) / np.pi, abs=0.06)
