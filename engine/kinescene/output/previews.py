"""A picture of each scene, for a machine that has no display to play them on."""

import gc
import os
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from kinescene.bundled_files import GALLERY, gallery_moments
from kinescene.errors import KinesceneError
from kinescene.measure.child import Child
from kinescene.output.files import save_png
from kinescene.runtime.playback import Playback
from kinescene.runtime.scene_loader import SceneLoader

THUMBNAIL = (320, 180)
_MOMENT = 3.0  # Seconds into the scene.
_HURRIED_SECONDS = 1.5  # Of stepping, for each scene.
_MOST_PROCESSES = 4
# Most of a preview's time on llvmpipe goes in compiling, which is quicker unoptimised. Other drivers ignore this.
_QUICK_TO_COMPILE = {"GALLIVM_PERF": "nopt"}


class Preview(NamedTuple):
    number: int  # Among the scenes.
    backend: str = ""
    time: float = 0.0
    thumbnail: Image.Image | None = None
    error: KinesceneError | None = None


def previews(
    loader: SceneLoader, jobs: Sequence[tuple[Path, Path]], size: tuple[int, int], *, hurry: bool
) -> Iterator[Preview]:
    """Each job is a scene's file and its picture's. They come back as they are finished.

    In a `hurry`, a gallery scene that is slow here is pictured at an earlier moment.
    """
    count, waiting = min(len(jobs), os.cpu_count() or 1, _MOST_PROCESSES), deque(enumerate(jobs))
    idle: list[Child] = []
    busy: dict[Future[Preview], tuple[int, Child]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                child = idle.pop() if idle else Child(_QUICK_TO_COMPILE if hurry else None)
                number, paths = waiting.popleft()
                busy[child.call(_preview, replace(loader), number, *paths, size, hurry)] = number, child
            for future in wait(busy, 0.5, FIRST_COMPLETED).done:
                number, child = busy.pop(future)
                if child.is_alive:
                    idle.append(child)
                else:
                    child.kill()  # Which closes its pipes.
                error = future.exception()
                yield Preview(number, error=error) if isinstance(error, KinesceneError) else future.result()
    finally:
        for child in (*idle, *(child for _, child in busy.values())):
            child.kill()


def _preview(
    loader: SceneLoader, number: int, path: Path, out: Path, size: tuple[int, int], hurry: bool
) -> Preview:
    gc.collect()  # The last scene holds its memory in reference cycles.
    scene = loader.read(path, {})
    simulation = loader.start(scene)
    steps = round(min(_MOMENT, scene.length or _MOMENT) * scene.rate)
    simulation.step(min(steps, 1))
    earliest = gallery_moments().get(path.stem, _MOMENT) if hurry and path.parent == GALLERY else _MOMENT
    end = time.monotonic() + _HURRIED_SECONDS
    while simulation.turns < steps and (simulation.time < earliest or time.monotonic() < end):
        simulation.step()
    pixels = Playback(simulation).picture(size)
    simulation.close()
    save_png(pixels, out)
    thumbnail = Image.fromarray(pixels[..., :3])
    thumbnail.thumbnail(THUMBNAIL)
    return Preview(number, simulation.backend, simulation.time, thumbnail)
