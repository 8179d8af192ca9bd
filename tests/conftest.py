import itertools
import os
import sys

import pytest
import yaml

import kinescene
from support import BACKENDS

# In-process tests draw offscreen. Window tests start their own X server and their own process.
if sys.platform == "linux":
    os.environ.setdefault("ARCADE_HEADLESS", "1")
if "PYTEST_XDIST_WORKER" in os.environ:  # The workers already fill the cores; more threads only add waiting.
    os.environ.setdefault("LP_NUM_THREADS", "0")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        given = getattr(getattr(item, "callspec", None), "params", {})
        backend = given.get("backend", given.get("gl_backend"))
        if any(backend in mark.args for mark in item.iter_markers("slow_on")):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(params=BACKENDS)
def backend(request):
    return request.param


@pytest.fixture(params=BACKENDS[:2])
def gl_backend(request):
    return request.param


@pytest.fixture
def write(tmp_path):
    """Write a scene, from YAML text or from keywords, and give its path."""
    numbers = itertools.count()

    def write(text=None, /, **keys):
        path = tmp_path / f"scene{next(numbers)}.yaml"
        path.write_text(yaml.safe_dump(keys, sort_keys=False) if text is None else text, "utf-8")
        return path

    return write


@pytest.fixture
def play(write):
    def play(backend="compute", text=None, /, plugins=(), **keys):
        return kinescene.load(write(text, **keys), backend=backend, plugins=plugins)

    return play


@pytest.fixture
def look_at(play):
    """The picture of a model's file from +z, two metres square, on dark blue."""

    def look_at(path, backend="compute", side=32, lights=({"type": "ambient"},), **model):
        effects = [{"type": "model", "file": str(path), "material": {"lit": False}, **model}]
        camera = {"position": [0, 0, 5], "height": 2}
        return play(backend, background="navy", camera=camera, lights=list(lights), effects=effects).picture(
            (side, side)
        )

    return look_at


@pytest.fixture
def refusal(write):
    """The message with which a scene is refused."""

    def refusal(text=None, /, **keys):
        with pytest.raises(kinescene.SceneError) as caught:
            kinescene.load(write(text, **keys), backend="cpu")
        return str(caught.value)

    return refusal


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in an empty folder. Gives the exit code, stdout and stderr."""
    from kinescene.cli.main import main

    monkeypatch.chdir(tmp_path)

    def cli(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return (stop.value.code, *capsys.readouterr())

    return cli
