"""What the README says of installing, tried with the resolver and with its own commands."""

import re
import shutil
import subprocess

import pytest

import likeness
from desktop import play_the_gallery, window
from pythons import UV, environment_with, from_conda_forge, python_of, run
from support import ROOT, needs_linux, require

pytestmark = pytest.mark.platforms
SYSTEMS = ["x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin", "x86_64-manylinux_2_35"]


def resolve(system, version, *options):
    call = [
        "pip",
        "compile",
        "--quiet",
        "pyproject.toml",
        "--python-platform",
        system,
        "--python-version",
        version,
    ]
    return run(*UV, *call, "--only-binary", ":all:", *options, MACOSX_DEPLOYMENT_TARGET="14.0")


@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_everything_has_a_wheel(system, version):
    assert "pymunk==" in resolve(system, version, "--extra", "dev")


@pytest.mark.parametrize("version", ["3.14", "3.15"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_later_pythons_need_a_compiler_only_for_what_the_readme_names(system, version):
    built = ["pymunk"] + ["pillow"] * (version == "3.15")
    assert "pymunk==" in resolve(
        system, version, "--extra", "dev", *(f"--no-binary={name}" for name in built)
    )


@needs_linux
def test_the_readmes_command_plays_the_gallery_from_a_fresh_clone(tmp_path):
    require("git")
    run("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    words = re.search(r"(?m)^uv (run .* kinescene)\b", (ROOT / "README.md").read_text("utf-8"))[1].split()
    call = [*UV, *(python_of(word) if word == "3.13" else word for word in words)]
    run(*call, cwd=tmp_path / "clone", DISPLAY="")
    assert len(list((tmp_path / "clone/kinescene-gallery").iterdir())) == len(likeness.GALLERY) + 1
    with window(tmp_path / "clone", call=[*call, "--size", "800x600"]) as shown:
        play_the_gallery(shown)
    shutil.rmtree(tmp_path / "clone")


@needs_linux
@pytest.mark.parametrize("library", ["glfw", "moderngl", "qt"])
def test_a_scene_draws_in_the_context_of(library, other_libraries):
    from desktop import a_display

    with a_display() as display:
        run(other_libraries, ROOT / "tests/embedding/hosts.py", library, DISPLAY=display["DISPLAY"])


@pytest.fixture(scope="module")
def other_libraries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries") / "venv"
    yield environment_with(folder, "3.13", "glfw", "moderngl", "PySide6-Essentials", "--editable", ROOT)
    shutil.rmtree(folder)


@needs_linux
def test_the_workflow_passes_actionlint():
    require("micromamba")
    assert (
        subprocess.run([from_conda_forge("actionlint", "actionlint") / "bin/actionlint"], cwd=ROOT).returncode
        == 0
    )
