"""Other Pythons, and fresh environments for them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from support import ROOT

# What is slow to fetch is kept here from run to run.
KEPT = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "kinescene-tests")
UV = [sys.executable, "-m", "uv"]


def run(*call, cwd=ROOT, **environment):
    """In an environment that holds nothing of this test run's."""
    ours = ("PYTEST_", "VIRTUAL_ENV", "ARCADE_HEADLESS", "LP_NUM_THREADS")
    env = {key: value for key, value in os.environ.items() if not key.startswith(ours)} | environment
    result = subprocess.run(
        list(map(str, call)), cwd=cwd, env=env, capture_output=True, text=True, errors="replace"
    )
    assert result.returncode == 0, result.stdout[-6000:] + result.stderr[-3000:]
    return result.stdout


def from_conda_forge(name, *specs):
    """The prefix that has these packages."""
    if not (KEPT / name / "conda-meta/history").exists():
        run("micromamba", "create", "-qy", "-p", KEPT / name, "-c", "conda-forge", *specs)
    return KEPT / name


def python_of(version):
    """As uv's --python takes it. Where there is no micromamba, uv finds one or fetches its own."""
    if version == "{}.{}".format(*sys.version_info):
        return sys.executable
    if sys.platform == "linux" and shutil.which("micromamba"):
        return from_conda_forge(f"python-{version}", f"python={version}") / "bin/python"
    return version


def environment_with(folder, version, *requirements):
    """A new virtual environment's Python."""
    run(*UV, "venv", "--quiet", "--python", python_of(version), folder)
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    run(*UV, "pip", "install", "--quiet", "--python", python, *requirements)
    return python
