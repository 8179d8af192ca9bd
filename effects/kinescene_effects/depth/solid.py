"""Turn maps of presence into a signed distance field, which moves evenly from each frame to the next."""

import math

from kinescene import Cells, Stage, Vec3
from kinescene_effects.depth import solid_cpu as cpu
from kinescene_effects.depth.maps import Maps
from kinescene_effects.depth.settings import Easing

_OVERHANG = 0.05  # Of the maps' sides, so that what lies on a floor at their edge cannot slip under a foot.
_RIM = 2  # Empty cells round that.
_FASTEST = 2.0  # Widths of the maps a second. An outline that changes by more has jumped.
_NOBODY = 1e6  # As a distance.


class SolidField:
    """`cells` has the `distance` from the outline, and the `velocity` of the outline's nearest point."""

    def __init__(self, stage: Stage, maps: Maps) -> None:
        self.resolution = maps.cells.shape
        shape = [side + 2 * (math.ceil(_OVERHANG * side) + _RIM) for side in self.resolution]
        self.filled, self.feet, self.goal, self.cells = (
            stage.cells(shape, channels, publish=False)
            for channels in (
                {"excess": 1},
                {"foot": 2, "outward": 2},
                {"distance": 1, "flow": 2},
                {"distance": 1, "velocity": 2},
            )
        )
        self.cells.write(distance=_NOBODY)
        self.fill, self.seed, self.spread, self.measure, self.ease = (
            stage.kernel(f"depth/solid/{twin.__name__}.glsl", cpu=twin)
            for twin in (cpu.fill, cpu.seed, cpu.spread, cpu.measure, cpu.ease)
        )
        # A last pass of 1 mends most of the few cells that flooding gets wrong.
        self.strides = [*(2**k for k in reversed(range((max(shape) - 1).bit_length()))), 1]
        self.taken: tuple[Cells, int, tuple[float, ...], float] | None = None  # What the goal was made from.
        self.seconds_left, self.is_at_rest = 0.0, False

    def advance(self, maps: Maps, center: Vec3, threshold: float, dt: float) -> None:
        """Go on by one step, which ends with the maps' middle at `center`."""
        size = [width * side for width, side in zip(maps.cells.spacing, self.cells.shape)]
        for cells in (self.filled, self.feet, self.goal, self.cells):
            cells.place(center, size)
        source, longest_way = (maps.cells, maps.revision, maps.cells.size, threshold), _NOBODY
        if source != self.taken:
            # Neither a first frame nor an edit is movement.
            goes_on = self.taken and source[2:] == self.taken[2:] and maps.frames_seen > 1
            self.seconds_left = maps.interval if goes_on else 0.0
            longest_way = _FASTEST * maps.cells.size[0] * self.seconds_left
            self.taken, self.is_at_rest = source, False
            self._find_goal(maps.cells, threshold)
        if self.is_at_rest:
            return
        self.is_at_rest = self.seconds_left < 1e-3 * dt
        easing = Easing(
            share=dt / max(self.seconds_left, dt),
            rate=1 / dt,
            longest_way=0 if self.is_at_rest else longest_way,
            flow_gain=min(self.seconds_left / dt, 1),
        )
        self.ease(self.cells, goal=self.goal, easing=easing)
        self.seconds_left -= dt

    def _find_goal(self, maps: Cells, threshold: float) -> None:
        self.fill(self.filled, maps=maps, threshold=threshold, rim=_RIM)
        self.seed(self.feet, filled=self.filled)
        for stride in self.strides:
            self.spread(self.feet, stride=stride)
        self.measure(self.goal, feet=self.feet, filled=self.filled, maps=maps)
