"""A kernel: one step of work on every point of a set."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

from kinescene.data.binding import Uniforms
from kinescene.data.points import Points
from kinescene.errors import KinesceneError


class PreparedCall(Protocol):
    """One call of a kernel, with its values filled in."""

    is_in_use: bool  # While this is set, it keeps those values.

    def run(self, first: int, times: int) -> None:
        """From the repetition `first`."""

    def loop(self, calls: Sequence[Any], /) -> Callable[[int, int], None] | None:
        """The `run` of some calls in turn, if it has a quicker one than running each."""


# Takes the set, the span if there is one, and the uniforms.
Prepare = Callable[[Any, range | None, Uniforms], PreparedCall]


class KernelCall(NamedTuple):
    prepare: Prepare
    points: Points
    uniforms: Uniforms


Fuse = Callable[[Sequence[KernelCall]], PreparedCall | None]


class Kernel:
    """Call it with a point set or a grid, and a keyword for each uniform.

    `span` limits it to a range of points. `times` runs it again and again, at less cost than calling it so.
    """

    def __init__(self, run: Prepare) -> None:
        self._prepare = run

    def __call__(self, points: Points, /, span: range | None = None, times: int = 1, **uniforms: Any) -> None:
        """A twin on the cpu backend may take any values, so their types are its own business."""
        if span is not None:
            require_run(span, points)
        if times > 0 and (span is None or span):
            self._prepare(points, span, uniforms).run(0, times)

    def on(self, points: Points, /, **uniforms: Any) -> KernelCall:
        """The same call, not yet made, for `Stage.repeat` or `Stage.rounds`."""
        return KernelCall(self._prepare, points, uniforms)


def require_run(span: range, points: Points) -> None:
    if not isinstance(span, range):
        raise KinesceneError(f"a span is a range, such as range(5, 20), not {span!r}")
    if not (span.step == 1 and 0 <= span.start <= span.stop <= points.count):
        raise KinesceneError(f"{span} is not a run of points in a set of {points.count}")


def _run_each(calls: Sequence[PreparedCall], first: int, times: int) -> None:
    for repetition in range(first, first + times):
        for call in calls:
            call.run(repetition, 1)


class Rounds(Iterator[object]):
    """A loop over one list of passes. Each item that is taken runs the list once."""

    def __init__(self, times: int, calls: Sequence[KernelCall], fuse: Fuse) -> None:
        if not {KernelCall}.issuperset(map(type, calls)):
            raise KinesceneError("expected calls such as kernel.on(points, ...)")
        self._calls, self._fuse, self._times, self._done = calls, fuse, times if calls else 0, 0
        self._prepared: list[PreparedCall] = []
        self._run: Callable[[int, int], None]

    def __next__(self) -> object:
        done = self._done
        if 0 < done < self._times - 1:
            self._run(done, 1)
            self._done = done + 1
        elif done < self._times:
            self.take(1)
        else:
            raise StopIteration
        return ()

    def take(self, rounds: int) -> None:
        """So many at once, of those that are left."""
        if (rounds := min(rounds, self._times - self._done)) <= 0:
            return
        if not self._done:
            self._run = self._prepare()
        self._run(self._done, rounds)
        self._done += rounds
        if self._done == self._times:
            for call in self._prepared:
                call.is_in_use = False

    def _prepare(self) -> Callable[[int, int], None]:
        if fused := self._fuse(self._calls):
            self._prepared.append(fused)
            fused.is_in_use = True
            return fused.run
        for prepare, points, uniforms in self._calls:
            self._prepared.append(call := prepare(points, None, uniforms))
            call.is_in_use = True
        return call.loop(self._prepared) or partial(_run_each, self._prepared)
