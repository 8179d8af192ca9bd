"""Both ends of the ranges that pyproject.toml allows really do run. `.ci/run` includes these."""

import re
import shutil
import tomllib

import pytest

from pythons import environment_with, run
from support import ROOT

pytestmark = pytest.mark.platforms
# Between them they reach every dependency.
SMOKE = [
    "tests/cli",
    "tests/scene",
    "tests/files",
    "tests/release",
    "tests/app/test_film.py",
    "tests/app/test_osc.py",
    "tests/app/test_editing.py",
    "tests/runtime/test_seeking.py",
]
IN_A_WINDOW = "tests/app/test_shows.py::test_a_recording_plays_however_the_process_ends"
DEPRECATIONS = ["DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"]


def test_the_lowest_versions_pass_a_smoke_test_on_the_lowest_python(tmp_path):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = ["{}=={}".format(*re.match(r"([\w-]+)>=([\d.]+)", line).groups()) for line in declared]
    tools = ["pytest", "pytest-xdist", "jsonschema", "mido", "trimesh"]
    python = environment_with(tmp_path / "venv", "3.11", *pins, *tools, "--editable", ROOT)
    options = ["-q", "--tb=short", "-n", 2, "-m", "quick", "--basetemp", tmp_path / "tests"]
    run(python, "-m", "pytest", *options, *SMOKE)
    run(python, "-m", "pytest", "-q", "--tb=short", "--basetemp", tmp_path / "window", IN_A_WINDOW)
    shutil.rmtree(tmp_path / "venv")


def test_the_newest_versions_pass_on_python_3_13_with_nothing_deprecated(tmp_path):
    python = environment_with(tmp_path / "venv", "3.13", "--editable", f"{ROOT}[dev]")
    errors = [f"error::{name}" for name in DEPRECATIONS]
    options = ["-q", "--tb=short", "-n", 2, "-m", "quick", "--basetemp", tmp_path / "tests"]
    run(python, "-m", "pytest", *options, *(f"-W{each}" for each in errors), PYTHONWARNINGS=",".join(errors))
    shutil.rmtree(tmp_path / "venv")
