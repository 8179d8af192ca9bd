"""Race Kinescene against its peers: python benchmarks/run.py [--runs N] [WORKLOAD...]

A run of all the workloads also draws the chart in docs/images.
"""

import argparse
import importlib
import math
import sys
from pathlib import Path

from kinescene.gpu.context import current_device

WORKLOADS = (
    "frames",
    "particles",
    "boids",
    "cloth",
    "bodies",
    "liquid",
    "smoke",
    "ribbons",
    "colliders",
    "touching",
    "models",
    "games",
    "host",
)
NOT_PEERS = ("itself", "compute", "an empty", "all pairs", "copying")


def main(names, runs):
    renderer, found = current_device().renderer, []
    for number in range(runs):  # A busy spell then spoils one run of a workload, and not all of them.
        found.append([])
        for name in names or WORKLOADS:
            print(f"Run {number + 1} of {runs}: {name}", file=sys.stderr, flush=True)
            found[-1] += importlib.import_module(name).run()
    print(f"Renderer: {renderer}\n")
    print(
        "| Work | Against | Ours, ms | Theirs, ms | Speed | Range | Target | Met | Note |\n"
        + "|---" * 9
        + "|"
    )
    rows = []
    for repeats in zip(*found):
        ranked = sorted(repeats, key=lambda row: row.ratio)
        rows.append(row := ranked[(runs - 1) // 2])
        times = [f"{ms:.{1 if ms >= 1 else 2}f}" for ms in (row.ours_ms, row.peer_ms)]
        speeds = [
            _times(row.ratio),
            f"{_times(ranked[0].ratio)} to {_times(ranked[-1].ratio)}",
            _times(row.target) if row.target else "",
        ]
        met = ("yes" if row.is_met else "**no**") if row.target else ""
        print("|", " | ".join([row.work, row.peer, *times, *speeds, met, row.note]), "|")
    if not names:
        chart([row for row in rows if not row.peer.startswith(NOT_PEERS) and not row.peer.endswith(" ms")])


def chart(rows):
    from matplotlib.figure import Figure

    figure = Figure((11, 0.36 * len(rows) + 1), layout="constrained")
    axes = figure.subplots()
    labels = [f"{row.work}: {row.peer}" for row in rows]
    colors = ["#1f77d0" if row.is_met else "#e8702c" for row in rows]
    axes.barh(labels, [row.ratio - 1 for row in rows], left=1, color=colors)
    axes.scatter([row.target or math.nan for row in rows], labels, marker="|", s=220, color="black", zorder=3)
    axes.axvline(1, color="grey")
    axes.set(xscale="log", xlabel="Times as fast on llvmpipe. Black is the target; orange misses it.")
    axes.invert_yaxis()
    figure.savefig(Path(__file__).parents[1] / "docs/images/benchmarks.png", dpi=100)


def _times(ratio):
    return f"{ratio:.3g}×" if ratio >= 0.6 else f"1/{1 / ratio:.3g}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--runs", type=int, default=1, help="Report each row's middle run, and the range.")
    arguments = parser.parse_args()
    if unknown := set(arguments.workloads) - set(WORKLOADS):
        parser.error(f"no workload {min(unknown)}; choose from {', '.join(WORKLOADS)}")
    main(arguments.workloads, max(arguments.runs, 1))
