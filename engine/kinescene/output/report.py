"""Write what `doctor --full` found."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.bundled_files import gallery_moments
from kinescene.measure import likeness
from kinescene.measure.checkup import TIMED_SIZE, Trial
from kinescene.output.contact_sheet import Tile, save_contact_sheet
from kinescene.output.files import replacing, save_png

_COLUMNS = {
    "start_s": "Start, s",
    "step_ms": "Step, ms",
    "draw_ms": "Draw, ms",
    "host_ms": "Host, ms",
    "mean_difference": "Mean difference",
    "worst_block": "Worst block",
}
_METHOD = f"""\
Start is the time to the first picture, with compiling. Step and draw are medians at {TIMED_SIZE[0]}x{TIMED_SIZE[1]}, until
the GPU has finished. Host is the time until the calls of both have returned; a software renderer does much of its
work within them. The differences are from the stored picture, in 8-bit levels, and may be up to \
{likeness.MEAN_TOLERANCE:g} and {likeness.BLOCK_TOLERANCE:g}.
"""


def as_rows(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    return [
        {"scene": each.scene, "backend": each.backend, "faults": each.faults, "state": each.state}
        | {name: round(value, 2) for name, value in each.figures.items()}
        for each in trials
    ]


def verdict(trials: Sequence[Trial]) -> str:
    scenes, whole = len({each.scene for each in trials}), len(gallery_moments())
    part = f", on {scenes} of the gallery's {whole} scenes" * (scenes < whole)
    return f"{sum(not each.faults for each in trials)} of {len(trials)} runs passed{part}"


def write_report(folder: Path, facts: Mapping[str, Any], facts_as_text: str, trials: Sequence[Trial]) -> None:
    lines = ["# Kinescene hardware report", "", f"{verdict(trials)}.", ""]
    for trial in trials:
        lines += [
            f"- **{trial.scene}** on {trial.backend}: {' '.join(fault.split())}" for fault in trial.faults
        ]
        difference = folder / "differences" / f"{trial.scene}-{trial.backend}.png"
        if trial.difference:
            save_png(np.asarray(trial.difference), difference)
        else:
            difference.unlink(missing_ok=True)  # An earlier report's.
    lines += ["", "## Machine", "", "```", facts_as_text, "```", "", "## Scenes", "", _METHOD]
    lines += [
        _row("Scene", "Backend", "Result", *_COLUMNS.values()),
        _row(*["---"] * 3, *["---:"] * len(_COLUMNS)),
    ]
    for trial in trials:
        figures = [f"{trial.figures[name]:.2f}" if name in trial.figures else "" for name in _COLUMNS]
        lines.append(_row(trial.scene, trial.backend, "FAILED" if trial.faults else "ok", *figures))
    texts = {
        "report.md": "\n".join(
            [*lines, "", "![Each scene on each backend](contact-sheet.png)" * bool(trials)]
        ),
        "report.json": json.dumps({**facts, "scenes": as_rows(trials)}, indent=2),
    }
    for name, text in texts.items():
        with replacing(folder / name) as partial:
            partial.write_text(text + "\n", "utf-8")
    if tiles := [Tile(f"{each.scene}, {each.backend}", each.picture, bool(each.faults)) for each in trials]:
        save_contact_sheet(
            tiles, folder / "contact-sheet.png", (likeness.SIZE[0] // 2, likeness.SIZE[1] // 2), 8
        )


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
