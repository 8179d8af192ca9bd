"""Turn the wall clock's uneven frames into whole steps."""

import math
import time

from kinescene.errors import UsageError
from kinescene.runtime.simulation import Simulation

# A frame catches up on this many seconds at most. A slow machine plays in slow motion instead of
# falling further behind with every frame.
MAX_CATCH_UP = 0.1
# Frames this near to a whole number of steps, or this many steps long, show the steps themselves.
_IN_TIME, _LONG_FRAME = 0.02, 3


class Clock:
    def __init__(self) -> None:
        self._owed = 0.0  # Steps.
        self._usual = 1.0  # Steps a frame, lately.
        self.rewind = 0.0  # What `Viewer.rewind` must be for motion to look even.

    def advance(self, simulation: Simulation, seconds: float, *, exactly: bool = False) -> None:
        if math.isnan(seconds):
            raise UsageError("a frame cannot last nan seconds")
        rate = simulation.scene.rate
        self._owed += min(max(seconds, 0), max(MAX_CATCH_UP, 1 / rate)) * rate
        # Rounding to nearest keeps a 60 Hz scene at one step a frame on a jittery 60 Hz screen.
        due = int(self._owed + 0.5)
        self._owed -= due
        self.run(simulation, due, exactly=exactly, spare=round(self._owed, 6))
        if seconds > 0:
            self.note_frame(seconds * rate, self._owed)

    def note_frame(self, steps: float, owed: float) -> None:
        """A frame lasted so many steps, and ended within half a step of the last. It shows half a step earlier."""
        self._usual += 0.05 * (min(steps, 2 * _LONG_FRAME) - self._usual)
        is_in_time = abs(self._usual - max(round(self._usual), 1)) < _IN_TIME or self._usual > _LONG_FRAME
        self.rewind = 0.0 if is_in_time or steps > _LONG_FRAME else min(max(0.5 - owed, 0.0), 1.0)

    def run(self, simulation: Simulation, steps: int, *, exactly: bool = False, spare: float = 0) -> None:
        """Take up to `steps`, but unless `exactly`, leave time to draw. The frame ends `spare` steps after them."""
        deadline = math.inf if exactly else time.perf_counter() + MAX_CATCH_UP / 2
        for steps_left in range(steps, 0, -1):
            simulation.step(steps_left=steps_left + spare)
            if time.perf_counter() > deadline:
                break
