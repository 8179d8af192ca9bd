"""What Python costs: the gallery's frames, a switch of scene, and a cold start."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import host_time
import kinescene
import kinescene_effects
from harness import Result
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.scene_loader import SceneLoader, find_scenes
from kinescene.window.manager import SceneManager

NO_CACHES = {"MESA_SHADER_CACHE_DISABLE": "true", "KINESCENE_CACHE": ""}
DEAR_MS = 5  # A scene that cost the release more than this has the higher target.
EMPTY_PICTURE = (
    "import arcade; w = arcade.Window(1280, 720, antialiasing=False); w.clear(); arcade.get_image()"
)
FIRST_PICTURE = "import kinescene; kinescene.load('fountain').picture()"
# Each program stops as soon as its first picture is on the screen. Frames of a progress bar do not count.
STOP_AT_THE_FIRST_FRAME = """
import os, arcade
flip = arcade.Window.flip
def flip_and_stop(window):
    flip(window)
    if not hasattr(window, "manager") or window.manager.showing.viewer:
        window.ctx.finish()
        os._exit(0)
arcade.Window.flip = flip_and_stop
"""
EMPTY_WINDOW = "w = arcade.Window(1280, 720, antialiasing=False); w.on_draw = w.clear; arcade.run()"
FIRST_FRAME = "from kinescene.cli.main import main; main(['run', 'fountain'])"


def median_ms(work, rounds):
    def once():
        begin = time.perf_counter()
        work()
        return (time.perf_counter() - begin) * 1000

    return statistics.median(once() for _ in range(rounds))


def gallery_host_time(backend):
    names, release = host_time.gallery(), host_time.RELEASE
    times = dict(zip(names, host_time.against_release(names, backend)))
    ranked = sorted(names, key=lambda name: times[name][1] / times[name][0])
    median, worst, best = ranked[len(ranked) // 2], ranked[0], ranked[-1]
    note = "; ".join(f"`{name}` gains {times[name][1] / times[name][0]:.1f}×" for name in (worst, best))
    yield Result(f"Host time, the gallery's median gain, {backend}", release, *times[median], 3, note)
    dear = [name for name in ranked if times[name][1] > DEAR_MS]
    if dear:
        work = f"Host time, least gain of the scenes over {DEAR_MS} ms, {backend}"
        yield Result(work, release, *times[dear[0]], 4, f"`{dear[0]}`, of {len(dear)} such scenes")


def switching():
    device, loader = current_device(), SceneLoader()
    manager = SceneManager(loader, loader.read_all(find_scenes(["fountain", "galaxy"])), print)
    small = Renderer(device, (320, 180))

    def show(step):
        with device.in_use():
            manager.show(manager.index + step)
            manager.showing.viewer.draw(small)
            device.finish()

    median_ms(lambda: show(1), 2)
    switched, stayed = median_ms(lambda: show(1), 8), median_ms(lambda: show(0), 8)
    note = f"at 320×180, where a frame with no switch takes {stayed:.0f} ms"
    yield Result("Switch to a scene already seen, and draw it", "100 ms", switched, 100, 1, note)


@contextmanager
def virtual_screen():
    call = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1280x720x24"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield {"DISPLAY": f":{server.stdout.readline().strip()}"}
        finally:
            server.terminate()


def cold_start(work, ours, theirs, environment):
    def launch(code):
        subprocess.run([sys.executable, "-c", code], check=True, env=environment, stderr=subprocess.DEVNULL)

    times = [[median_ms(lambda code=code: launch(code), 1) for code in (ours, theirs)] for _ in range(8)]
    medians = map(statistics.median, zip(*times[1:]))  # The first round fills Mesa's shader cache.
    return Result(work, "an empty arcade window", *medians, 1 / 2)


@cache
def first_pictures():
    """Each gallery scene once for all runs, in a new process that may use no cache of shaders."""
    code = "import kinescene, sys; scene = kinescene.load(sys.argv[1]); scene.step(); scene.picture()"
    launch = partial(subprocess.run, check=True, env=os.environ | NO_CACHES)
    names = host_time.gallery()
    times = {name: median_ms(partial(launch, [sys.executable, "-c", code, name]), 1) for name in names}
    slowest, quick = max(times, key=times.get), sum(ms < 5000 for ms in times.values())
    note = f"`{slowest}`; {quick} of {len(times)} scenes meet it, and the median is {statistics.median(times.values()):.0f} ms"
    return Result(
        "The gallery's slowest first picture, cold shader cache", "5000 ms", times[slowest], 5000, 1, note
    )


def second_start():
    """Both sides have started once before, so that Mesa's own cache is full for both."""
    code = "import kinescene; scene = kinescene.load('breaker'); scene.step(); scene.picture()"
    with host_time.checkout(host_time.RELEASE) as old:
        compileall.compile_dir(old, quiet=1)
        launches = [
            partial(
                subprocess.run,
                [sys.executable, "-c", code],
                check=True,
                env=os.environ | host_time.paths_of(root),
            )
            for root in (host_time.ROOT, old)
        ]
        times = [[median_ms(launch, 1) for launch in launches] for _ in range(4)]
    medians = map(statistics.median, zip(*times[1:]))
    return Result("A second start of `breaker`, to its first picture", host_time.RELEASE, *medians, 2)


def run():
    for backend in ("compute", "feedback"):
        yield from gallery_host_time(backend)
    yield from switching()
    for package in (kinescene, kinescene_effects):  # As pip does for an installed package, such as arcade.
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    yield first_pictures()
    yield second_start()
    yield cold_start("Cold start to a first picture, offscreen", FIRST_PICTURE, EMPTY_PICTURE, os.environ)
    if shutil.which("Xvfb"):
        with virtual_screen() as display:
            environment = {
                key: value for key, value in os.environ.items() if key != "ARCADE_HEADLESS"
            } | display
            programs = (STOP_AT_THE_FIRST_FRAME + code for code in (FIRST_FRAME, EMPTY_WINDOW))
            yield cold_start("Cold start to the window's first frame", *programs, environment)
