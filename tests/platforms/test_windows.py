"""Windows' own Python and wheels, under Wine."""

import hashlib
import json
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from desktop import play_the_gallery, wait_for, window, x_server
from pythons import KEPT, run
from support import ROOT, needs_mesa, require

pytestmark = [pytest.mark.platforms, needs_mesa]


@pytest.fixture(scope="module")
def winpy():
    """Gives the call that runs Windows' Python with some arguments."""
    require("wine", "micromamba", "Xvfb")
    script, folder = ROOT / "tests/platforms/wine.sh", KEPT / "wine"
    stamp = hashlib.sha256(
        bytes(ROOT) + script.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    ).hexdigest()
    if not (folder / stamp).exists():
        shutil.rmtree(folder, ignore_errors=True)
        run(script, folder)
        (folder / stamp).touch()
    yield lambda *arguments: [
        "bash",
        "-c",
        f". {shlex.quote(str(folder))}/enter && winpy {shlex.join(arguments)}",
    ]
    subprocess.run(["bash", "-c", f". {shlex.quote(str(folder))}/enter && wineserver -k"])


def test_the_first_context_is_a_core_one_that_asks_to_hear_of_resets(winpy):
    code = """
from kinescene.gpu import context
context.claim_process()
context.import_arcade()
from pyglet.gl import wglext_arb
asked, create = [], wglext_arb.wglCreateContextAttribsARB
wglext_arb.wglCreateContextAttribsARB = lambda *given: asked.append((given[1], given[2][:])) or create(*given)
device = context.current_device()
print(__import__("json").dumps([device.is_core, device.version, asked[0]]))
"""
    with x_server() as display:
        is_core, version, (shared, attributes) = json.loads(
            run(*winpy("-c", code), DISPLAY=display).splitlines()[-1]
        )
    assert (is_core, version, shared) == (True, [4, 5], None)
    assert (
        dict(zip(attributes[::2], attributes[1::2])).items() >= {0x2091: 4, 0x2092: 5, 0x8256: 0x8252}.items()
    )


def test_the_gallery_plays(winpy, tmp_path):
    def screenshot(shown):
        before = set(tmp_path.glob("screenshots/[!.]*"))
        shown.press("F12")
        (path,) = wait_for(lambda: set(tmp_path.glob("screenshots/[!.]*")) - before, "a screenshot", 120)
        return np.asarray(Image.open(path).convert("L"))

    def has_a_picture(shown):
        wait_for(lambda: np.ptp(screenshot(shown)) > 40, "a picture")  # Some scenes fade in.

    with window(tmp_path, call=winpy("-m", "kinescene", "--size", "800x600"), GALLIVM_PERF="nopt") as shown:
        shown.xdotool("click", 3)
        play_the_gallery(shown, has_a_picture)
    assert "backend: compute" in shown.log.read_text("utf-8") and "falling back" not in shown.log.read_text(
        "utf-8"
    )


def test_the_quick_tests_pass(winpy):
    with x_server() as display:
        run(
            *winpy("-m", "pytest", "-q", "--tb=short", "-n", "2", "-m", "quick"),
            DISPLAY=display,
            GALLIVM_PERF="nopt",
        )
