"""Race Kinescene against its peers: python benchmarks/run.py [--runs N] [WORKLOAD...]"""

import argparse
import importlib
import sys

from kinescene.gpu.context import current_device

WORKLOADS = (
    "frames",
    "light",
    "sprites",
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
    "reacting",
    "host",
)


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
    for repeats in zip(*found):
        ranked = sorted(repeats, key=lambda row: row.ratio)
        row = ranked[(runs - 1) // 2]
        times = [f"{ms:.{1 if ms >= 1 else 2}f}" for ms in (row.ours_ms, row.peer_ms)]
        speeds = [
            _times(row.ratio),
            f"{_times(ranked[0].ratio)} to {_times(ranked[-1].ratio)}",
            _times(row.target) if row.target else "",
        ]
        met = ("yes" if row.is_met else "**no**") if row.target else ""
        print("|", " | ".join([row.work, row.peer, *times, *speeds, met, row.note]), "|")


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
