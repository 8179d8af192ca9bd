"""Formulas and shaders on surfaces, masks on emitters, and solids from flat shapes."""

import numpy as np
import pytest
import trimesh

import kinescene
from kinescene.data.color import to_linear
from light.measuring import FRONT, ball, box, floor_places, light_of
from support import ROOT, particle

X, DOWN = floor_places(metres=2)
RAMP = {"lit": False, "color": "vec3(0.5 + 0.5 * p.x, 0.5 + 0.5 * p.y, 0)"}
WEARERS = {
    "collider": {"colliders": [box([0, 0, 0], 1.5, **RAMP)]},
    "model": {"effects": [{"type": "model", "file": {"text": "█"}, "size": 3, "material": RAMP}]},
    "bodies": {
        "effects": [
            {
                "type": "bodies",
                "bodies": [{"size": 1.5, "position": [0, 0, 0], "color": "white", "material": RAMP}],
            }
        ]
    },
    "cloth": {
        "effects": [{"type": "cloth", "resolution": 4, "size": 1.5, "position": [0, 0, 0], "material": RAMP}]
    },
    "particles": {"effects": [particle(mesh="cube", size=2, facing="camera", material=RAMP)]},
}


@pytest.mark.parametrize("name", WEARERS)
def test_a_colour_follows_the_place_on_anything_that_has_a_material(play, gl_backend, name):
    light = light_of(play(gl_backend, camera=FRONT, **WEARERS[name]))
    expected = to_linear(np.dstack([0.5 + 0.5 * X, 0.5 - 0.5 * DOWN, 0 * X]))
    assert light[20:44, 20:44] == pytest.approx(expected[20:44, 20:44], abs=0.003)


def test_formulas_read_the_normal_the_uv_and_the_meshs_own_place(play):
    def glow(formula, solid):
        solid["material"] = {"lit": False, "glow": formula}
        return light_of(play(camera=FRONT, colliders=[solid]))[24:40, 24:40, 0] - 1

    x = X[24:40, 24:40]
    assert glow("1 + normal.x", ball(radius=1)) == pytest.approx(1 + x, abs=0.01)
    assert glow("uv.x", box([0, 0, 0], 2)) == pytest.approx(0.5 + x / 2, abs=0.01)
    assert glow("1 + local.x", box([0.5, 0, 0], 2)) == pytest.approx(1 + (x - 0.5) / 2, abs=0.01)


def test_a_formula_follows_time_and_is_set_while_playing(play):
    run = play(camera=FRONT, colliders=[box([0, 0, 0], 2, lit=False, opacity="p.x < t") | {"name": "b"}])
    run.step(30)
    assert light_of(run)[..., 0].mean() == pytest.approx(0.75, abs=0.01)
    assert run.get("b.material.opacity") == "p.x < t"
    run.set("b.material.opacity", 0.25)
    run.step()
    assert light_of(run)[32, 32, 0] == pytest.approx(0.25, abs=0.01)
    run.set("b.material.opacity", "p.y > 0.5")
    run.step()
    assert light_of(run)[..., 0].mean() == pytest.approx(0.25, abs=0.01)


def test_a_shader_sets_the_look_and_its_errors_name_its_line(play, gl_backend, tmp_path):
    (shader := tmp_path / "own.glsl").write_text(
        "const float fog = 0.5;  // The engine has this name too.\n"
        "void paint(inout Fragment f) {\n"
        "    f.color = vec4(light_at(f.position, f.normal).r, values[0], time, fog);\n}\n"
    )
    keys = {"camera": FRONT, "lights": [{"direction": [0, 0, -1], "intensity": 0.8}]}
    keys["colliders"] = [box([0, 0, 0], [2, 2, 0.1], lit=False, shader="own.glsl", values=[0.6])]
    (run := play(gl_backend, **keys)).step(12)
    assert light_of(run)[32, 32] == pytest.approx([0.4, 0.3, 0.1], abs=0.005)
    keys |= {"ground": {}, "backdrop": {"panorama": "studio"}}  # These bring in the most code before it.
    keys["colliders"][0]["material"]["lit"] = True
    shader.write_text("void paint(inout Fragment f) {\n    f.color.rgb = nothing;\n}\n")
    with pytest.raises(kinescene.SceneError, match=r"own\.glsl:2"):
        light_of(play(gl_backend, **keys))


def test_a_plugins_paint_keeps_names_that_the_engine_has_come_to_use(play, tmp_path):
    (tmp_path / "tile.py").write_text(
        "import kinescene as k\n"
        "class Tile(k.Effect):\n"
        "    mesh, look = k.Mesh.cube(), k.Material(lit=False)\n"
        "    def draw(self, view): view.surface('still.glsl', self.mesh, self.look, paint='tile.glsl')\n"
    )
    (tmp_path / "still.glsl").write_text("void place(inout Vertex v) {}")
    (tmp_path / "tile.glsl").write_text(
        "float light_at(vec3 p, vec3 n) { return 0.25; }\n"
        "void paint(inout Fragment f) {\n"
        "    f = Fragment(f.position, f.uv, vec4(vec3(light_at(f.position, f.position)), 1.0), f.custom, 0.0);\n}\n"
    )
    run = play(plugins=[tmp_path], camera=FRONT, effects=[{"type": "tile"}])
    assert light_of(run)[32, 32] == pytest.approx([0.25] * 3, abs=0.003)


