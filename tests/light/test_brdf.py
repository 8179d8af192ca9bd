"""Materials, against Cycles, a white furnace, and the integrals that their fits stand for."""

import json
import re

import numpy as np
import pytest
from PIL import Image

from light.measuring import FRONT, ball, box, light_of
from light.traced import cases
from support import ROOT

TRACED = json.loads((cases.FOLDER / "balls.json").read_text("utf-8"))
LAMPS = ("sun", "point", "spot", "area")
# These miss the 5%, and docs/light.md says by how much and why.
MISSES = {(material, light) for material in ("sheen", "glass", "rough glass") for light in LAMPS}
MISSES |= {("rough glass", "panorama"), ("tinted glass", "point"), ("tinted glass", "spot")}


def pair(material, light):
    marks = [pytest.mark.slow] * (material != "gold")
    marks += [pytest.mark.xfail(strict=False, reason="a stated miss")] * ((material, light) in MISSES)
    return pytest.param(material, light, marks=marks)


@pytest.mark.parametrize(("material", "light"), [pair(a, b) for a in cases.MATERIALS for b in cases.LIGHTS])
def test_a_ball_is_as_bright_as_in_cycles(play, material, light):
    found = cases.mean_on_ball(light_of(play(**cases.ball(material, light)), cases.BALL_SIZE))
    assert sum(found) == pytest.approx(sum(TRACED[f"{material} under {light}"]), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", cases.SCENES)
def test_a_whole_scene_has_at_most_half_the_error_of_the_last_release(play, name, tmp_path):
    flip = pytest.importorskip("flip_evaluator")
    Image.fromarray(play(**cases.SCENES[name]).picture(cases.SCENE_SIZE)[..., :3]).save(tmp_path / "now.png")
    before, now = (
        flip.evaluate(str(cases.FOLDER / f"{name}.png"), str(path), "LDR")[1]
        for path in (cases.FOLDER / f"{name}-c13b09a.png", tmp_path / "now.png")
    )
    assert now <= before / 2


LAYERS = [
    {"clearcoat": 1},
    {"sheen": 1},
    {"specular": 0.5},
    {"transmission": 1},
    {"transmission": 1, "thickness": 1},
]


@pytest.mark.parametrize(
    "layer", [{}, {"metallic": 1}, *(pytest.param(each, marks=pytest.mark.slow) for each in LAYERS)], ids=str
)
def test_a_white_ball_vanishes_in_a_white_furnace(play, tmp_path, layer):
    Image.new("RGB", (16, 8), "white").save(tmp_path / "white.png")
    run = play(
        camera=FRONT,
        backdrop={"panorama": "white.png"},
        colliders=[ball(radius=0.9, **layer) | {"name": "b"}],
    )
    for roughness in (0, 0.3, 0.7, 1):
        run.set("b.material.roughness", roughness)
        run.step()
        assert light_of(run) == pytest.approx(1, abs=0.02)


def fit(name, facing, roughness):
    code = (ROOT / "shaders/lib/lighting/brdf.glsl").read_text("utf-8")
    numbers = np.array(re.search(rf"{name} = mat4\((.*?)\)", code, re.DOTALL)[1].split(","), float)
    return roughness ** np.arange(4) @ numbers.reshape(4, 4) @ (1 - facing) ** np.array([0, 2, 5, 10])


@pytest.mark.parametrize("roughness", [0.3, 0.5, 0.75, 1])
@pytest.mark.parametrize("facing", [0.25, 0.5, 0.75, 1])
def test_the_fitted_albedos_are_the_integrals_of_the_lobes(facing, roughness):
    lit, turn = np.meshgrid((np.arange(600) + 0.5) / 600, (np.arange(300) + 0.5) / 300 * np.pi)
    eye = np.array([np.sqrt(1 - facing**2), 0, facing])
    halfway = np.dstack([np.sqrt(1 - lit**2) * np.cos(turn), np.sqrt(1 - lit**2) * np.sin(turn), lit]) + eye
    halfway /= np.linalg.norm(halfway, axis=2, keepdims=True)
    alpha, aligned = roughness**2, halfway[..., 2]
    masking = sum(a * np.sqrt(b * b * (1 - alpha**2) + alpha**2) for a, b in ((lit, facing), (facing, lit)))
    ggx = alpha**2 / (aligned**2 * (alpha**2 - 1) + 1) ** 2 / masking * lit

    def hiding(cosine):
        a, b, c, d, e = np.add(
            np.multiply((21.5473, 3.82987, 0.19823, -1.9776, -4.32054), 1 - (1 - alpha) ** 2),
            np.multiply((25.3245, 3.32435, 0.16801, -1.27393, -4.85967), (1 - alpha) ** 2),
        )
        low, half = (a / (1 + b * x**c) + d * x + e for x in (np.minimum(cosine, 1 - cosine), 0.5))
        return np.exp(np.where(cosine < 0.5, low, 2 * half - low))

    sheen = (
        (2 + 1 / alpha)
        * (1 - aligned**2) ** (0.5 / alpha)
        / (4 * facing * (1 + hiding(facing) + hiding(lit)))
    )
    integrals = {"GGX": ggx, "GGX_GRAZING": ggx * (1 - halfway @ eye) ** 5, "SHEEN": sheen}
    for name, values in integrals.items():
        assert fit(f"{name}_ALBEDO", facing, roughness) == pytest.approx(values.mean(), abs=0.03), name


def test_metal_mirrors_the_sky_and_the_ground_under_the_default_lights(play, gl_backend):
    chrome = ball((0, 0.5, 0), metallic=1, roughness=0)
    camera = {"position": [0, 0.5, 3], "target": [0, 0.5, 0], "fov": 20}
    run = play(
        gl_backend,
        background="blue",
        ground={"material": {"color": "red"}},
        camera=camera,
        colliders=[chrome],
    )
    (red, _, blue), (low_red, _, low_blue) = light_of(run)[[20, 46], 24]
    assert blue > 0.9 > 3 * red and low_red > 0.5 > 10 * low_blue


def test_a_highlight_that_is_finer_than_a_pixel_holds_steady(play):
    run = play(
        camera=FRONT,
        lights=[{"direction": [0, 0, -1]}],
        colliders=[ball(radius=0.2, metallic=1, roughness=0) | {"name": "b"}],
    )
    totals = []
    for shift in np.linspace(0, 2 / 64, 5):
        run.set("b.position", [shift, shift / 2, 0], jump=True)
        run.step()
        totals.append(light_of(run).sum())
    assert max(totals) < 1.5 * min(totals)


def test_an_edge_far_brighter_than_white_is_as_smooth_as_a_white_one(play):
    def levels(glow):
        slab = box([0, 0, 0], 1, lit=False, glow=glow) | {"rotation": 8}
        return (
            play(camera=FRONT, colliders=[slab], post=[{"type": "tonemap"}])
            .picture((64, 64))[..., 0]
            .astype(int)
        )

    bright, white = levels(10), levels(0)
    on_edge = (white > 0) & (white < white.max())
    assert on_edge.sum() > 50 and np.array_equal(bright[on_edge], white[on_edge])


@pytest.mark.parametrize(
    ("curve", "light", "shown"),
    # Khronos's takes 0.04 off and is then linear to 0.76. AgX shows middle grey at about half of sRGB's scale.
    [("neutral", 0.5, 0.46), ("neutral", 2, 0.96), ("agx", 0.18, 0.2145)],
)
def test_a_tone_curve_meets_its_published_points(play, curve, light, shown):
    run = play(background="white", post=[{"type": "tonemap", "curve": curve, "exposure": light}])
    assert light_of(run, (4, 4)) == pytest.approx(shown, abs=0.005)
