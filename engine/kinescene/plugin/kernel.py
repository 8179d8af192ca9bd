"""A kernel: one step of work on every point of a set."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from kinescene.data.binding import Uniforms
from kinescene.data.points import Points
from kinescene.errors import KinesceneError

# Takes the set, the span if there is one, how many times, and the uniforms. It pauses after each time.
KernelRunner = Callable[[Points, range | None, int, Uniforms], Iterator[None]]


class KernelCall(NamedTuple):
    run: KernelRunner
    points: Points
    uniforms: Uniforms


class Kernel:
    """Call it with a point set or a grid, and a keyword for each uniform.

    `span` limits it to a range of points. `times` runs it again and again, at less cost than calling it so.
    """

    def __init__(self, run: KernelRunner) -> None:
        self._run = run

    def __call__(self, points: Points, /, span: range | None = None, times: int = 1, **uniforms: Any) -> None:
        """A twin on the cpu backend may take any values, so their types are its own business."""
        if span is not None:
            require_run(span, points)
        if times > 0 and (span is None or span):
            for _ in self._run(points, span, times, uniforms):
                pass

    def on(self, points: Points, /, **uniforms: Any) -> KernelCall:
        """The same call, not yet made, for `Stage.repeat` or `Stage.rounds`."""
        return KernelCall(self._run, points, uniforms)


def require_run(span: range, points: Points) -> None:
    if not (span.step == 1 and 0 <= span.start <= span.stop <= points.count):
        raise KinesceneError(f"{span} is not a run of points in a set of {points.count}")


def in_turn(times: int, calls: Sequence[KernelCall]) -> Iterator[object]:
    """Pauses after each round."""
    if not all(isinstance(call, KernelCall) for call in calls):
        raise KinesceneError("expected calls such as kernel.on(points, ...)")
    return zip(*(call.run(call.points, None, times, call.uniforms) for call in calls))
