"""Solve for the pressure that leaves the flow with no divergence, by multigrid V-cycles."""

from typing import Any

import numpy as np

from kinescene import Cells, Stage
from kinescene_effects.smoke.cpu import pressure as twins
from kinescene_effects.smoke.settings import Bounds

# Smoothing reads a neighbour's weights and pressure, which share a texel.
_LEVEL = {"weights": 3, "pressure": 1, "source": 1, "diagonal": 1, "leaks": 3}
_CYCLES, _SWEEPS, _COARSEST_SWEEPS = 2, 3, 9
_WRITES: dict[str, Any] = {
    "pose": None,
    "coarsen": None,
    "smooth": ["pressure"],
    "restrict": ["pressure", "source"],
    "prolong": ["pressure"],
}


class Multigrid:
    def __init__(self, stage: Stage, shape: tuple[int, ...], edges: list[str]) -> None:
        self.levels = [stage.cells(shape, _LEVEL, edges=edges, publish=False)]
        while max(shape) > 2:
            shape = tuple((side + 1) // 2 for side in shape)
            self.levels.append(stage.cells(shape, _LEVEL, edges=edges, publish=False))
        self.run = {
            name: stage.kernel(f"smoke/pressure/{name}.glsl", cpu=getattr(twins, name), writes=writes)
            for name, writes in _WRITES.items()
        }
        # The errors too fine for the next level have eigenvalues from 1 / axes to 2. These undo three of them.
        least = 1 / len(shape)
        roots = (2 + least + (2 - least) * np.cos(np.array([3, 5, 1]) * np.pi / 6)) / 2
        self.relaxations = tuple((1 / roots).tolist())
        self.had_walls, self.on_cpu = True, stage.backend == "cpu"

    def solve(self, faces: Cells, bounds: Bounds, *, has_walls: bool) -> None:
        """The finest level then has the pressure, times the step over the density."""
        self.run["pose"](self.levels[0], faces=faces, bounds=bounds)
        for depth in range(len(self.levels) - 1) if has_walls or self.had_walls else ():
            widths: dict[str, Any] = {
                "last_finer": self._last_widths(depth, 0),
                "last_own": self._last_widths(depth, 1),
            }
            self.run["coarsen"](self.levels[depth + 1], finer=self.levels[depth], **widths)
        self.had_walls = has_walls
        for _ in range(_CYCLES):
            self._cycle(0)

    def _last_widths(self, depth: int, further: int) -> tuple[float, ...]:
        """Where a side is odd, the next level's last cell is narrower. These are in cells of the level `depth`."""
        sides = (*self.levels[0].shape, 1)[:3]
        return tuple(((side - 1) % 2 ** (depth + further) + 1) / 2**depth for side in sides)

    def _cycle(self, depth: int) -> None:
        level = self.levels[depth]
        if level is self.levels[-1]:
            self._smooth(level, _COARSEST_SWEEPS)
            return
        self._smooth(level, _SWEEPS)
        self.run["restrict"](self.levels[depth + 1], finer=level)
        self._cycle(depth + 1)
        self.run["prolong"](level, coarser=self.levels[depth + 1])
        self._smooth(level, _SWEEPS)

    def _smooth(self, level: Cells, sweeps: int) -> None:
        # A twin is not told its repetition, so it takes all three sweeps at once.
        times = sweeps // 3 if self.on_cpu else sweeps
        self.run["smooth"](level, times=times, relaxations=self.relaxations)
