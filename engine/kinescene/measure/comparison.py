"""Run two backends from the same seed, and measure their speed and how alike they come out."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kinescene.data.arrays import length
from kinescene.measure.bench import summary, timed
from kinescene.runtime.backends import choose_backend
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene

_DIVIDER = 4  # Pixels between the two sides.
_SAMPLES = 20
NUDGE = 1e-6  # The share by which a step is made longer: a few of a float32's last digits.
WARM_UP_STEPS = 2  # The first steps compile shaders.


def rival_of(backend: str) -> str:
    return "cpu" if backend != "cpu" else choose_backend("auto")[0]


def solver_of(simulation: Simulation) -> str:
    """Such as `compute`, or `cpu: pymunk`."""
    default = "NumPy" if simulation.backend == "cpu" else ""
    names = dict.fromkeys(
        filter(None, (instance.plugin.solver_name or default for instance in simulation.running.effects))
    )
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
    # The same between the left side and a nudged run of its own backend. What that changes is chaos, and not error.
    nudged_series: dict[str, list[list[float | None]]] = field(default_factory=dict)

    @classmethod
    def start(cls, loader: SceneLoader, scene: Scene, left: str | None, right: str | None) -> "Comparison":
        first = loader.start(scene, None, left)
        try:
            return cls([first, loader.start(scene, None, right or rival_of(first.backend))])
        except BaseException:
            first.close()
            raise

    def close(self) -> None:
        for side in self.sides:
            side.close()

    @property
    def points(self) -> int:
        return max(sum(self.sides[0].readout.counts().values()), 1)

    def step_ms(self) -> list[float]:
        return [side["step_ms"]["median"] for side in self.result()["sides"]]

    def step(self) -> None:
        for side, times in zip(self.sides, self.step_times):
            times.append(time_step(side))

    def run(self, loader: SceneLoader, steps: int, progress: Callable[[range], Iterable[int]]) -> None:
        left = self.sides[0]
        scene = left.scene.model_copy(update={"rate": left.scene.rate * (1 - NUDGE)})
        with closing(replace(loader, say=lambda text: None).start(scene, None, left.backend)) as nudged:
            for step in progress(range(1, steps + 1)):
                self.step()
                time_step(nudged)  # It waits for the GPU, so that its work is not timed as another's.
                if step % max(steps // _SAMPLES, 1) == 0 or step == steps:
                    self.times.append(left.time)
                    self._measure(self.sides, self.series)
                    self._measure([left, nudged], self.nudged_series)

    def _measure(self, sides: Sequence[Simulation], series: dict[str, list[list[float | None]]]) -> None:
        for instances in zip(*(side.running.effects for side in sides)):
            name, found = instances[0].key.name, []
            for side, instance in zip(sides, instances):
                with side.gl():
                    found.append(instance.call(instance.plugin.measures) or {})
            values: dict[str, list[float | None]] = {
                key: [measures.get(key) for measures in found] for key in found[0]
            }
            if not instances[0].plugin.is_chaotic and f"{name}.position" in sides[0].readout.channel_names():
                first, second = (side.readout.read(f"{name}.position") for side in sides)
                values["mean trajectory error, m"] = [
                    length(first - second).mean() if len(first) == len(second) > 0 else None
                ]
            for key, pair in values.items():
                lines = series.setdefault(f"{name}: {key}", [[None] * (len(self.times) - 1) for _ in pair])
                for line, value in zip(lines, pair):
                    line.append(float(value) if value is not None and np.isfinite(value) else None)

    def result(self) -> dict[str, Any]:
        sides = [
            {
                "backend": side.backend,
                "solver": solver_of(side),
                "step_ms": summary(times[WARM_UP_STEPS:] or times),
            }
            for side, times in zip(self.sides, self.step_times)
        ]
        return {
            "scene": self.sides[0].scene.title,
            "sides": sides,
            "times": self.times,
            "measures": self.series,
            "differences": {
                name: {
                    "worst": _worst(lines),
                    "worst_at": self._when(lines),
                    "nudged": _worst(self.nudged_series.get(name, [])),
                }
                for name, lines in self.series.items()
            },
        }

    def _when(self, lines: list[list[float | None]]) -> float | None:
        gaps = _gaps(lines)
        return self.times[max(gaps, key=gaps.__getitem__)] if gaps else None


def _gaps(lines: list[list[float | None]]) -> dict[int, float]:
    """Between the sides, by sample. A single line is itself a difference."""
    samples = ((k, [value for value in values if value is not None]) for k, values in enumerate(zip(*lines)))
    return {k: abs(found[0] - sum(found[1:])) for k, found in samples if len(found) == len(lines)}


def _worst(lines: list[list[float | None]]) -> float | None:
    return max(_gaps(lines).values(), default=None)


def one_side(size: tuple[int, int]) -> tuple[int, int]:
    """The size of each view in a comparison of this size."""
    return max((size[0] - _DIVIDER) // 2, 1), size[1]
