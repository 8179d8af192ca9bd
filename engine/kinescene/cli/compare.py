"""`kinescene compare`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.cli import options as shared
from kinescene.cli.run import open_window
from kinescene.errors import UsageError
from kinescene.gpu.context import current_device, has_display
from kinescene.measure import comparison_report as report
from kinescene.measure.comparison import Comparison
from kinescene.measure.sweep import sweep as run_sweep
from kinescene.output.files import replacing
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.window.manager import SceneManager

_TWO_WHOLE_VIEWS = "1920x540"


@shared.with_loader
def compare(
    loader: SceneLoader,
    scene: shared.SceneName,
    against: Annotated[str | None, typer.Option(help="The other backend. The default is cpu.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a picture, a chart and JSON here, with no window."),
    ] = None,
    duration: Annotated[str, typer.Option(metavar="SECONDS", help="How long to run, with --out.")] = "2",
    sweep: Annotated[bool, typer.Option("--sweep", help="Also chart step time against the count.")] = False,
    size: Annotated[
        str | None,
        typer.Option(
            metavar="WxH", help=f"Of both sides: {shared.DEFAULT_SIZE}, or with --out {_TWO_WHOLE_VIEWS}."
        ),
    ] = None,
    as_json: shared.Json = False,
) -> None:
    """Run two backends side by side from the same seed."""
    pixels = shared.parse_size(size or (_TWO_WHOLE_VIEWS if out else shared.DEFAULT_SIZE))
    seconds = shared.parse_seconds(duration, "--duration")
    described = loader.read(find_scene(scene))
    if out is None:
        if sweep or as_json or not has_display():
            raise UsageError("with no window, or with --sweep or --json, say where the results go: --out DIR")
        open_window(SceneManager(loader, [described], shared.say), pixels, against=against or "")
        return
    if out.is_file():
        raise UsageError(f"--out {out}: this is a file; name a folder")
    renderer, pair = current_device().renderer, Comparison.start(loader, described, None, against)
    pair.run(loader, max(round(seconds * described.rate), 1), partial(shared.progress, label="Comparing"))
    result: dict[str, Any] = pair.result() | {"renderer": renderer}
    files = {
        "side_by_side.png": report.side_by_side(pair, result, pixels),
        "chart.png": report.measures_chart(pair, result),
    }
    pair.close()
    if sweep:
        result["sweep"] = run_sweep(loader, pair, partial(shared.progress, label="Sweeping"))
        files["sweep.png"] = report.sweep_chart(result)
    for name, image in files.items():
        with replacing(out / name) as path:
            image.save(path)
    with replacing(out / "compare.json") as path:
        path.write_text(json.dumps(result, indent=2), "utf-8")
    lines = [*report.summary_lines(result), f"Wrote {', '.join(files)} and compare.json in {out}"]
    shared.report(result, "\n".join(lines), as_json)
