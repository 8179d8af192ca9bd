"""Choose a scene's resolution and counts from what its frames cost. No GL."""

import math
import statistics
from dataclasses import dataclass, field
from typing import NamedTuple

from kinescene.render.effort import EFFORTS

SHARPNESSES = (1.0, 0.85, 0.7, 0.6, 0.5, 0.4)  # Shares of the window's width.
_FEWEST_ROWS = 270
FEWEST = 0.1  # The least share of its counts that a scene keeps.
_PASSED_OVER, _SAMPLES = 1, 3  # The first frame after a change compiles and allocates.
_MOST_STEPPING, _AIMED_STEPPING = 0.65, 0.5  # Shares of a frame.
_AIM, _RISES_BELOW = 0.9, 0.8  # The gap between them keeps it from hunting.
_LEAST_GAIN = 0.15


class Cost(NamedTuple):
    """Each as a share of the time that a frame may take."""

    stepping: float
    drawing: float


@dataclass
class Governor:
    """Resolution goes down and up. Counts only go down, as an effect starts over when they change.

    So does the effort, which goes before either, as each change of it compiles shaders.
    """

    sharpness: float = 1.0
    effort_level: int = 0  # Among render/effort.py's.
    rows: int = 1080  # The window's.
    _samples: list[Cost] = field(default_factory=list)
    _before_cut: tuple[float, Cost] | None = None
    _cuts_help: bool = True

    @property
    def _sharpnesses(self) -> list[float]:
        return [each for each in SHARPNESSES if each == 1 or each * self.rows >= _FEWEST_ROWS]

    def forget(self) -> None:
        self._samples.clear()

    def hear(
        self, cost: Cost, counts: float, *, may_cut: bool = True, has_dear_passes: bool = False
    ) -> float:
        """Take in one frame at this share of the counts, and give the share to go on with."""
        self._samples.append(cost)
        if len(self._samples) < _PASSED_OVER + _SAMPLES:
            return counts
        cost = Cost(*map(statistics.median, zip(*self._samples[_PASSED_OVER:])))
        self.forget()
        is_drawing_slow = sum(cost) > 1 and cost.drawing > 1 - _MOST_STEPPING
        if has_dear_passes and is_drawing_slow and self.effort_level < len(EFFORTS) - 1:
            self.effort_level += 1
            return counts
        before, self._before_cut = self._before_cut, None
        if before and may_cut and not any(_has_gained(*pair) for pair in zip(before[1], cost)):
            self._cuts_help = False  # Its cost is fixed, so it may as well be whole.
            return before[0]
        if may_cut and self._cuts_help and counts > FEWEST and (share := self._share_to_keep(cost)) < 1:
            self._before_cut = counts, cost
            return max(round(counts * share, 2), FEWEST)
        self.sharpness = self._sharpness_for(cost)
        return counts

    def _share_to_keep(self, cost: Cost) -> float:
        if sum(cost) <= 1:
            return 1.0
        if cost.stepping > _MOST_STEPPING:
            return min(_AIMED_STEPPING / cost.stepping, 0.6)
        if self.sharpness <= self._sharpnesses[-1]:
            return min(_AIM / sum(cost), 0.6)
        return 1.0

    def _sharpness_for(self, cost: Cost) -> float:
        """As if drawing cost by the pixel. It has at least as long as steps that are too slow to help."""
        is_late = sum(cost) > 1
        room = (_AIM if is_late else _RISES_BELOW) - cost.stepping
        room = max(room, cost.stepping - _MOST_STEPPING, 1 - _MOST_STEPPING if is_late else 0)
        most = self.sharpness * math.sqrt(room / max(cost.drawing, 1e-6))
        most = min(most, self.sharpness) if is_late else most
        fitting = next((each for each in self._sharpnesses if each <= most), self._sharpnesses[-1])
        return fitting if is_late else max(fitting, self.sharpness)


def _has_gained(before: float, after: float) -> bool:
    """A part too small to matter does not count."""
    return before - after > _LEAST_GAIN * max(before, 1 - _MOST_STEPPING)
