"""GL work that is done a little at a time, between another's frames."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from greenlet import GreenletExit, greenlet

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.passes.program import Program

Result = TypeVar("Result")


class Task(Generic[Result]):
    """A context belongs to one thread, so the work runs in a greenlet: a call stack that can be left and taken up again.

    It pauses before a program is made or first run, and between lists of passes, whoever's code asked for them.
    """

    result: Result  # Once it is done.

    def __init__(self, device: "Device", work: "Callable[[Task[Any]], Result]") -> None:
        self._device, self._greenlet = device, greenlet(lambda: work(self))
        self.is_done = False
        # All that it has used. They stay compiled for as long as this is kept.
        self.programs: set[Program] = set()
        # For a program that is not on disk. It may `pause`.
        self.before_compiling: Callable[[], None] = lambda: None
        self._deadline, self._outer_depth = 0.0, 0

    def advance(self, seconds: float) -> bool:
        """Work for about that long, and say whether it is done. It raises what the work does, which ends it."""
        self._deadline = time.perf_counter() + seconds
        if not self.is_done:
            self.result = self._resume(self._greenlet.switch)
        return self.is_done

    def cancel(self) -> None:
        """The work unwinds as from an exception."""
        if not self.is_done:
            self._resume(lambda: self._greenlet.throw(GreenletExit))

    def _resume(self, switch: Callable[[], Any]) -> Any:
        device = self._device
        device.require_own_thread()
        self._greenlet.parent, self._outer_depth = greenlet.getcurrent(), device.depth_of_use
        outer, device.passes.pacer = device.passes.pacer, self
        try:
            return switch()
        finally:
            device.passes.pacer, self.is_done = outer, self._greenlet.dead

    def pause(self) -> None:
        """From inside the work: go on in the next `advance`."""
        assert self._greenlet.parent is not None
        with self._device.set_aside(lambda: self._outer_depth):
            self._greenlet.parent.switch()

    def pause_if_due(self) -> None:
        if time.perf_counter() > self._deadline:
            self.pause()
