"""What Python costs, measured with counts so small that the GPU has next to nothing to do."""

import statistics
import subprocess
import sys
import time

from harness import Result, start
from kinescene.app.library import Library, find_scenes
from kinescene.app.manager import SceneManager
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer

FIVE_EFFECTS = [
    {"type": "particles", "count": 16, "emitter": {"rate": 60}},
    {"type": "boids", "count": 16},
    {"type": "cloth", "resolution": 4, "pins": ["top"]},
    {"type": "bodies", "bodies": [{"repeat": [1, 2, 1], "position": [0, 0.5, 0]}]},
    {"type": "ribbons", "strips": 2, "anchors": 4},
]
EMPTY_WINDOW = (
    "import arcade; w = arcade.Window(1280, 720, antialiasing=False); w.clear(); arcade.get_image()"
)
FIRST_PICTURE = "import kinescene; kinescene.load('fountain').picture()"


def median_ms(work, rounds):
    def once():
        begin = time.perf_counter()
        work()
        return (time.perf_counter() - begin) * 1000

    return statistics.median(once() for _ in range(rounds))


def run():
    device = current_device()
    from kinescene.gpu.counting import counting_calls

    renderer = Renderer(device, (16, 16))
    for name, effects in (
        ("five kinds of effect", FIVE_EFFECTS),
        ("five particle effects", [FIVE_EFFECTS[0] | {"name": f"p{k}"} for k in range(5)]),
    ):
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
        yield Result(
            f"A frame of {name}, tiny counts",
            "1 ms",
            median_ms(frame, 100),
            1,
            1,
            f"{calls.total()} GL calls; includes llvmpipe's own time",
        )

    library = Library()
    manager, small = (
        SceneManager(library, library.read_all(find_scenes(["fountain", "galaxy"])), print),
        Renderer(device, (320, 180)),
    )

    def show(step):
        with device.in_use():
            manager.show(manager.index + step)
            manager.slot.viewer.draw(small)
            device.finish()

    median_ms(lambda: show(1), 2)
    switched, stayed = (
        sum(median_ms(lambda step=step: show(step), 1) for step in steps) / 8 for steps in ([1] * 8, [0] * 8)
    )
    yield Result(
        "Switch to a scene already seen, and draw it",
        "100 ms",
        switched,
        100,
        1,
        f"at 320×180, where a frame with no switch takes {stayed:.0f} ms",
    )

    times = [
        [
            median_ms(lambda code=code: subprocess.run([sys.executable, "-c", code], check=True), 1)
            for code in (FIRST_PICTURE, EMPTY_WINDOW)
        ]
        for _ in range(5)
    ]
    yield Result(
        "Cold start to the first picture",
        "an empty arcade window",
        *map(statistics.median, zip(*times)),
        1 / 2,
        "offscreen, with Mesa's shader cache warm",
    )
