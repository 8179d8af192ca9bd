"""Every program that a scene builds, through the reference compiler and against GL's guaranteed limits."""

import re
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from PIL import Image

import kinescene
import likeness
from gltf_files import Gltf
from kinescene.gpu.context import current_device
from kinescene.gpu.glsl.source import origin
from side_effects import lines_with_hidden_side_effects
from support import FLOOR, GRAVITY, ROOT, require

pytestmark = pytest.mark.slow
HEAVIEST = ("blaze", "breaker", "cargo", "mill")  # They take longer than all the rest of the gallery.
SUFFIXES = {"vertex": "vert", "geometry": "geom", "fragment": "frag", "compute": "comp"}
# For each stage, from the state tables of GL 3.3 and 4.3. A uniform is charged whole vec4s, as some drivers do.
PROMISED = {
    "samplers": 16,
    "uniform components": 1024,
    "storage blocks and images": 8,
    "varying components": 60,
}

LONG = "+".join(f"p.x*sin(t+{k})" for k in range(100))
JUST_SHORT = {"by": "+".join(f"p.x*sin(t+{k})" for k in range(16)), "values": list(range(1, 17))}
CLIP = {"type": "depth", "file": str(ROOT / "content/figure.npz"), "resolution": [16, 9]}
EVERY_EFFECT = [
    {
        "type": "particles",
        "count": 999,
        "lit": True,
        "blend": "alpha",
        "trail": {},
        **dict.fromkeys(("size", "opacity", "angle"), JUST_SHORT),
        "color": JUST_SHORT | {"values": ["red", "blue"] * 8},
        "morph": {"targets": [{"formula": f"vec3({JUST_SHORT['by']})"}] * 2},
        "emitters": [
            {"name": "a", "rate": 99, "share": 99, "fragile": True, "velocity": f"vec3({JUST_SHORT['by']})"},
            {"parent": "a", "velocity": f"vec3({LONG})"},
            {"shape": "silhouette", "rate": 99},
        ],
    },
    {"type": "boids", "count": 99, "flee": [{"effect": "particles"}]},
    {"type": "cloth", "resolution": 4, "tear": 1, "pins": ["top"], "wind": f"vec3({JUST_SHORT['by']})"},
    {
        "type": "bodies",
        "bodies": [
            {"repeat": [9, 9, 1], "compliance": 0.01},
            {"shape": "sphere", "bounce": 0.5, "rolling_friction": 0.1},
            {"shape": "compound", "pieces": [{"shape": "tetrahedron"}, {"shape": "capsule"}]},
            {"shape": "box", "size": [3, 1, 1], "compliance": 0.01},
        ],
        "joints": [{"type": "pin", "body": "0"}],
    },
    {"type": "ribbons", "strips": 3, "input": "depth", "debug": True},
]
LETTERS = [{"type": "distance_map", "text": letter} for letter in "ABCDEFGHIJKLMNOPQRST"]
CAGE = {"type": "mesh", "file": str(ROOT / "content/cage.ply")}
CROWDED = {
    "seventeen samplers": {
        "forces": [GRAVITY],
        "colliders": [FLOOR, LETTERS[10]],
        "effects": [{"type": "bodies", "bodies": [{"repeat": [2, 2, 1], "compliance": 0.01}]}],
    },
    "the most that is written out": {
        "inputs": [CLIP],
        "forces": [*LETTERS[:3], {"type": "curl_noise"}, {"type": "attractor"}, GRAVITY],
        "colliders": [*LETTERS[:3], {"type": "box", "rotation": "vec3(t)"}],
        "effects": EVERY_EFFECT,
    },
    "meshes": {
        "inputs": [CLIP],
        "forces": LETTERS[:3],
        "colliders": [LETTERS[0], CAGE, CAGE | {"follow": "mouse", "surface_velocity": [1, 0, 0]}],
        "effects": EVERY_EFFECT,
    },
    "a balloon": {
        "forces": LETTERS[:3],
        "colliders": LETTERS[:3],
        "effects": [
            {"type": "cloth", "file": str(ROOT / "content/cage.ply"), "pressure": 1, "self_collision": True}
        ],
    },
    "tables": {
        "inputs": [CLIP, *(CLIP | {"name": name} for name in "abc")],
        "forces": [
            *LETTERS,
            *[{"type": "curl_noise", "octaves": 6}] * 20,
            *({"type": "depth", "input": name} for name in ["depth", *"abc"] * 5),
            {"type": "field", "formula": f"vec3({LONG})"},
        ],
        "colliders": [FLOOR, *LETTERS, *({"type": "box", "position": [k, 9, 0]} for k in range(99))],
        "effects": EVERY_EFFECT,
    },
}


