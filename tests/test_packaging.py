import os
import shutil
import site
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from support import ROOT


def run(*call, **options):
    result = subprocess.run(list(map(str, call)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_renders_the_gallery_outside_the_checkout(source, tmp_path):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
        assert package.stat().st_size < 10**7
    elif (ROOT / ".git").exists() and shutil.which("git"):
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    target = tmp_path / "installed"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        target,
        package,
    )
    # -S skips .pth files, so the dependencies are found and the editable checkout is not.
    options = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()])},
    }
    assert str(target) in run(sys.executable, "-S", "-m", "kinescene", "check", "galaxy", **options)
    run(
        sys.executable,
        "-S",
        "-m",
        "kinescene",
        "render",
        "galaxy",
        "--out",
        "g.png",
        "--size",
        "160x90",
        **options,
    )
    assert np.asarray(Image.open(tmp_path / "g.png")).max() > 200
