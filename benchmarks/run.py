"""Race Kinescene against its peers: python benchmarks/run.py [WORKLOAD...]"""

import importlib
import sys

from kinescene.gpu.context import current_device

WORKLOADS = ("particles", "boids", "cloth", "bodies", "ribbons", "host")


def main(names):
    print(f"Renderer: {current_device().renderer}\n")
    print("| Work | Against | Ours, ms | Theirs, ms | Speed | Target | Met | Note |\n" + "|---" * 8 + "|")
    for name in names or WORKLOADS:
        for row in importlib.import_module(name).run():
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


def _times(ratio):
    return f"{ratio:.3g}×" if ratio >= 0.5 else f"1/{1 / ratio:.3g}"


if __name__ == "__main__":
    main(sys.argv[1:])