@pytest.fixture
def programs(monkeypatch):
    """The label and stages of each program that is asked for."""
    kind = type(current_device())
    found, build = {}, kind.program

    def note(device, label, stages, captured):
        found[tuple(stages.items())] = label
        return build(device, label, stages, captured)

    monkeypatch.setattr(kind, "program", note)
    for kept in ("_bundled_kernels", "kept_shaders"):
        monkeypatch.setattr(current_device(), kept, {})
    return found


def declared(tree):
    """From glslang's list of a stage's globals, which has them all, used or not."""
    totals = Counter()
    for kind in set(re.findall(r"^0:\? +('\w+' \(.*)", tree.partition("Linker Objects")[2], re.MULTILINE)):
        length = int((re.search(r"(\d+)-element array", kind) or [0, 1])[1])
        vectors = length * int((re.search(r"(\d)X\d matrix", kind) or [0, 1])[1])
        if " buffer " in kind or "image" in kind.partition("(")[2]:
            totals["storage blocks and images"] += 1
        elif re.search(r"\bsampler|\b[iu]sampler", kind.partition("(")[2]):
            totals["samplers"] += length
        elif " uniform " in kind:
            totals["uniform components"] += 4 * vectors
        elif " out " in kind and not kind.startswith("'gl_"):
            totals["varying components"] += 4 * vectors
    return totals


@cache  # Scenes share most of their programs.
def totals_of(stages, label):
    """What each stage declares. The program must link, and must not count on && or || to skip a side effect."""
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"shader.{SUFFIXES[stage]}") for stage, _ in stages]
        for path, (_, code) in zip(paths, stages):
            path.write_text(code)
        linked = subprocess.run(["glslangValidator", "-l", *paths], capture_output=True, text=True)
        assert linked.returncode == 0, f"{label}: {linked.stdout}"
        trees = [subprocess.check_output(["glslangValidator", "-i", path], text=True) for path in paths]
    for tree, (_, code) in zip(trees, stages):
        places = [str(origin(code, line)) for line in lines_with_hidden_side_effects(tree)]
        assert places == [], f"{label} has a side effect to the right of && or ||"
    return list(map(declared, trees))


def check(programs):
    require("glslangValidator")
    most = Counter()
    for stages, label in programs.items():
        for totals in totals_of(stages, label):
            assert {name: count for name, count in totals.items() if count > PROMISED[name]} == {}, label
            most |= totals
    print(len(programs), "programs; at most", dict(most))
    assert min(most["samplers"], most["uniform components"]) > 0


def exercise(scene, steps):
    scene.step(steps)
    scene._viewer.show_vectors = scene._viewer.show_inputs = True
    scene.picture((320, 180))


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.platforms] * (name in HEAVIEST)) for name in likeness.GALLERY],
)
@pytest.mark.parametrize("backend", ["feedback", "compute", "cpu"])  # macOS's first.
def test_the_gallerys_programs(name, backend, programs):
    exercise(kinescene.load(name, backend=backend), 2 if backend == "cpu" else 31)
    check(programs)


@pytest.mark.parametrize("name", CROWDED)
@pytest.mark.platforms
def test_the_programs_of_a_crowded_scene(play, name, gl_backend, programs):
    exercise(play(gl_backend, **CROWDED[name]), 2)
    check(programs)


@pytest.mark.parametrize("name", ["slime_mould", "reaction_diffusion"])
def test_the_programs_of_grids_and_sums(name, gl_backend, programs):
    folder = ROOT / "examples" / name
    exercise(kinescene.load(folder, backend=gl_backend, plugins=[folder]), 2)
    check(programs)


