"""The system's Mesa, a current one, and one that is held to macOS's version of OpenGL."""

import json
import sys

import pytest

import likeness
from pythons import from_conda_forge, run
from support import command, needs_mesa, require

pytestmark = [pytest.mark.platforms, needs_mesa]


def current_mesa():
    require("micromamba")
    prefix = from_conda_forge("mesa", "mesa-llvmpipe>=25")
    return {
        # Versions size the cache's index differently, and one that shrinks it crashes another that has it mapped.
        "MESA_SHADER_CACHE_DIR": str(prefix / "shader-cache"),
        "LD_LIBRARY_PATH": str(prefix / "lib"),
        "LIBGL_DRIVERS_PATH": str(prefix / "lib/dri"),
        "__EGL_VENDOR_LIBRARY_FILENAMES": str(prefix / "share/glvnd/egl_vendor.d/50_mesa.json"),
    }


@pytest.mark.parametrize("environment", [dict, current_mesa], ids=["the system's", "a current one"])
def test_a_full_check_passes_on(environment, tmp_path):
    result = command("doctor", "--full", "--out", tmp_path, "--json", timeout=1500, **environment())
    report = json.loads(result.stdout)
    assert [row for row in report["scenes"] if row["faults"]] == [] and result.returncode == 0
    assert len(report["scenes"]) == 2 * len(likeness.GALLERY)
    assert environment is dict or int(report["driver"].split("Mesa ")[1].split(".")[0]) >= 25


def test_the_quick_tests_pass_where_opengl_ends_as_it_does_on_macos(tmp_path):
    options = ["-q", "--tb=short", "-n", 2, "-m", "quick", "--basetemp", tmp_path / "tests"]
    run(
        sys.executable,
        "-m",
        "pytest",
        *options,
        MESA_GL_VERSION_OVERRIDE="4.1",
        MESA_GLSL_VERSION_OVERRIDE="410",
    )
