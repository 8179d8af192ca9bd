"""A pass of the solver, and how a list of them runs on any backend."""

from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from kinescene import Constant, Points, Stage, Tick

# Takes the set, and the pass's uniforms as attributes, along with `world`, `tick` and `repetition`.
Twin = Callable[[Points, Any], None]


class Pass(NamedTuple):
    shader: str
    twin: Twin
    uniforms: dict[str, Any]


class Runner:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.kernels: dict[tuple[str, ...], Any] = {}

    def run(
        self, points: Points, passes: Sequence[Pass], writes: Sequence[str], tick: Tick, times: int = 1
    ) -> None:
        """Run the passes in turn, `times` over."""
        for _ in self.rounds(points, passes, writes, tick, times):
            pass

    def rounds(
        self, points: Points, passes: Sequence[Pass], writes: Sequence[str], tick: Tick, times: int
    ) -> Iterator[object]:
        """The same, with a pause after each time."""
        uniforms = {name: value for each in passes for name, value in each.uniforms.items()}
        if self.stage.backend == "cpu":
            return self._twins(points, passes, uniforms, tick, times)
        shaders = tuple(each.shader for each in passes)
        if shaders not in self.kernels:
            self.kernels[shaders] = self.stage.kernel(shaders, writes=writes)
        return self.stage.rounds(times, self.kernels[shaders].on(points, **uniforms))

    def _twins(
        self, points: Points, passes: Sequence[Pass], uniforms: dict[str, Any], tick: Tick, times: int
    ) -> Iterator[None]:
        plain = {name: each.value if isinstance(each, Constant) else each for name, each in uniforms.items()}
        given = SimpleNamespace(**plain, world=self.stage.world, tick=tick)
        for given.repetition in range(times):
            for each in passes:
                each.twin(points, given)
            yield
