"""Bodies meet a collider that has only a distance field with their edges and faces."""

import numpy as np
import pytest
from PIL import Image

import kinescene
from bodies_support import G, box, matrices, norm, scene, tilted

SLOW = pytest.mark.slow

SPIKES = """
import numpy as np
from kinescene import Collider, ColliderParams, dot, length, unit

class Spikes(Collider):
    "Cones of 23 degrees, with tips at `tip` and its mirror images. It gives `trust` of each distance."

    shader = "spikes.glsl"

    class Params(ColliderParams):
        tip: tuple[float, float, float]
        trust: float = 1

    def signed_distance(self, points, tick):
        sides = np.where(points < 0, (-1, 1, -1), 1)
        arm = points * sides - self.params.tip
        away = unit(arm * (1, 0, 1))
        flank, is_above = away * 0.9798 + (0, 0.2, 0), dot(arm, away * 0.2 - (0, 0.9798, 0)) < 0
        distance = np.where(is_above, length(arm), dot(arm, flank))
        return distance * self.params.trust, np.where(is_above[:, None], unit(arm), flank) * sides
"""
SPIKES_GLSL = """
uniform vec3 tip;
uniform float trust;

float signed_distance(vec3 p, out vec3 outward) {
    vec3 sides = vec3(p.x < 0.0 ? -1.0 : 1.0, 1.0, p.z < 0.0 ? -1.0 : 1.0), arm = p * sides - tip;
    vec3 away = unit(arm * vec3(1.0, 0.0, 1.0)), flank = away * 0.9798 + vec3(0.0, 0.2, 0.0);
    bool is_above = dot(arm, away * 0.2 - vec3(0.0, 0.9798, 0.0)) < 0.0;
    outward = (is_above ? unit(arm) : flank) * sides;
    return (is_above ? length(arm) : dot(arm, flank)) * trust;
}
"""


def plank(x=0.23, z=0, y=0.15, **keys):
    return box([3, 0.1, 0.5], [x, y, z], **keys)


def rod(shape, z=0, turn=0):
    return {
        "shape": shape,
        "radius": 0.05,
        "height": 3,
        "rotation": [0, turn, 90],
        "position": [0.2, 0.15, z],
    }


@pytest.fixture
def stems(tmp_path):
    """A picture of 1 cm pixels: a base, and stems on it, each given by its middle, width and top."""

    def stems(*each, **keys):
        x, y = np.meshgrid(np.arange(-1.995, 2, 0.01), np.arange(0.995, -1, -0.01))
        mask = np.any([y < -0.7, *((abs(x - at) < wide / 2) & (y < top) for at, wide, top in each)], axis=0)
        Image.fromarray(mask).convert("L").save(tmp_path / "stems.png")
        return [{"type": "distance_map", "image": "stems.png", "size": [4, 2], **keys}]

    return stems


def assert_at_rest(run, bodies, height=0.05):
    expected = [[body["position"][0], height, body["position"][2]] for body in bodies]
    assert run.read("b.center") == pytest.approx(np.array(expected), abs=0.002)
    assert norm(run.read("b.center_velocity")).max() < 0.003 and norm(run.read("b.spin")).max() < 0.01


@pytest.mark.parametrize(
    ("backend", "space"),
    [("compute", "2d"), *(pytest.param(each, "3d", marks=SLOW) for each in ("feedback", "cpu"))],
)
def test_long_bodies_rest_on_two_stems(play, backend, stems, space):
    others = [plank(z=4, rotation=[0, 45, 0]), rod("capsule", 8, 30), rod("cylinder", 12, -30)]
    bodies = [plank(), *others * (space == "3d")]
    run = play(backend, **scene(bodies, colliders=stems((-0.6, 0.04, 0), (0.6, 0.04, 0)), space=space))
    run.step(30)
    assert_at_rest(run, bodies)


@SLOW
def test_a_plank_balances_on_one_stem_or_tips_off_it(play, stems):
    for x, stays in ((0.02, True), (0.2, False)):
        run = play(**scene([plank(x, y=0.05)], colliders=stems((0, 0.1, 0)), space="2d"))
        run.step(20)
        assert run.read("b.center")[0, 1] == pytest.approx(0.05, abs=0.001 if stays else 0.03)
        # About the stem's corner, which is rounded by two pixels: α = g arm / (L² / 12 + arm²).
        arm = max(x - 0.03, 0)
        assert -run.read("b.spin")[0, 2] == pytest.approx(G * arm / (0.75 + arm**2) / 3, abs=0.04)


@pytest.mark.parametrize(("backend", "space"), [("compute", "2d"), pytest.param("cpu", "3d", marks=SLOW)])
def test_a_fast_plank_lands_on_the_tallest_of_many_stems(play, backend, stems, space):
    comb = [(x / 10, 0.04, 0 if x in (-9, 7) else -0.03) for x in range(-13, 14, 2)]
    bodies = [plank(0, y=1, velocity=[0, -20, 0])]
    run = play(backend, **scene(bodies, colliders=stems(*comb), space=space))
    run.step(30)
    assert run.read("b.center")[0] == pytest.approx([0, 0.05, 0], abs=0.003)


def test_a_plank_slides_over_stems_by_coulombs_law(play, stems):
    colliders = stems((-0.4, 0.04, 0), (0.6, 0.04, 0), friction=0.2)
    bodies = [plank(-0.2, y=0.05, friction=0.2)]
    run = play(**scene(bodies, colliders=colliders, space="2d", forces=tilted(25)))
    run.step(30)
    speed = G * (np.sin(np.radians(25)) - 0.2 * np.cos(np.radians(25))) / 2
    assert run.read("b.center_velocity")[0] == pytest.approx([speed, 0, 0], abs=0.02)


@SLOW
@pytest.mark.parametrize(("backend", "trust"), [("compute", 0.6), ("cpu", 1)])
def test_a_face_rests_on_a_plugins_spikes(play, backend, tmp_path, trust):
    (folder := tmp_path / "plugins").mkdir()
    (folder / "spikes.py").write_text(SPIKES)
    (folder / "spikes.glsl").write_text(SPIKES_GLSL)
    bodies = [box([3, 0.1, 1], [0.23, 0.15, 0.07], rotation=[0, 10, 0])]
    colliders = [{"type": "spikes", "tip": [0.5, 0, 0.2], "trust": trust}]
    run = play(backend, plugins=[folder], **scene(bodies, colliders=colliders))
    run.step(30)
    assert_at_rest(run, bodies)
    assert matrices(run.read("b.orientation"))[0, 1, 1] > 0.99999


@SLOW
def test_a_capsule_rests_on_the_teeth_of_a_hit_box():
    import arcade

    bodies = [rod("capsule")]
    layer = kinescene.Layer(
        kinescene.load(scene(bodies, colliders=[], space="2d"), backend="cpu"), pixels_per_meter=100
    )
    saw = arcade.SpriteSolidColor(9, 9)
    teeth = [(-99, -99), (99, -99), (60, 0), (30, -60), (0, -9), (-30, -60), (-60, 0)]
    saw.hit_box = arcade.hitbox.HitBox(teeth)
    layer.add_colliders([saw])
    for _ in range(30):
        layer.update(1 / 60)
    assert_at_rest(layer.scene, bodies)