def test_names_in_the_wrong_place_are_refused(refusal):
    assert "a surface has no 'life'" in refusal(colliders=[ball(glow="life")])
    assert "known only to a material" in refusal(effects=[particle(size="uv.x")])
    assert "needs a `by`" in refusal(colliders=[ball(color={"values": ["red", "blue"]})])


@pytest.mark.every_backend
@pytest.mark.parametrize(
    "shape",
    [{"shape": "mesh", "model": "slab"}, {"shape": "box", "size": [2, 2, 0], "position": [3, 0, 0]}],
    ids=lambda shape: shape["shape"],
)
def test_a_mask_draws_births_to_where_it_is_high(play, backend, shape):
    slab = {"type": "model", "name": "slab", "file": {"text": "█"}, "size": 2, "position": [3, 0, 0]}
    mask = "abs(p.y - 0.5) < 0.1 ? (local.x > 0 ? 1 : 0.25) : 0"
    run = play(
        backend, effects=[slab, {"type": "particles", "count": 4000, "emitter": shape | {"birth_mask": mask}}]
    )
    x, y, _ = run.read("particles.position")[run.read("particles.lifetime") > 0].T
    assert len(x) > 3600 and np.abs(y - 0.5).max() < 0.1001 and (x > 3).mean() == pytest.approx(0.8, abs=0.03)


WASHER = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 140 120">
<circle cx="60" cy="60" r="40" fill="none" stroke="black" stroke-width="20"/></svg>"""


def solid_of(play, file):
    mesh = play("cpu", effects=[{"type": "model", "file": file}])._simulation.scene.effects[0].file.load()
    return trimesh.Trimesh(mesh.vertices, mesh.faces)


@pytest.mark.parametrize("bevel", [0, 0.05])
def test_an_extruded_ring_is_closed_and_has_its_volume(play, tmp_path, bevel):
    (tmp_path / "washer.svg").write_text(WASHER)
    solid = solid_of(play, {"image": "washer.svg", "depth": 0.3, "bevel": bevel})
    # Each of the four rims loses a square less a quarter circle, along circles whose radii add up to 1.6.
    volume = np.pi * (0.5**2 - 0.3**2) * 0.3 - (1 - np.pi / 4) * bevel**2 * 2 * np.pi * 1.6
    assert solid.is_watertight and solid.euler_number == 0 and solid.volume == pytest.approx(volume, rel=0.01)
    assert solid.extents == pytest.approx([1, 1, 0.3], abs=0.003)


def test_text_has_its_holes_and_its_fonts_size(play):
    solid = solid_of(play, {"text": "B", "bevel": 0.09})  # That is more than half of its strokes' width.
    assert solid.extents[1:] == pytest.approx(
        [0.688, 0.2], abs=0.003
    )  # Liberation Sans has capitals 0.688 em high.
    assert solid_of(play, {"text": "B"}).euler_number == -2


def test_a_drawing_keeps_its_colours(play, tmp_path):
    halves = '<rect width="1" height="2" fill="red"/><rect x="1" width="1" height="2" fill="blue"/>'
    (tmp_path / "flag.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2">{halves}</svg>'
    )
    flag = {"type": "model", "file": "flag.svg", "size": 2, "material": {"lit": False}}
    assert light_of(play(camera=FRONT, effects=[flag]))[32, [16, 48]] == pytest.approx(
        np.eye(3)[[0, 2]], abs=0.01
    )


def test_extruded_shapes_collide(play, backend):
    letter = {"shape": "hull", "file": {"text": "H", "depth": 0.5}, "size": 0.5, "position": [0, 1, 0]}
    plinth = {"type": "mesh", "file": {"text": "█", "depth": 0.2}, "rotation": [90, 0, 0]}
    run = play(
        backend,
        forces=[{"type": "gravity"}],
        colliders=[plinth],
        effects=[{"type": "bodies", "bodies": [letter]}],
    )
    run.step(90)
    assert run.read("bodies.position")[:, 1].min() == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ({"text": "a", "dept": 1}, "depth"),
        ({"depth": 1}, "give a `text`"),
        ({"text": " "}, "is empty"),
        ({"text": "中"}, "give a `font`"),
        ({"text": "a", "bevel": 0.5}, "at most half the depth"),
        ({"image": str(ROOT / "nothing.svg")}, "no file"),
    ],
)
def test_a_wrong_extrusion_is_refused(refusal, file, said):
    assert said in refusal(effects=[{"type": "model", "file": file}])


def test_a_stroke_that_is_thinner_than_the_bevel_keeps_its_hole(play, tmp_path):
    (tmp_path / "thin.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">'
        '<circle cx="50" cy="50" r="49" fill="none" stroke="red" stroke-width="2"/></svg>'
    )
    solid = solid_of(play, {"image": "thin.svg", "bevel": 0.05})
    from_axis = np.hypot(*solid.triangles_center[:, :2].T)
    assert from_axis.min() > 0.475
    assert solid.is_watertight


def test_the_keys_of_an_extrusion_can_be_read_and_its_colours_left_out(play, tmp_path):
    (tmp_path / "flag.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1">'
        '<rect width="1" height="1" fill="red"/><rect x="1" width="1" height="1" fill="blue"/></svg>'
    )
    flag = {"type": "model", "name": "flag", "file": {"image": "flag.svg"}, "material": {"lit": False}}
    run = play(camera=FRONT, effects=[flag])
    assert run.get("flag.file.depth") == 0.2
    assert light_of(run)[32, 26] == pytest.approx([1, 0, 0], abs=0.01)
    run.set("flag.file.colored", False)
    assert light_of(run)[32, 26] == pytest.approx([1, 1, 1], abs=0.01)
