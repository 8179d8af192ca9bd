"""Run two backends from the same seed, and measure their speed and how alike they come out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinescene.app.bench import summary, timed
from kinescene.app.library import Library
from kinescene.data.arrays import length
from kinescene.runtime.backends import choose_backend
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene

_SAMPLES = 20
_SWEEP = (1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1)


def rival_of(backend: str) -> str:
    return "cpu" if backend != "cpu" else choose_backend("auto")[0]


def solver_of(simulation: Simulation) -> str:
    """Such as `compute`, or `cpu: pymunk`."""
    names = dict.fromkeys(filter(None, (member.plugin.solver_name for member in simulation.cast.effects)))
    return simulation.backend + (f": {', '.join(names)}" if names else "")


def time_step(simulation: Simulation) -> float:
    with simulation.gl():
        return timed(simulation.step, simulation.device.finish if simulation.device else lambda: None)


@dataclass
class Comparison:
    sides: Sequence[Simulation]
    step_times: tuple[list[float], list[float]] = field(default_factory=lambda: ([], []))
    times: list[float] = field(default_factory=list)
    # For each "effect: measure", its values on each side. A trajectory error is one series, of both.
    series: dict[str, list[list[float | None]]] = field(default_factory=dict)

    def run(self, steps: int, progress: Callable[[range], Iterable[int]]) -> None:
        for step in progress(range(1, steps + 1)):
            for side, times in zip(self.sides, self.step_times):
                times.append(time_step(side))
            if step % max(steps // _SAMPLES, 1) == 0 or step == steps:
                self._measure()

    def _measure(self) -> None:
        self.times.append(self.sides[0].time)
        for members in zip(*(side.cast.effects for side in self.sides)):
            name, found = members[0].key[2], []
            for side, member in zip(self.sides, members):
                with side.gl():
                    found.append(member.call("measures"))
            values = {key: [measures.get(key) for measures in found] for key in found[0]}
            if not members[0].plugin.is_chaotic and f"{name}.position" in self.sides[0].channel_names():
                first, second = (side.read(f"{name}.position") for side in self.sides)
                values["median trajectory error, m"] = [
                    np.median(length(first - second)) if len(first) == len(second) > 0 else None
                ]
            for key, pair in values.items():
                lines = self.series.setdefault(
                    f"{name}: {key}", [[None] * (len(self.times) - 1) for _ in pair]
                )
                for line, value in zip(lines, pair):
                    line.append(float(value) if value is not None and np.isfinite(value) else None)

    def result(self) -> dict[str, Any]:
        sides = [
            {"backend": side.backend, "solver": solver_of(side), "step_ms": summary(times[2:] or times)}
            for side, times in zip(self.sides, self.step_times)
        ]
        return {
            "scene": self.sides[0].scene.title,
            "sides": sides,
            "times": self.times,
            "measures": self.series,
        }


def sweep(
    library: Library, scene: Scene, backends: Sequence[str], progress: Callable[[Any], Iterable[float]]
) -> dict[str, Any]:
    """Step times from a thousandth of the scene's counts up to all, and where the first backend gets ahead."""
    rows: dict[int, list[float]] = {}
    for share in progress(_SWEEP):
        smaller = scene.model_copy(update={"effects": [effect.scaled(share) for effect in scene.effects]})
        comparison = Comparison([library.start(smaller, None, backend) for backend in backends])
        comparison.run(24, iter)
        rows[max(sum(comparison.sides[0].counts().values()), 1)] = [
            side["step_ms"]["median"] for side in comparison.result()["sides"]
        ]
        for side in comparison.sides:
            side.close()
    counts = sorted(rows)
    ahead = [
        count for count in counts if all(rows[more][0] < rows[more][1] for more in counts if more >= count)
    ]
    return {
        "points": counts,
        "step_ms": [[rows[count][side] for count in counts] for side in (0, 1)],
        "overtakes_by": min(ahead, default=None),
    }
