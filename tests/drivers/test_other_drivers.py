"""Mesa's other drivers: softpipe, which lets a loop run for ever, and Zink, which is GL on Vulkan."""

import re
import runpy
from pathlib import Path

import pytest
from PIL import Image

import likeness
from desktop import x_server
from support import ROOT, needs_mesa, python, require

pytestmark = [pytest.mark.platforms, needs_mesa]
ODD_SIZES = Path(__file__).with_name("odd_sizes.py")
LAVAPIPE = sorted(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json")) or [Path("lvp_icd.json")]
ZINK = {
    "LIBGL_ALWAYS_SOFTWARE": "1",
    "GALLIUM_DRIVER": "zink",
    "VK_ICD_FILENAMES": str(LAVAPIPE[0]),
    "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
    "ARCADE_HEADLESS": None,
    "GALLIVM_PERF": "nopt",  # Nearly all the time goes in compiling.
}
# Zink moves copies ahead of draws, and loses track of the layout of a texture that both read.
IN_ORDER = {"ZINK_DEBUG": "noreorder"}
RENDERER = "from kinescene.gpu.context import current_device; print(current_device().renderer)"
PICTURE = """
import likeness
from kinescene.gpu.context import current_device
likeness.gallery_picture(sys.argv[1], sys.argv[2]).save(sys.argv[3])
print(current_device().renderer)
"""


@pytest.mark.parametrize("effect", runpy.run_path(str(ODD_SIZES))["EFFECTS"])
def test_softpipe_steps_an_effect_at_odd_sizes(effect):
    code = f"import runpy; runpy.run_path({str(ODD_SIZES)!r}, run_name='__main__')"
    with x_server() as display:
        result = python(code, effect, GALLIUM_DRIVER="softpipe", DISPLAY=display, ARCADE_HEADLESS=None)
    assert result.stdout.strip() == "softpipe"


@pytest.mark.parametrize("effect", runpy.run_path(str(ODD_SIZES))["INDEXES_BY_LANE"])
def test_llvmpipe_is_right_at_odd_sizes_where_softpipe_cannot_be(effect):
    runpy.run_path(str(ODD_SIZES))["main"](effect)


@pytest.mark.parametrize("name", likeness.GALLERY)
def test_zink_draws_what_llvmpipe_draws(name, gl_backend, tmp_path):
    require(str(LAVAPIPE[0]))
    with x_server() as display:
        result = python(PICTURE, name, gl_backend, tmp_path / "zink.png", DISPLAY=display, **ZINK)
    assert "zink" in result.stdout
    stored = Image.open(likeness.reference_of(name))
    likeness.assert_alike(Image.open(tmp_path / "zink.png"), stored, f"{name}-zink-{gl_backend}")
    if complaints(result):
        with x_server() as display:
            result = python(
                PICTURE, name, gl_backend, tmp_path / "zink.png", DISPLAY=display, **ZINK, **IN_ORDER
            )
    assert complaints(result) == []


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        pytest.param(["gpu/test_cells.py", "gpu/test_sums.py"], "test", id="grids and sums"),
        pytest.param(["gpu/test_kernel_calls.py"], "as_many_points", id="counted kernels"),
        pytest.param(
            ["world/test_meshes.py", "effects/test_bodies_on_meshes.py"], "(others0 or plate)", id="meshes"
        ),
    ],
)
def test_zink_passes_the_tests_of(names, chosen, gl_backend, tmp_path):
    require(str(LAVAPIPE[0]))
    files = [str(ROOT / "tests" / name) for name in names]
    call = [*files, "-q", "-s", "-k", f"{gl_backend} and {chosen}", "--basetemp", str(tmp_path / "tests")]
    code = "import pytest; assert not pytest.main(sys.argv[1:])\n" + RENDERER
    with x_server() as display:
        result = python(code, *call, DISPLAY=display, **ZINK, **IN_ORDER)
    assert "zink" in result.stdout.splitlines()[-1] and complaints(result) == []


def complaints(result):
    """Those of the validation layers, less the ones about blend state, which are Zink's own."""
    lines = re.findall(r"Validation Error: .*", result.stdout + result.stderr)
    return [line for line in lines if not re.search("COLOR_BLEND|ColorBlend|ColorWriteMask", line)]
