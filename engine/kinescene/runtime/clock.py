"""Turn the wall clock's uneven frames into whole steps."""

import math
import time

from kinescene.errors import UsageError
from kinescene.runtime.simulation import Simulation

# A frame catches up on this many seconds at most. A slow machine plays in slow motion instead of
# falling further behind with every frame.
MAX_CATCH_UP = 0.1


class Clock:
    def __init__(self) -> None:
        self._owed = 0.0  # Steps.

    def advance(self, simulation: Simulation, seconds: float, *, exactly: bool = False) -> None:
        if math.isnan(seconds):
            raise UsageError("a frame cannot last nan seconds")
        rate = simulation.scene.rate
        self._owed += min(max(seconds, 0), max(MAX_CATCH_UP, 1 / rate)) * rate
        # Rounding to nearest keeps a 60 Hz scene at one step a frame on a jittery 60 Hz screen.
        due = int(self._owed + 0.5)
        self._owed -= due
        self.run(simulation, due, exactly=exactly, spare=round(self._owed, 6))

    def run(self, simulation: Simulation, steps: int, *, exactly: bool = False, spare: float = 0) -> None:
        """Take up to `steps`, but unless `exactly`, leave time to draw. The frame ends `spare` steps after them."""
        deadline = math.inf if exactly else time.perf_counter() + MAX_CATCH_UP / 2
        for steps_left in range(steps, 0, -1):
            simulation.step(steps_left=steps_left + spare)
            if time.perf_counter() > deadline:
                break
