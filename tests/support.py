"""Helpers that the tests share."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
BACKENDS = ("compute", "feedback", "cpu")
# OpenGL ends at 4.1 on macOS, as it does on Mesa when it is told to stand in for that.
HAS_COMPUTE = sys.platform != "darwin" and os.environ.get("MESA_GL_VERSION_OVERRIDE", "4.3") >= "4.3"
USABLE_BACKENDS = BACKENDS if HAS_COMPUTE else BACKENDS[1:]
GPU = USABLE_BACKENDS[0]  # For a test that needs just one GL backend.
GL_33 = {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
STRICT = {"PYTHONPATH": str(ROOT / "tests/drivers/strict")}
NO_GL = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent.json"}
GRAVITY = {"type": "gravity", "value": [0, -9.8, 0]}
HALF_LIGHT = pytest.approx(187.5, abs=0.5)  # In sRGB it is 187.52 of 255, and GL may round either way.
FLOOR = {"type": "plane"}
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
needs_mesa = pytest.mark.usefixtures("llvmpipe")


def sample(name):
    """A public sample file, which is kept beside the checkout and not in it."""
    path = ROOT.parent / "shared/samples" / name
    if not path.exists():
        pytest.skip(f"the sample file {name} is not beside this checkout")
    return path


def particle(position=(0, 0, 0), velocity=(0, 0, 0), **keys):
    emitter = {"position": list(position), "velocity": list(velocity)}
    return {"type": "particles", "name": "p", "count": 1, "emitter": emitter, **keys}


def command(*arguments, cwd=None, timeout=600, **environment):
    """Run kinescene in a process of its own, with no display."""
    env = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "ARCADE_HEADLESS")}
    call = [sys.executable, "-m", "kinescene", *map(str, arguments)]
    return subprocess.run(
        call, cwd=cwd, env=env | environment, capture_output=True, text=True, timeout=timeout
    )


def python(code, *arguments, timeout=600, **environment):
    """Run some Python in a process of its own, which can import the tests' helpers, and give what it prints."""
    call = [
        sys.executable,
        "-c",
        f"import sys; sys.path.append({str(ROOT / 'tests')!r})\n{code}",
        *map(str, arguments),
    ]
    env = {key: value for key, value in (os.environ | environment).items() if value is not None}
    result = subprocess.run(call, env=env, capture_output=True, text=True, timeout=timeout)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-3000:]
    return result


def require(*tools):
    if missing := [tool for tool in tools if not (shutil.which(tool) or Path(tool).exists())]:
        assert not (os.environ.get("CI") and sys.platform == "linux"), f"{missing[0]} must be there in CI"
        pytest.skip(f"needs {missing[0]}")


def lit(picture, above=8):
    """The columns and rows of the pixels that are not black."""
    rows, columns = np.nonzero(picture[..., :3].max(axis=2) > above)
    return columns, rows


def rgb(picture, x, y):
    return picture[y, x, :3].astype(int).tolist()


def as_json(result):
    code, out, err = result
    assert code == 0, err
    return json.loads(out)


def sound_of(film):
    """Left and right, from -1 to 1, at 48 kHz."""
    import av

    resampler = av.AudioResampler("fltp", "stereo", 48_000)
    with av.open(str(film)) as file:
        blocks = [each for block in file.decode(audio=0) for each in resampler.resample(block)]
    return np.hstack([block.to_ndarray() for block in blocks])