INTEGERS = """
from kinescene import Effect

class Integers(Effect):
    def setup(self, stage):
        channels = {"position": 3, "id": "int", "links": "ivec3", "heat": 1}
        ways = ({}, {"stacked": True}, {"transform_feedback": True})
        self.sets = [stage.points(9, channels, publish=False, **way) for way in ways]
        self.grid = stage.cells((4, 4), {"id": "int", "heat": 1})
        self.kernels = [stage.kernel("integers.glsl", upto=upto) for upto in (None, (self.grid, "id"))]
        stage.warn_if(self.grid, "id", (1, 2), "type", "found")
        self.stage = stage

    def step(self, tick):
        for points in self.sets:
            for kernel in self.kernels:
                kernel(points, grid=self.grid)
        self.stage.total(self.sets[0], "id", self.grid, "heat", key="id")

    def draw(self, view):
        view.cells(self.grid, "id")
        view.points(self.sets[0], size="channel('id')")
        view.vectors(self.sets[1], "links")
"""


@pytest.mark.every_backend
def test_the_programs_of_integer_channels(play, gl_backend, programs, tmp_path):
    (tmp_path / "integers.py").write_text(INTEGERS)
    (tmp_path / "integers.glsl").write_text(
        "uniform Cells grid;\nvoid update(inout Point p) { p.id ^= grid_id(p.links); p.heat += dt; }"
    )
    exercise(play(gl_backend, plugins=[tmp_path], effects=[{"type": "integers"}]), 11)
    check(programs)


def test_the_programs_of_the_fullest_picture(play, gl_backend, programs, tmp_path):
    file, dot = Gltf(), [[[9, 9, 9]]]
    maps = {
        name: file.texture(dot) | {"texCoord": 1}
        for name in ("normalTexture", "emissiveTexture", "occlusionTexture")
    }
    base = {name: file.texture(dot) for name in ("baseColorTexture", "metallicRoughnessTexture")}
    file.show(file.square({"pbrMetallicRoughness": base, "alphaMode": "MASK", **maps}))
    path = file.save(tmp_path / "m.glb")
    for k in range(13):
        Image.new("RGB", (2, 2)).save(tmp_path / f"{k}.png")
    (tmp_path / "a.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n1 1 1")
    sprites = {
        "type": "particles",
        "count": 9,
        "blend": "alpha",
        "lit": True,
        "soft_edge": 1,
        "flipbook": {"grid": [2, 2]},
    }
    sources = [
        {"shape": "mesh", "model": "model", "name": "a"},
        {"shape": "image", "image": "0.png"},
        {"parent": "a"},
    ]
    effects = [
        {"type": "model", "file": path, "material": {"texture2": "0.png"}},
        {"type": "particles", "count": 9, "mesh": path, "color": "source", "emitters": sources},
        {
            "type": "particles",
            "name": "m",
            "count": 9,
            "color": "source",
            "morph": {"targets": [{"model": "model"}, "0.png"]},
        },
        {"type": "text", "text": "a", "follow": "m.0"},
        *(sprites | {"name": f"s{k}", "texture": f"{k}.png"} for k in range(13)),
    ]
    post = [
        {"type": "ambient_occlusion"},
        {"type": "depth_of_field"},
        {"type": "color_grade", "file": "a.cube"},
    ]
    exercise(play(gl_backend, backdrop={"panorama": "0.png"}, lights=[{}], effects=effects, post=post), 2)
    check(programs)


