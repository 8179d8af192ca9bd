"""What GL allows a driver to do and llvmpipe never does: stale memory, inexact arithmetic, a compatibility context."""

import json

import pytest

import likeness
from support import STRICT, needs_linux, python

pytestmark = [needs_linux, pytest.mark.slow]
HOSTILE = {
    "poisoned memory": STRICT | {"STRICT_POISON": "1"},
    "inexact arithmetic": STRICT | {"STRICT_INEXACT": "1"},
    "a compatibility context": {"MESA_GL_VERSION_OVERRIDE": "4.5COMPAT"},
}
# Between them they have every effect but liquid and smoke, which the platforms set covers.
FEW = ("fox", "reef", "cargo")
PLAY = """
import hashlib, json, numpy, kinescene, likeness
from PIL import Image
from kinescene.gpu.context import current_device

backend, states = sys.argv[1], {}
for name in sys.argv[2:]:
    likeness.play_to_its_moment(scene := kinescene.load(name, backend=backend), name)
    channels = [scene.read(channel) for channel in scene.channels]
    assert all(numpy.isfinite(rows).all() for rows in channels), name
    picture = likeness.small_picture(scene)
    likeness.assert_alike(picture, Image.open(likeness.reference_of(name)), f"{name}-hostile-{backend}")
    states[name] = hashlib.sha256(b"".join(each.tobytes() for each in [*channels, picture])).hexdigest()
print(json.dumps([current_device().is_core, states]))
"""


def played(backend, names, environment):
    return json.loads(
        python(PLAY, backend, *names, GALLIVM_PERF="nopt", **environment).stdout.splitlines()[-1]
    )


@pytest.mark.platforms_on("feedback")
@pytest.mark.parametrize("trouble", HOSTILE)
@pytest.mark.parametrize(
    "names",
    [FEW, pytest.param(sorted({*likeness.GALLERY} - {*FEW}), marks=pytest.mark.platforms)],
    ids=["a few", "the rest"],
)
@pytest.mark.platforms
def test_the_gallery_comes_out_right_with(trouble, names, gl_backend):
    is_core, states = played(gl_backend, names, HOSTILE[trouble])
    assert is_core == (trouble != "a compatibility context")
    if trouble == "poisoned memory":
        assert states == played(gl_backend, names, STRICT)[1]


KERNEL = """
import kinescene, pathlib
folder = pathlib.Path(sys.argv[1])
(folder / "reader.glsl").write_text("void update(inout Point p) { %s }" % sys.argv[2])
(folder / "reader.py").write_text('''
import kinescene
class Reader(kinescene.Effect):
    def setup(self, stage):
        points = stage.points(4)
        points.write(position=3)
        stage.kernel("reader.glsl")(points)
''')
print(kinescene.load({"effects": [{"type": "reader"}]}, plugins=folder).read("reader.velocity")[0, 0])
"""


@pytest.mark.parametrize(
    ("trouble", "code", "found"),
    [
        ("poisoned memory", "p.velocity = self_position(-1);", "nan"),
        ("inexact arithmetic", "p.velocity = mod(p.position, p.position);", "3.0"),
    ],
)
def test_the_trouble_is_real(tmp_path, trouble, code, found):
    assert python(KERNEL, tmp_path, code, **HOSTILE[trouble]).stdout.strip() == found


def test_a_formulas_remainder_stays_in_range_when_division_is_inexact():
    code = """
import numpy, kinescene
for x, y in [(3, 3), (-3, 3), (3, -3), (0.7, 0.7), (21, 7), (4, 3), (-4, 3), (4, -3), (0, 3)]:
    emitter = {"position": [x, y, 0], "velocity": "vec3(mod(p.x, p.y), p.x % p.y, 0)"}
    scene = kinescene.load({"effects": [{"type": "particles", "count": 1, "emitter": emitter}]})
    assert numpy.allclose(scene.read("particles.velocity")[0, :2], numpy.mod(x, y), atol=1e-6), (x, y)
"""
    python(code, **HOSTILE["inexact arithmetic"])


def test_a_wide_sprites_shadow_keeps_its_size_where_points_end_at_64_pixels():
    code = """
import kinescene
ball = {"type": "particles", "count": 1, "size": 2, "lit": True, "color": "red", "emitter": {"position": [-2, 2, 0]}}
lights = [{"type": "sun", "direction": [1, -1, 0]}]
camera = {"position": [0, 20, 0.01], "target": [0, 0, 0], "height": 8}
scene = kinescene.load({"camera": camera, "ground": {"grid": 0}, "lights": lights, "effects": [ball]})
green = scene.picture((160, 160))[80, 62:, 1]
print((green < green.max() / 2).sum() / 20, (scene.picture((160, 160))[:, 80, 1] < green.max() / 2).sum() / 20)
"""
    # The shadow is 0.8 of the sprite's width, and a sun at 45° stretches it by √2.
    along, across = map(float, python(code, **HOSTILE["inexact arithmetic"]).stdout.split())
    assert (along, across) == pytest.approx((min(0.8 * 2**0.5, 0.9) + 0.8 * 2**0.5, 1.6), abs=0.1)
