"""`kinescene render`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from kinescene.cli import options as shared
from kinescene.errors import UsageError
from kinescene.output.files import save_png
from kinescene.output.film import DEFAULT_FPS, Film
from kinescene.output.video import VIDEO_SUFFIXES
from kinescene.runtime.scene_loader import SceneLoader, find_scene


@shared.with_loader
def render(
    loader: SceneLoader,
    scene: shared.SceneName,
    out: Annotated[
        Path, typer.Option(help="A .png, .mp4, .webm or .gif file, or a folder for numbered PNGs.")
    ],
    time: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="For a .png: the moment to show (0).")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="The default is the scene's length.")
    ] = None,
    frames: Annotated[str | None, typer.Option(metavar="A:B", help="Just frames A to B - 1.")] = None,
    fps: Annotated[float, typer.Option(help="Frames a second.")] = DEFAULT_FPS,
    transparent: Annotated[
        bool, typer.Option("--transparent", help="No background, for PNG and WebM.")
    ] = False,
    size: shared.Size = shared.DEFAULT_SIZE,
    performance: shared.PerformanceFile = None,
    as_json: shared.Json = False,
) -> None:
    """Render a scene offscreen."""
    suffix, pixels = "" if out.is_dir() else out.suffix.lower(), shared.parse_size(size)
    if suffix not in ("", ".png", *VIDEO_SUFFIXES):
        raise UsageError(f"--out {out}: expected a .png, .mp4, .webm or .gif file, or a folder")
    if (duration or frames) if suffix == ".png" else time:
        raise UsageError("a .png takes --time; a video or a folder takes --duration or --frames")
    if transparent and suffix in (".mp4", ".gif"):
        raise UsageError(f"{suffix} has no transparency; use .png, .webm or a folder")
    if not 1 <= fps <= 1000:
        raise UsageError("--fps must be from 1 to 1000")
    seconds = shared.parse_seconds(time or "0", "--time")
    loader = loader.replaying(performance) if performance else loader
    described = loader.read(find_scene(scene))
    length = loader.performance.seconds if loader.performance else described.length
    numbers = None if suffix == ".png" else _frame_numbers(frames, duration, length, fps)
    simulation = loader.start(described)
    shared.say_backend(simulation)
    film = Film(simulation, pixels, fps, transparent)
    if numbers is None:
        with film.renderer.device.in_use():
            film.lead_up_to(seconds)
            film.shoot(seconds)
            save_png(film.renderer.pixels(), out, transparent=transparent)
    else:
        film.write(out, numbers, lambda items: shared.progress(items, "Rendering"))
    simulation.close()
    shared.report(
        {"out": str(out), "backend": simulation.backend, "frames": len(numbers or [0])}, str(out), as_json
    )


def _frame_numbers(frames: str | None, duration: str | None, length: float | None, fps: float) -> range:
    if frames and duration:
        raise UsageError("give --duration or --frames, not both")
    if frames:
        match = re.fullmatch(r"([0-9]{1,12}):([0-9]{1,12})", frames)
        if not match or int(match[1]) >= int(match[2]):
            raise UsageError(f"--frames {frames}: expected A:B with A below B, as in 0:300")
        return range(int(match[1]), int(match[2]))
    seconds = shared.parse_seconds(duration, "--duration") if duration else length
    if not seconds:
        raise UsageError("say how much to render: --duration SECONDS, above 0, or --frames A:B")
    return range(max(round(seconds * fps), 1))
