"""`kinescene record`."""

from pathlib import Path
from typing import Annotated

import typer
from PIL import Image

from kinescene.cli import options as shared
from kinescene.errors import UsageError, suggest
from kinescene.output.files import replacing
from kinescene.runtime.scene_loader import find_scene
from kinescene.scene.yaml_text import spelled

# The effects, and all that may follow one or read another input.
_LEFT_OUT = ("effects", "forces", "colliders", "anchors", "lights", "post")


def record(
    scene: shared.SceneName,
    out: Annotated[Path, typer.Option(help="A new or empty folder.")],
    duration: Annotated[
        str, typer.Option(metavar="SECONDS", help="How long to record. Ctrl-C stops sooner.")
    ] = "10",
    name: Annotated[
        str | None, typer.Option("--input", help="Which input. The default is the first.")
    ] = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
) -> None:
    """Save a scene's input as 16-bit PNGs in millimetres, to replay later."""
    seconds = shared.parse_seconds(duration, "--duration")
    if out.is_file() or (out.is_dir() and any(out.iterdir())):
        raise UsageError(f"--out {out}: this is not an empty folder; nothing was written")
    loader = shared.scene_loader(backend="cpu", assignments=assignments, plugins=plugins)
    described = loader.read(find_scene(scene))
    names = [entry.name for entry in described.inputs]
    if not names or name not in (None, *names):
        raise UsageError(
            f"no input is named '{name}'{suggest(name, names)}" if names else "this scene has no inputs"
        )
    chosen = names.index(name) if name else 0
    bare: dict[str, object] = {key: [] for key in _LEFT_OUT}
    bare["camera"] = described.camera.model_copy(update={"follow": None})
    simulation = loader.start(described.model_copy(update=bare | {"inputs": [described.inputs[chosen]]}))
    instance, times = simulation.running.inputs[0], list[float]()
    try:
        for time, frame in instance.call(instance.plugin.record) or ():
            if times and time - times[0] >= seconds - 1e-6:
                break
            with replacing(out / f"{len(times):06}.png") as partial:
                Image.fromarray(frame).save(partial, "PNG", compress_level=1)
            times.append(time)
            shared.raise_if_interrupted()
    except KeyboardInterrupt:
        pass
    except Exception as error:
        instance.fail(error)
    finally:
        simulation.close()
    fps = round((len(times) - 1) / (times[-1] - times[0]), 2) if times and times[-1] > times[0] else 30
    text = f"Saved {len(times)} frames. To replay them:\n  {{type: depth, file: {spelled(out.as_posix())}, fps: {fps:g}}}"
    shared.report({"out": str(out), "frames": len(times), "fps": fps}, text, as_json)
