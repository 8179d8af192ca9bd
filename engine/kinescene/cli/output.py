"""`kinescene render` and `kinescene simulate`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from kinescene.app.export import save_channels, save_ply_frame
from kinescene.app.files import save_png
from kinescene.app.film import DEFAULT_FPS, Film
from kinescene.app.library import Library, find_scene
from kinescene.app.video import VIDEO_SUFFIXES
from kinescene.cli import options as shared
from kinescene.errors import UsageError
from kinescene.scene.description import Scene


@shared.with_library
def render(
    library: Library,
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
    described = library.read(find_scene(scene))
    numbers = None if suffix == ".png" else _frame_numbers(frames, duration, described, fps)
    simulation = library.start(described)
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


def _frame_numbers(frames: str | None, duration: str | None, scene: Scene, fps: float) -> range:
    if frames and duration:
        raise UsageError("give --duration or --frames, not both")
    if frames:
        match = re.fullmatch(r"([0-9]{1,12}):([0-9]{1,12})", frames)
        if not match or int(match[1]) >= int(match[2]):
            raise UsageError(f"--frames {frames}: expected A:B with A below B, as in 0:300")
        return range(int(match[1]), int(match[2]))
    seconds = shared.parse_seconds(duration, "--duration") if duration else scene.length
    if not seconds:
        raise UsageError("say how much to render: --duration SECONDS, above 0, or --frames A:B")
    return range(max(round(seconds * fps), 1))


@shared.with_library
def simulate(
    library: Library,
    scene: shared.SceneName,
    steps: Annotated[int, typer.Option(min=0, help="How many steps to take.")],
    out: Annotated[Path, typer.Option(help="An .npz file, or a folder for a sequence of PLY files.")],
    every: Annotated[int, typer.Option(min=1, help="Steps from one PLY file to the next.")] = 1,
    as_json: shared.Json = False,
) -> None:
    """Step a scene and save its channels."""
    as_sequence = out.is_dir() or not out.suffix
    if not as_sequence and out.suffix.lower() != ".npz":
        raise UsageError(f"--out {out}: expected an .npz file or a folder")
    simulation = library.start(library.read(find_scene(scene)))
    shared.say_backend(simulation)
    with simulation.gl():
        for step in shared.progress(range(steps + 1), "Simulating"):
            simulation.step(step - simulation.steps)
            if as_sequence and step % every == 0:
                save_ply_frame(simulation, out, step // every)
    shapes = {} if as_sequence else save_channels(simulation, out)
    simulation.close()
    result = {"out": str(out), "backend": simulation.backend, "time": simulation.time, "channels": shapes}
    shared.report(result, str(out), as_json)
