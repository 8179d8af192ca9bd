"""`kinescene compare`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from PIL import Image

from kinescene.app import charts, comparison
from kinescene.app.files import replacing
from kinescene.app.library import find_scene
from kinescene.app.manager import SceneManager
from kinescene.app.playback import Playback
from kinescene.cli import options as shared
from kinescene.cli.play import open_window
from kinescene.errors import UsageError
from kinescene.gpu.context import current_device, has_display


def compare(
    scene: shared.SceneName,
    against: Annotated[str | None, typer.Option(help="The other backend. The default is cpu.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a picture, a chart and JSON here, with no window."),
    ] = None,
    duration: Annotated[str, typer.Option(metavar="SECONDS", help="How long to run, with --out.")] = "2",
    sweep: Annotated[bool, typer.Option("--sweep", help="Also chart step time against the count.")] = False,
    backend: shared.Backend = "auto",
    size: shared.Size = shared.DEFAULT_SIZE,
    seed: shared.Seed = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    memory_budget: shared.MemoryBudget = shared.DEFAULT_BUDGET,
    quality: shared.Quality = "1",
    as_json: shared.Json = False,
) -> None:
    """Run two backends side by side from the same seed."""
    (width, height), seconds = shared.parse_size(size), shared.parse_seconds(duration, "--duration")
    library = shared.open_library(backend, plugins, seed, assignments, memory_budget, quality)
    described = library.read(find_scene(scene))
    if out is None:
        if sweep or as_json or not has_display():
            raise UsageError("with no window, or with --sweep or --json, say where the results go: --out DIR")
        open_window(SceneManager(library, [described], shared.say), (width, height), against=against or "")
        return
    renderer, first = current_device().renderer, library.start(described)
    pair = comparison.Comparison(
        [first, library.start(described, None, against or comparison.rival_of(first.backend))]
    )
    pair.run(max(round(seconds * described.rate), 1), partial(shared.progress, label="Comparing"))
    result: dict[str, Any] = pair.result() | {"renderer": renderer}
    labels = [f"{side['solver']}, {side['step_ms']['median']:.2f} ms a step" for side in result["sides"]]
    pictures = [
        Image.fromarray(Playback(side).picture((max(width // 2, 1), height))[..., :3]) for side in pair.sides
    ]
    files = {
        "side_by_side.png": charts.tiled(list(map(charts.captioned, pictures, labels)), 2),
        "chart.png": _chart(pair, result),
    }
    for side in pair.sides:
        side.close()
    lines = labels + [
        f"{name}: {' and '.join('-' if line[-1] is None else f'{line[-1]:.4g}' for line in series)}"
        for name, series in pair.series.items()
    ]
    if sweep:
        found = result["sweep"] = comparison.sweep(
            library,
            described,
            [side.backend for side in pair.sides],
            partial(shared.progress, label="Sweeping"),
        )
        verdict = (
            f"{first.backend} leads from {found['overtakes_by']:,} points"
            if found["overtakes_by"]
            else f"{first.backend} does not lead at full size"
        )
        files["sweep.png"] = charts.line_chart(
            f"Step time, ms: {verdict}",
            "points",
            found["points"],
            dict(zip(_names(result), found["step_ms"])),
            log=True,
        )
        lines.append(verdict)
    for name, image in files.items():
        with replacing(out / name) as path:
            image.save(path)
    with replacing(out / "compare.json") as path:
        path.write_text(json.dumps(result, indent=2))
    shared.report(result, "\n".join([*lines, f"Wrote {', '.join(files)} and compare.json in {out}"]), as_json)


def _names(result: dict[str, Any]) -> list[str]:
    return [f"{place}: {side['solver']}" for place, side in zip(("left", "right"), result["sides"])]


def _chart(pair: comparison.Comparison, result: dict[str, Any]) -> Image.Image:
    names, warm = _names(result), 2 * (len(pair.step_times[0]) > 3)  # The first steps compile shaders.
    steps = range(warm + 1, len(pair.step_times[0]) + 1)
    panels = [
        charts.line_chart(
            "Step time, ms",
            "step",
            steps,
            {name: times[warm:] for name, times in zip(names, pair.step_times)},
        )
    ]
    for title, series in pair.series.items():
        panels.append(
            charts.line_chart(
                title,
                "seconds",
                pair.times,
                dict(zip(names if len(series) > 1 else ["between the two"], series)),
            )
        )
    return charts.tiled(panels, 3)
