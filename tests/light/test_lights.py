"""Lights and their shadows, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad

from light.measuring import ABOVE, CHALK, FRONT, ball, box, floor, floor_places, light_of

X, Z = floor_places()
DOWN = {"position": [0, 2, 0], "direction": [0, -1, 0]}


def point_light(x, y, z, reach=np.inf):
    squared = (X - x) ** 2 + y**2 + (Z - z) ** 2
    return y / squared**1.5 * np.clip(1 - (squared / reach**2) ** 2, 0, 1)


@pytest.fixture
def on_floor(play, gl_backend):
    def on_floor(lights, *solids, **keys):
        return light_of(play(gl_backend, camera=ABOVE, lights=lights, colliders=[floor(), *solids], **keys))

    return on_floor


def test_a_spot_lights_its_cone_as_a_point_would(on_floor):
    light, angle = (
        on_floor([{"type": "spot", "angle": 30, **DOWN}])[..., 0],
        np.degrees(np.arctan(np.hypot(X, Z) / 2)),
    )
    assert light[angle < 23] == pytest.approx(point_light(0, 2, 0)[angle < 23], rel=0.01)
    assert not light[angle > 30.5].any()


def test_an_area_light_gives_its_integral(on_floor):
    light = on_floor([{"type": "area", "size": [2, 1], "position": [0, 0.6, 0], "direction": [0, -1, 0]}])[
        ..., 0
    ]
    across = (np.arange(40) + 0.5) / 40 - 0.5
    expected = np.mean(
        [0.36 / ((X - 2 * u) ** 2 + 0.36 + (Z - v) ** 2) ** 2 for u in across for v in across], axis=0
    )
    assert light == pytest.approx(expected, rel=0.01, abs=1e-3)


@pytest.mark.parametrize("count", [5, 128])
def test_many_lamps_add_up(on_floor, count):
    places = np.random.default_rng(count).uniform((-2, 0.2, -2), (2, 0.5, 2), (count, 3))
    lamps = [
        {"type": "point", "position": place.tolist(), "intensity": 0.05, "range": 0.9} for place in places
    ]
    assert on_floor(lamps)[..., 0] == pytest.approx(
        sum(0.05 * point_light(*place, 0.9) for place in places), abs=3e-3, rel=5e-3
    )


@pytest.mark.parametrize("among", [0, pytest.param(6, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "kind",
    [
        {"type": "point"},
        pytest.param(
            {"type": "spot", "angle": 88, "softness": 0, "direction": [0, -1, 0]}, marks=pytest.mark.slow
        ),
        pytest.param({"type": "area", "size": 0.01, "direction": [0, -1, 0]}, marks=pytest.mark.slow),
    ],
    ids=lambda kind: kind["type"],
)
def test_a_lamps_shadows_fall_away_from_it_on_every_side(on_floor, kind, among):
    lights = [kind | {"position": [0, 0.8, 0], "shadows": True}] + [{"type": "point", "intensity": 0}] * among
    ways = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0.2, 0.2]])
    balls = [ball((0.7 * x, 0.4, 0.7 * z), 0.08, **CHALK) for x, z in ways.tolist()]
    light = on_floor(lights, *balls)[..., 0]
    for x, z in 1.4 * ways:
        assert light[np.hypot(X - x, Z - z) < 0.07].max() < 1e-3
        assert light[np.hypot(X + z + x, Z - x + z) < 0.07].min() > 0.01


def test_a_lamp_casts_no_shadow_unless_that_is_written(on_floor):
    light = on_floor([{"type": "point", "position": [-1, 2, 0]}], ball((0, 1, 0), 0.2, **CHALK))
    assert light[32, 48, 0] == pytest.approx(point_light(-1, 2, 0)[32, 48], rel=0.01)


def test_a_second_sun_casts_its_own_shadow(on_floor):
    suns = [
        {"direction": [1, -1, 0], "color": "red"},
        {"direction": [-1, -1, 0], "color": "blue", "shadows": True},
    ]
    light = on_floor(suns, ball((0, 1, 0), 0.2, **CHALK))
    assert light[32, [48, 16]] == pytest.approx(np.array([[0, 0, 0.707], [0.707, 0, 0]]), abs=0.01)


def width_of_edge(row):
    """In metres, from a tenth of the light to nine tenths."""
    return np.ptp(np.interp([0.1, 0.9], np.maximum.accumulate(row / row.max()), X[0]))


@pytest.mark.parametrize("height", [1.5, 3])
def test_a_penumbra_is_as_wide_as_the_suns_size_makes_it(play, height):
    roof = box([-2, height, 0], [4, 0.01, 8], **CHALK)
    camera = {"position": [0, 0.05, 1e-5], "height": 4}  # It sees no further up than ten times that.
    run = play(camera=camera, lights=[{"direction": [0, -1, 0], "angle": 8}], colliders=[floor(), roof])
    # A disc's share beyond a straight edge runs from a tenth to nine tenths over 1.374 radii.
    expected = 1.374 * height * np.tan(np.radians(8))
    assert width_of_edge(light_of(run)[..., 0].mean(axis=0)) == pytest.approx(expected, rel=0.35)


@pytest.mark.parametrize("height", [8, 30, 3000])
def test_the_sun_catches_a_caster_at_any_height(play, height):
    keys = {
        "ground": {"material": CHALK},
        "camera": {"position": [0, 2, 6]},
        "lights": [{"direction": [0, -1, 0]}],
    }
    light = light_of(play(colliders=[box([0, height, 0], [2, 0.2, 2])], **keys))
    assert light[32, 32, 0] == 0 and light[44, 32, 0] > 0.9


def test_the_ground_and_the_suns_shadows_reach_a_far_row_of_posts(play, gl_backend):
    posts = {
        "shape": "box",
        "size": [0.5, 3, 3],
        "position": [2, 1.5, -28],
        "repeat": [1, 1, 3],
        "spacing": 12,
        "fixed": True,
    }
    run = play(
        gl_backend,
        background="blue",
        ground={"material": CHALK | {"color": "red"}},
        camera={"position": [0, 3, 6], "target": [0, 1.5, 0]},
        lights=[{"direction": [-1, -1, 0]}],
        effects=[{"type": "bodies", "bodies": [posts]}],
    )
    light, camera = light_of(run, (400, 400)), run._viewer.camera((400, 400))

    def at(x, z):
        clip = camera.matrix @ (x, 0, z, 1)
        return light[int(200 - 200 * clip[1] / clip[3]), int(200 + 200 * clip[0] / clip[3])]

    for z in (-28, -16, -4):
        assert at(0.3, z)[0] < 0.1 and at(-3, z)[0] > 0.55 and at(-3, z)[2] < 0.2


def test_glass_casts_its_colour_and_a_fading_solid_its_share(on_floor):
    pane = box([-1, 1, -1], [0.6, 0.01, 0.6], transmission=1, ior=1, roughness=0, color=[1, 0.5, 0])
    ghost = box([-1, 1, 1], [0.6, 0.2, 0.6], opacity=0.4)
    light = on_floor([{"direction": [1, -0.5, 0], "intensity": 5**0.5}], pane, ghost)
    # The pane is a box of two thin walls, and 0.5 in sRGB is 0.214.
    assert light[16, 48] == pytest.approx([1, 0.214**2, 0], abs=0.12)
    assert light[48, 48] == pytest.approx([0.6] * 3, abs=0.01)


@pytest.mark.every_backend
def test_glowing_sprites_shed_the_light_that_they_show(play, backend):
    emitter = {"shape": "sphere", "radius": 0.1, "position": [0, 1.5, 0]}
    sparks = {
        "type": "particles",
        "count": 400,
        "size": 0.1,
        "softness": 0,
        "color": "white",
        "light": 1,
        "emitter": emitter,
    }
    run = play(backend, camera=ABOVE, lights=[{"intensity": 0}], colliders=[floor()], effects=[sparks])
    # A disc of radiance 1 is a point light of intensity r².
    is_clear = np.hypot(X, Z) > 0.3
    assert light_of(run)[is_clear, 0] == pytest.approx(
        400 * 0.05**2 * point_light(0, 1.5, 0)[is_clear], rel=0.03
    )


@pytest.mark.slow
def test_a_fire_lights_the_floor_in_proportion(play, gl_backend):
    source = {"shape": "sphere", "radius": 0.2, "position": [0, 0.6, 0], "fuel": 1}
    fire = {
        "type": "smoke",
        "resolution": 16,
        "size": 1,
        "position": [0, 0.8, 0],
        "sources": [source],
        "light": 1,
    }
    (
        run := play(gl_backend, camera=ABOVE, lights=[{"intensity": 0}], colliders=[floor()], effects=[fire])
    ).step(20)
    red, _, blue = once = light_of(run)[32, 52]
    run.set("smoke.light", 3)
    assert red > max(blue, 1e-3) and light_of(run)[32, 52] == pytest.approx(3 * once, rel=0.01, abs=1e-4)


def test_fog_scatters_a_lamp_by_its_integral_and_shows_a_shadow(play, gl_backend):
    def seen(*solids):
        lamp = {"type": "point", "position": [0, 2, 0], "intensity": 10, "shadows": True}
        camera = {"position": [0, 0, 5], "fov": 2}
        return light_of(
            play(gl_backend, camera=camera, fog=0.05, shafts=1, lights=[lamp], colliders=list(solids))
        )[28:36, 28:36].mean()

    def scattered(along):
        squared = 4 + (5 - along) ** 2
        phase = 0.25 * 0.84 / (1.16 - 0.8 * (5 - along) / squared**0.5) ** 1.5
        return 0.05 * np.exp(-0.05 * along) * 10 / squared * phase

    assert seen() == pytest.approx(quad(scattered, 0, 200)[0], rel=0.03)
    assert seen(box([0, 1, 0], [1, 0.1, 40])) < 0.02 * seen()


def test_lamps_light_a_2d_scene(play, gl_backend):
    spot = {"type": "spot", "position": [0, 0, 2.05], "direction": [0, 0, -1], "angle": 20}
    light = light_of(
        play(
            gl_backend,
            space="2d",
            camera={"height": 2},
            lights=[spot],
            colliders=[box([0, 0], [2, 2, 0.1], **CHALK)],
        )
    )
    assert light[32, 32, 0] > 0.2 and light[2, 2, 0] == 0


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"lights": [{"type": "point", "angle": 20}]}, "a point light has none"),
        ({"lights": [{"radius": 1}]}, "a sun has none"),
        ({"colliders": [ball(transmission=1, attenuation_color="red")]}, "it needs a `thickness` too"),
        ({"space": "2d", "lights": [{"shadows": True}]}, "a 2D scene has none"),
        ({"shafts": 1}, "they show in `fog`"),
        ({"space": "2d", "reflections": True}, "a 2D scene has no depth"),
    ],
)
def test_a_key_with_no_effect_is_named(cli, write, keys, said):
    code, _, errors = cli("check", write(**keys))
    assert code == 0 and said in errors


def test_mistakes_are_refused(refusal):
    assert "one of daylight, night, studio, sunset" in refusal(backdrop={"panorama": "studo"})
    assert "not both" in refusal(lights=[{"type": "spot", "target": [0, 0, 0], "direction": [0, 1, 0]}])
    assert "at most 128" in refusal(lights=[{"type": "point"}] * 129)
    assert "no model is named 'set'" in refusal(camera=FRONT | {"model": "set"})
