import gc
import itertools
import os
import sys

import pytest
import yaml

import kinescene
from kinescene.gpu.context import current_device
from kinescene.gpu.driver import limits
from support import BACKENDS, GPU, USABLE_BACKENDS

MOST_KEPT_PROGRAMS = 400
limits.MOST_SAMPLERS = (
    limits.PROMISED_SAMPLERS
)  # As on a Mac. Tests in other processes have the device's own.
# Tests wrap the compiler and count its work, so only those of the program cache have one.
os.environ["KINESCENE_CACHE"] = ""
# In-process tests draw offscreen. Window tests start their own X server and their own process.
if sys.platform == "linux":
    os.environ.setdefault("ARCADE_HEADLESS", "1")
if "PYTEST_XDIST_WORKER" in os.environ:  # The workers already fill the cores; more threads only add waiting.
    os.environ.setdefault("LP_NUM_THREADS", "0")


def pytest_configure(config):
    if (
        config.option.markexpr == "quick"
    ):  # Most of their time goes in compiling, so llvmpipe need not optimise.
        os.environ.setdefault("GALLIVM_PERF", "nopt")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Sort the tests into their sets. A test's repeats on other backends go in the next slower one.

    So does a quick one's repeat in another `space`, which has shaders of its own to compile.
    """
    seen = set()
    for item in items:
        call = getattr(item, "callspec", None)
        name = next((name for name in ("backend", "gl_backend") if call and name in call.params), None)
        if name and call.params[name] not in USABLE_BACKENDS and call.params[name] in BACKENDS:
            item.add_marker(pytest.mark.skip("OpenGL has no compute shaders here"))
            continue
        for mark in ("slow", "platforms") if name else ():
            if any(call.params[name] in each.args for each in item.iter_markers(f"{mark}_on")):
                item.add_marker(mark)
        if item.get_closest_marker("platforms"):
            continue
        own, later = ("slow", "platforms") if item.get_closest_marker("slow") else ("quick", "slow")
        given = {key: repr(value) for key, value in call.params.items() if key != name} if call else {}
        same = (own, item.path, item.originalname, *given.items())
        is_repeat = name and same in seen and not item.get_closest_marker("every_backend")
        seen.add(same)
        if name and own == "quick" and not is_repeat and given.pop("space", None):
            is_repeat = (same := ("in any space", *same[:3], call.params[name], *given.items())) in seen
            seen.add(same)
        item.add_marker(later if is_repeat else own)


_kept_programs = {}  # The last used come last.


@pytest.fixture(autouse=True)
def _programs_are_shared(monkeypatch):
    """A device keeps a program only while a scene uses it, so each test would compile the same ones again."""
    if not (module := sys.modules.get("kinescene.gpu.device")):
        return
    find = module.Device.program

    def find_and_keep(*arguments):
        program = find(*arguments)
        _kept_programs[program] = _kept_programs.pop(program, None)
        if len(_kept_programs) > MOST_KEPT_PROGRAMS:
            del _kept_programs[next(iter(_kept_programs))]
        return program

    monkeypatch.setattr(module.Device, "program", find_and_keep)


def pytest_collection_finish():
    gc.freeze()  # Or every collection would walk through all the tests.


def pytest_unconfigure():
    gc.unfreeze()  # Or extension modules report leaks at exit.


@pytest.fixture(scope="session")
def llvmpipe():
    """For a test that steers Mesa by its settings, which other drivers ignore."""
    if sys.platform != "linux" or "llvmpipe" not in current_device().renderer:
        pytest.skip("needs Mesa's llvmpipe on Linux")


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
        path.write_text(
            yaml.safe_dump(keys, sort_keys=False) if text is None else text, "utf-8", newline="\n"
        )
        return path

    return write


@pytest.fixture
def play(write):
    def play(backend=GPU, text=None, /, plugins=(), **keys):
        return kinescene.load(write(text, **keys), backend=backend, plugins=plugins)

    return play


@pytest.fixture
def look_at(play):
    """The picture of a model's file from +z, two metres square, on dark blue."""

    def look_at(path, backend=GPU, side=32, lights=({"type": "ambient"},), **model):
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
