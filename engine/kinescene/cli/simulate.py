"""`kinescene simulate`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from kinescene.cli import options as shared
from kinescene.errors import UsageError
from kinescene.output.export import save_channels, save_ply_frame
from kinescene.output.usd.file import USD_SUFFIXES, usd_file
from kinescene.runtime.scene_loader import SceneLoader, find_scene


@shared.with_loader
def simulate(
    loader: SceneLoader,
    scene: shared.SceneName,
    steps: Annotated[int, typer.Option(min=0, help="How many steps to take.")],
    out: Annotated[Path, typer.Option(help="An .npz or .usd file, or a folder for a sequence of PLY files.")],
    every: Annotated[
        int, typer.Option(min=1, help="Steps from one PLY file, or USD frame, to the next.")
    ] = 1,
    performance: shared.PerformanceFile = None,
    as_json: shared.Json = False,
) -> None:
    """Step a scene and save its channels."""
    as_sequence = out.is_dir() or not out.suffix
    as_usd = not as_sequence and out.suffix.lower() in USD_SUFFIXES
    if not (as_sequence or as_usd) and out.suffix.lower() != ".npz":
        raise UsageError(f"--out {out}: expected an .npz file or a folder, or a .usd, .usda or .usdc file")
    if every != 1 and not (as_sequence or as_usd):
        shared.say("warning: --every has no effect: an .npz file holds the last step alone")
    elif steps % every:
        shared.say(
            f"warning: the last frame is of step {steps - steps % every}, as --steps is not a multiple of --every"
        )
    loader = loader.replaying(performance) if performance else loader
    simulation = loader.start(loader.read(find_scene(scene)))
    shared.say_backend(simulation)
    written: list[str] = []
    usd_out = usd_file(
        out, simulation, simulation.scene.rate / every, lambda text: shared.say(f"warning: {text}")
    )
    with simulation.gl(), usd_out if as_usd else nullcontext() as usd:
        for step in shared.progress(range(steps + 1), "Simulating"):
            simulation.step(step - simulation.turns)
            if as_sequence and step % every == 0:
                written += save_ply_frame(simulation, out, step // every)
            if usd and step % every == 0:
                usd.add_frame()
    if as_sequence and (others := {path.name for path in out.glob("*_[0-9]*.ply")} - {*written}):
        shared.say(
            f"warning: {out} also holds {len(others)} frames of an earlier export, which were left as they are"
        )
    shapes = {} if as_sequence or as_usd else save_channels(simulation, out)
    simulation.close()
    result = {"out": str(out), "backend": simulation.backend, "time": simulation.time, "channels": shapes}
    shared.report(result, str(out), as_json)
