"""The whole gallery on both GL backends, by `doctor --full`: on the system's Mesa, and on a current one."""

import json

import pytest

import likeness
from pythons import from_conda_forge
from support import command, needs_mesa, require

pytestmark = [pytest.mark.platforms, needs_mesa]


def current_mesa():
    require("micromamba")
    prefix = from_conda_forge("mesa", "mesa-llvmpipe>=25")
    return {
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
