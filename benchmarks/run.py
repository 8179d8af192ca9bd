"""Race Kinescene against its peers: python benchmarks/run.py [WORKLOAD...]

A run of all the workloads also draws the chart in docs/images.
"""

import importlib
import sys
from pathlib import Path

from kinescene.gpu.context import current_device

WORKLOADS = ("particles", "boids", "cloth", "bodies", "ribbons", "host")
NOT_PEERS = ("itself", "compute", "an empty", "all pairs")


def main(names):
    print(f"Renderer: {current_device().renderer}\n")
    print("| Work | Against | Ours, ms | Theirs, ms | Speed | Target | Met | Note |\n" + "|---" * 8 + "|")
    rows = []
    for name in names or WORKLOADS:
        for row in importlib.import_module(name).run():
            rows.append(row)
            cells = [
                row.work,
                row.peer,
                f"{row.ours_ms:.2f}",
                f"{row.peer_ms:.2f}",
                _times(row.ratio),
                _times(row.target),
            ]
            print(
                "|",
                " | ".join([*cells, "yes" if row.ratio >= row.target else "**no**", row.note]),
                "|",
                flush=True,
            )
    if not names:
        chart([row for row in rows if not row.peer.startswith(NOT_PEERS) and not row.peer.endswith(" ms")])


def chart(rows):
    from matplotlib.figure import Figure

    figure = Figure((11, 0.36 * len(rows) + 1), layout="constrained")
    axes = figure.subplots()
    labels = [f"{row.work}: {row.peer}" for row in rows]
    colors = ["#1f77d0" if row.ratio >= row.target else "#e8702c" for row in rows]
    axes.barh(labels, [row.ratio - 1 for row in rows], left=1, color=colors)
    axes.scatter([row.target for row in rows], labels, marker="|", s=220, color="black", zorder=3)
    axes.axvline(1, color="grey")
    axes.set(xscale="log", xlabel="Times as fast on llvmpipe. Black is the target; orange misses it.")
    axes.invert_yaxis()
    figure.savefig(Path(__file__).parents[1] / "docs/images/benchmarks.png", dpi=100)


def _times(ratio):
    return f"{ratio:.3g}×" if ratio >= 0.5 else f"1/{1 / ratio:.3g}"


if __name__ == "__main__":
    main(sys.argv[1:])
