"""The lowest versions that pyproject.toml allows really do run."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from support import ROOT

pytestmark = pytest.mark.slow
# Between them they reach every dependency.
SMOKE = [
    "tests/cli",
    "tests/scene",
    "tests/release",
    "tests/app/test_film.py",
    "tests/app/test_osc.py",
    "tests/app/test_editing.py",
    "tests/runtime/test_seeking.py",
    "tests/app/test_shows.py::test_a_recording_plays_however_the_process_ends",
]


@pytest.mark.skipif(
    sys.version_info >= (3, 12), reason="the lowest versions have wheels for the lowest Python"
)
def test_the_lowest_versions_pass_a_smoke_test(tmp_path):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = ["{}=={}".format(*re.match(r"([\w-]+)>=([\d.]+)", line).groups()) for line in declared]
    python = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    for call in (
        [sys.executable, "-m", "venv", tmp_path / "venv"],
        [
            python,
            "-m",
            "pip",
            "install",
            "--quiet",
            *pins,
            "pytest",
            "jsonschema",
            "mido",
            "trimesh",
            "--editable",
            ROOT,
        ],
        [
            python,
            "-m",
            "pytest",
            "-q",
            "--tb=short",
            "-m",
            "not slow",
            "--basetemp",
            tmp_path / "tests",
            *SMOKE,
        ],
    ):
        result = subprocess.run(call, cwd=ROOT, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-2000:]
    shutil.rmtree(tmp_path / "venv")