def test_the_programs_of_the_fullest_light(play, programs, tmp_path):
    file, dot = Gltf(), [[[9, 9, 9]]]
    roles = {
        "transmission": ["transmission"],
        "volume": ["thickness"],
        "clearcoat": ["clearcoat", "clearcoatRoughness", "clearcoatNormal"],
        "sheen": ["sheenColor", "sheenRoughness"],
        "specular": ["specular", "specularColor"],
    }
    layers = {
        f"KHR_materials_{name}": {f"{role}Texture": file.texture(dot) for role in own}
        for name, own in roles.items()
    }
    maps = {f"{role}Texture": file.texture(dot) for role in ("normal", "emissive", "occlusion")}
    base = {f"{role}Texture": file.texture(dot) for role in ("baseColor", "metallicRoughness")}
    file.show(file.square({"pbrMetallicRoughness": base, "extensions": layers, **maps}))
    model = {"type": "model", "file": file.save(tmp_path / "m.glb")}
    looks = [
        {"transmission": 1, "thickness": 1, "clearcoat": 1, "sheen": 1},
        {"opacity": "uv.x"},
        {"clearcoat": 1},
    ]
    effects = [model | {"name": f"m{k}", "material": look} for k, look in enumerate(looks)]
    effects += [
        {"type": "particles", "count": 9, "light": 1, "lit": True},
        {"type": "smoke", "resolution": 8, "light": 1},
        {"type": "liquid", "spacing": 0.2, "fill": [{"size": 0.5}]},
    ]
    lamps = [
        {"type": kind, "shadows": kind == "spot"} for kind in ("spot", "area", "point", "point", "point")
    ]
    keys = {
        "backdrop": {"panorama": "studio"},
        "ground": {"material": {"roughness": 0}},
        "fog": 0.1,
        "shafts": 1,
    }
    with pytest.warns(RuntimeWarning, match="too few samplers"):
        exercise(
            play("feedback", reflections=True, lights=[{"angle": 1}, *lamps], effects=effects, **keys), 1
        )
    check(programs)


def test_the_programs_of_a_game(gl_backend, programs):
    import arcade

    follows = {"follow": "bodies.0"}
    emitters = [
        {"name": "a", "per_meter": 9, "local": True, "bursts": [{"event": "hit", "count": 9}], **follows},
        {"parent": "a"},
    ]
    bodies = [{}, {"name": "ball", "shape": "sphere", "pool": 2, "compliance": 0.01}]
    scene = {
        "space": "2d",
        "events": [{"name": "hit"}],
        "anchors": [{"name": "hand", **follows}],
        "forces": [{"type": "velocity", "formula": "p", **follows}, *LETTERS[:3]],
        "colliders": [
            {"type": "box", "follow": "hand", "material": {}, "affects": ["bodies", "cloth"]},
            {"type": "sphere", "kills": True},
            LETTERS[0] | follows,
        ],
        "effects": [
            {"type": "particles", "count": 99, "trail": {}, "lit": True, "emitters": emitters},
            {"type": "cloth", "resolution": 4, "pins": [{"at": "top", **follows}]},
            {"type": "bodies", "bodies": bodies, "joints": [{"type": "pin", "body": "0", "follow": "mouse"}]},
        ],
    }
    layer = kinescene.Layer(kinescene.load(scene, backend=gl_backend))
    layer.effect("bodies").on("collision", lambda hit: None)
    layer.warm_up()
    layer.add_colliders([arcade.SpriteSolidColor(9, 9)])
    layer.warm_up()
    check(programs)


def test_dead_code_is_counted():
    code = "#version 330\nuniform sampler2D unused[17]; uniform float x; void main() { if (false) gl_Position.x = x; }"
    with pytest.raises(AssertionError, match="'samplers': 17"):
        check({(("vertex", code),): "dead"})


HELPERS = """#version 330
uniform bool wanted;
int total;
bool doubles(inout int k) { k *= 2; return k > 1; }
bool counts() { total += 1; return true; }
bool calls_counts() { return counts(); }
bool keeps_to_itself(int k) { int own = k; k++; return doubles(own); }
"""


@pytest.mark.parametrize("expression", ["k++ > 0", "(k = 2) > 0", "doubles(k)", "!calls_counts()"])
@pytest.mark.parametrize("operator", ["&&", "||"])
def test_a_side_effect_that_may_be_skipped_is_found(operator, expression):
    require("glslangValidator")

    def program(condition):
        return (("vertex", HELPERS + f"void main() {{ int k = 1; if ({condition}) gl_Position.x = 1.0; }}"),)

    assert totals_of(program(f"{expression} {operator} wanted {operator} keeps_to_itself(k)"), "sound")
    with pytest.raises(AssertionError, match="side effect"):
        totals_of(program(f"wanted {operator} {expression}"), "unsound")
