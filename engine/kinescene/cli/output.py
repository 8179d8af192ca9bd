"""`kinescene render` and `kinescene simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from kinescene.app.export import save_channels
from kinescene.app.files import save_png
from kinescene.app.library import find_scene
from kinescene.app.playback import Playback
from kinescene.cli import options as shared
from kinescene.errors import UsageError


def render(
    scene: shared.SceneName,
    out: Annotated[Path, typer.Option(help="A .png file.")],
    time: Annotated[str, typer.Option(metavar="SECONDS", help="The moment to show.")] = "0",
    backend: shared.Backend = "auto",
    size: shared.Size = shared.DEFAULT_SIZE,
    seed: shared.Seed = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    memory_budget: shared.MemoryBudget = shared.DEFAULT_BUDGET,
    as_json: shared.Json = False,
) -> None:
    """Render a scene offscreen."""
    if out.suffix.lower() != ".png":
        raise UsageError(f"--out {out}: expected a .png file")
    pixels, seconds = shared.parse_size(size), shared.parse_seconds(time, "--time")
    library = shared.open_library(backend, plugins, seed, assignments, memory_budget)
    simulation = library.start(library.read(find_scene(scene)))
    shared.say_backend(simulation)
    simulation.step(round(seconds * simulation.scene.rate))
    save_png(Playback(simulation).picture(pixels), out)
    shared.report({"out": str(out), "backend": simulation.backend}, str(out), as_json)


def simulate(
    scene: shared.SceneName,
    steps: Annotated[int, typer.Option(min=0, help="How many steps to take.")],
    out: Annotated[Path, typer.Option(help="An .npz file.")],
    backend: shared.Backend = "auto",
    seed: shared.Seed = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    memory_budget: shared.MemoryBudget = shared.DEFAULT_BUDGET,
    as_json: shared.Json = False,
) -> None:
    """Step a scene and save its channels."""
    if out.suffix.lower() != ".npz":
        raise UsageError(f"--out {out}: expected an .npz file")
    library = shared.open_library(backend, plugins, seed, assignments, memory_budget)
    simulation = library.start(library.read(find_scene(scene)))
    shared.say_backend(simulation)
    with simulation.gl():
        for _ in shared.progress(range(steps), "Simulating"):
            simulation.step()
    shapes = save_channels(simulation, out)
    result = {"out": str(out), "backend": simulation.backend, "time": simulation.time, "channels": shapes}
    shared.report(result, str(out), as_json)
