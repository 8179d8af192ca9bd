"""What Python costs: a frame with next to nothing for the GPU to do, a switch of scene, and a cold start."""

import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import kinescene
import kinescene_effects
from harness import Result, start
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.scene_loader import SceneLoader, find_scenes
from kinescene.window.manager import SceneManager

FIVE_EFFECTS = [
    {"type": "particles", "count": 16, "emitter": {"rate": 60}},
    {"type": "boids", "count": 16},
    {"type": "cloth", "resolution": 4, "pins": ["top"]},
    {"type": "bodies", "bodies": [{"repeat": [1, 2, 1], "position": [0, 0.5, 0]}]},
    {"type": "ribbons", "strips": 2, "anchors": 4},
]
WATER = {
    "type": "liquid",
    "spacing": 0.1,
    "fill": {"size": [0.2, 0.2, 0.2], "position": [0, 0.5, 0]},
    "touches": ["bodies", "cloth"],
}
TARGETS_MS = {"liquid with bodies and cloth": 2}
SCENES = {
    "five kinds of effect": FIVE_EFFECTS,
    "liquid with bodies and cloth": [WATER, *FIVE_EFFECTS[2:4]],
    "five particle effects": [FIVE_EFFECTS[0] | {"name": f"p{k}"} for k in range(5)],
}
EMPTY_PICTURE = (
    "import arcade; w = arcade.Window(1280, 720, antialiasing=False); w.clear(); arcade.get_image()"
)
FIRST_PICTURE = "import kinescene; kinescene.load('fountain').picture()"
# Each program's first frame is put on the screen, and then it stops at once.
STOP_AT_THE_FIRST_FRAME = """
import os, arcade
flip = arcade.Window.flip
arcade.Window.flip = lambda window: (flip(window), window.ctx.finish(), os._exit(0))
"""
EMPTY_WINDOW = "w = arcade.Window(1280, 720, antialiasing=False); w.on_draw = w.clear; arcade.run()"
FIRST_FRAME = "from kinescene.cli.main import main; main(['run', 'fountain'])"


def median_ms(work, rounds):
    def once():
        begin = time.perf_counter()
        work()
        return (time.perf_counter() - begin) * 1000

    return statistics.median(once() for _ in range(rounds))


def time_frames():
    """For each scene, the milliseconds and the GL calls of a step and a draw."""
    device = current_device()
    from kinescene.gpu.driver.counting import counting_calls

    renderer, found = Renderer(device, (16, 16)), {}
    for name, effects in SCENES.items():
        scene = start(
            forces=[{"type": "gravity"}],
            colliders=[{"type": "plane"}],
            lights=[{"shadows": False}],
            effects=effects,
        )

        def frame(scene=scene):
            with device.in_use():
                scene.step()
                scene._viewer.draw(renderer)

        median_ms(frame, 5)
        with counting_calls() as calls:
            frame()
        found[name] = median_ms(frame, 300), calls.total()
    return found


def host_time():
    """Mesa's no-op driver takes every call and does none of the work, which leaves what the host pays."""
    alone = subprocess.check_output([sys.executable, __file__], env=os.environ | {"GALLIUM_NOOP": "1"})
    for (name, (whole, _)), (host, calls) in zip(time_frames().items(), json.loads(alone).values()):
        note = f"{calls} GL calls; {whole:.1f} ms with llvmpipe's work"
        most = TARGETS_MS.get(name, 1)
        yield Result(f"Host time for a frame of {name}", f"{most} ms", host, most, 1, note)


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
    """Each gallery scene once for all runs, in a new process that may not use Mesa's shader cache."""
    code = "import kinescene, sys; scene = kinescene.load(sys.argv[1]); scene.step(); scene.picture()"
    launch = partial(subprocess.run, check=True, env=os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"})
    names = [path.stem for path in find_scenes(())]
    times = {name: median_ms(partial(launch, [sys.executable, "-c", code, name]), 1) for name in names}
    slowest, quick = max(times, key=times.get), sum(ms < 5000 for ms in times.values())
    note = f"`{slowest}`; {quick} of {len(times)} scenes meet it, and the median is {statistics.median(times.values()):.0f} ms"
    return Result(
        "The gallery's slowest first picture, cold shader cache", "5000 ms", times[slowest], 5000, 1, note
    )


def run():
    yield from host_time()
    yield from switching()
    for package in (kinescene, kinescene_effects):  # As pip does for an installed package, such as arcade.
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)
    yield first_pictures()
    yield cold_start("Cold start to a first picture, offscreen", FIRST_PICTURE, EMPTY_PICTURE, os.environ)
    if shutil.which("Xvfb"):
        with virtual_screen() as display:
            environment = {
                key: value for key, value in os.environ.items() if key != "ARCADE_HEADLESS"
            } | display
            programs = (STOP_AT_THE_FIRST_FRAME + code for code in (FIRST_FRAME, EMPTY_WINDOW))
            yield cold_start("Cold start to the window's first frame", *programs, environment)


if __name__ == "__main__":
    # The self-test cannot pass on a driver that does nothing.
    current_device().refusal = lambda backend: None
    print(json.dumps(time_frames()))
