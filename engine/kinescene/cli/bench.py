"""`kinescene bench`."""

from typing import Annotated

import typer

from kinescene.cli import options as shared
from kinescene.measure import bench as benching
from kinescene.runtime.scene_loader import SceneLoader


@shared.with_loader
def bench(
    loader: SceneLoader,
    scenes: shared.SceneNames = None,
    frames: Annotated[int, typer.Option(min=1, help="How many steps and frames to time.")] = 20,
    warm_up: Annotated[str, typer.Option(metavar="SECONDS", help="Scene time to play first.")] = "2",
    size: shared.Size = shared.DEFAULT_SIZE,
    as_json: shared.Json = False,
) -> None:
    """Time the steps and the frames of scenes, and each effect's part in them."""
    pixels, seconds = shared.parse_size(size), shared.parse_seconds(warm_up, "--warm-up")
    results = []
    for scene in shared.progress(loader.read_show(scenes or ())[0], "Timing"):
        simulation = loader.start(scene)
        results.append(benching.bench(simulation, pixels, seconds, frames))
        simulation.close()
    lines = [
        f"{'scene':<24}{'backend':<10}{'points':>10}{'step ms':>18}{'draw ms':>18}{'state MB':>10}{'GL calls':>10}"
        f"{'passes':>8}{'copies':>8}{'host ms':>16}"
    ]
    for row in results:
        lines.append(
            f"{row['scene'][:23]:<24}{row['backend']:<10}{row['points']:>10,}{_timing(row['step_ms']):>18}"
            f"{_timing(row.get('draw_ms')):>18}{row['state_mb']:>10.1f}{row.get('gl_calls', '-'):>10}"
            f"{row.get('passes', '-'):>8}{row.get('copies', '-'):>8}{_timing(row.get('host_ms')):>16}"
        )
        lines += [
            f"  {name[:41]:<42}{times['step_ms']:>18.2f}{times['draw_ms']:>18.2f}"
            for name, times in row.get("effects", {}).items()
        ]
    lines.append(
        f"Median ± interquartile range, at {size} on {results[0]['renderer'] or 'the CPU, with no GL'}."
    )
    shared.report(results, "\n".join(lines), as_json)


def _timing(summary: dict[str, float] | None) -> str:
    return f"{summary['median']:.2f} ± {summary['spread']:.2f}" if summary else "-"
