"""Renders that are shared among processes, and among the workers of a real Dask cluster on loopback."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from PIL import Image

from desktop import wait_for
from support import ROOT, command, needs_linux

pytestmark = pytest.mark.slow
OPTIONS = ("--size", "96x54", "--fps", 24, "--shutter", 0.5, "--samples", 2, "--duration", 2)
PLUGIN = """
import os, threading, time
from kinescene import Effect

class Dawdle(Effect):
    def setup(self, stage):
        assert threading.current_thread() is threading.main_thread(), "macOS would abort"
        with open(os.environ["SETUPS"], "a") as file:
            print(os.getpid(), file=file)

    def draw(self, view):
        time.sleep(0.03)
"""
ENVIRONMENT = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "ARCADE_HEADLESS")}


@pytest.fixture
def show(tmp_path, write):
    """The arguments for a scene with an include, a picture by its whole path, a plugin, and a post step's memory."""
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/dawdle.py").write_text(PLUGIN)
    Image.new("RGB", (4, 4), "teal").save(tmp_path / "dot.png")
    sparks = {
        "type": "particles",
        "count": 200,
        "size": 0.4,
        "lifetime": 1,
        "texture": str(tmp_path / "dot.png"),
    }
    sparks["emitter"] = {"rate": 150, "spread": 5}
    base = write(forces=[{"type": "gravity"}], post=[{"type": "afterglow", "duration": 0.08}])
    scene = write(
        include=base.name, music=str(ROOT / "content/intro.ogg"), effects=[sparks, {"type": "dawdle"}]
    )
    return "render", scene, "--plugins", tmp_path / "plugins", *OPTIONS


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def started(tmp_path, module, *arguments, **environment):
    call, environment = (
        [sys.executable, "-m", module, *map(str, arguments)],
        environment | {"SETUPS": str(tmp_path / "setups")},
    )
    return subprocess.Popen(
        call, env=ENVIRONMENT | environment, cwd=tmp_path, stderr=subprocess.PIPE, text=True
    )


@contextmanager
def cluster(tmp_path, *environments):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as scheduler:
        arguments = (
            scheduler.scheduler_address,
            "--no-nanny",
            "--no-dashboard",
            "--nthreads",
            2,
            "--host",
            "127.0.0.1",
        )
        workers = [
            started(tmp_path, "distributed.cli.dask_worker", *arguments, **each) for each in environments
        ]
        try:
            with Client(scheduler, set_as_default=False) as client:
                client.wait_for_workers(len(workers), timeout=120)
            yield scheduler.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.communicate()


def stored(tmp_path, name):
    return len(list((tmp_path / f".{name}.frames").glob("[0-9]*.npz")))


def test_a_cluster_that_loses_a_worker_gives_the_same_frames(tmp_path, show):
    assert command(*show, "--out", tmp_path / "alone", SETUPS=str(tmp_path / "first")).returncode == 0
    with cluster(tmp_path, {}, {}) as (address, workers):
        render = started(tmp_path, "kinescene", *show, "--out", "shared", "--cluster", address)
        wait_for(lambda: stored(tmp_path, "shared") >= 8, "the first frames", 120)
        (tmp_path / "dot.png").unlink()  # The workers have their own copies.
        workers[0].kill()
        errors = render.communicate(timeout=200)[1]
    assert render.returncode == 0 and "has gone" in errors, errors
    sender, *others = (tmp_path / "setups").read_text("utf-8").split()  # It goes first, to find the files.
    by_workers = [each for each in others if each != sender]
    assert (
        contents(tmp_path / "shared") == contents(tmp_path / "alone")
        and len(contents(tmp_path / "alone")) == 48
    )
    assert len(by_workers) <= 3 and not (tmp_path / ".shared.frames").exists()


@needs_linux
def test_workers_of_two_kinds_are_refused(tmp_path, show):
    with cluster(tmp_path, {}, {"LP_NATIVE_VECTOR_WIDTH": "128"}) as (address, _):
        result = command(*show, "--duration", 20, "--out", tmp_path / "a.mp4", "--cluster", address)
    assert (
        result.returncode
        and "would simulate differently" in result.stderr
        and not (tmp_path / "a.mp4").exists()
    )


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_jobs_go_on_after_an_interruption_and_join_the_same_film(tmp_path, show):
    setups = {"SETUPS": str(tmp_path / "first")}
    assert command(*show, "--out", tmp_path / "alone.mov", **setups).returncode == 0
    render = started(tmp_path, "kinescene", *show, "--out", tmp_path / "shared.mov", "--jobs", 2)
    wait_for(lambda: stored(tmp_path, "shared.mov") >= 8, "the first frames", 120)
    render.send_signal(signal.SIGINT)
    assert "Traceback" not in render.communicate(timeout=60)[1] and not (tmp_path / "shared.mov").exists()
    again = command(*show, "--out", tmp_path / "shared.mov", "--jobs", 2, **setups)
    assert again.returncode == 0 and "going on from" in again.stderr, again.stderr
    assert (tmp_path / "shared.mov").read_bytes() == (tmp_path / "alone.mov").read_bytes()
