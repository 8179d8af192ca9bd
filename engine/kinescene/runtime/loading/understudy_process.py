"""The understudy's own process. See understudy.py."""

import os
import pickle
import sys
from contextlib import suppress

from kinescene.gpu.context import claim_process, current_device
from kinescene.gpu.task import Task
from kinescene.render.renderer import Renderer
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.loading.rehearsal import rehearse, without_devices
from kinescene.runtime.loading.understudy import Script
from kinescene.runtime.running.registry import Registry
from kinescene.runtime.viewer import Viewer
from kinescene.scene.document import Document
from kinescene.scene.loader import validate

_SMALLER = 0.4  # Sprites take other programs in a smaller picture, which `--quality auto` may choose.
_USUAL_SECONDS = 12.0
# Shares of a scene's length, for looks that only fades and cues bring.
_LATER = (0.05, 0.15, 0.3, 0.5, 0.7, 0.95)


def _play(script: Script) -> None:
    scene = validate(Document.of(script.data, script.path), Registry(()), script.quality)
    controls = Controls(simulation := without_devices(scene, script.backend, script.memory_budget_mb))
    for group in script.hit_boxes:
        controls.hold_hit_boxes(*group)
    viewer, device = Viewer(simulation, show_inputs=True), current_device()
    whole = Renderer(device, script.size)
    small = Renderer(
        device, (max(round(script.size[0] * _SMALLER), 1), max(round(script.size[1] * _SMALLER), 1))
    )

    def draw(renderer: Renderer, *, is_transparent: bool = False) -> None:
        viewer.transparent = is_transparent
        with device.in_use():
            viewer.draw(renderer)
            for size in (script.size, small.size):
                renderer.present(screen.name, (0, 0, *size))

    screen = device.framebuffer(device.image(script.size, "rgba8"))
    simulation.step()
    draw(whole)
    viewer.rewind = 0.5  # A window draws between steps.
    draw(whole)
    draw(small, is_transparent=scene.space == "2d")
    for share in _LATER:
        simulation.skip_to(
            max(round(share * (scene.length or _USUAL_SECONDS) * scene.rate), simulation.steps)
        )
        simulation.step()
        draw(small)
    rehearse(controls, lambda: draw(whole if simulation.steps % 2 else small))
    device.finish()


def main() -> None:
    progress = os.dup(1)
    os.dup2(2, 1)  # What a driver prints is no progress.
    script = pickle.load(sys.stdin.buffer)
    claim_process()
    device = current_device()
    task, told = Task(device, lambda task: _play(script)), 0
    with suppress(BrokenPipeError):  # The parent has gone.
        while not task.advance(0.1):
            told += os.write(progress, b"." * (len(task.programs) - told))
        if mark := script.mark(device):
            device.binaries.write(mark)


if __name__ == "__main__":
    main()
