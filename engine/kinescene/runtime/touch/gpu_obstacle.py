"""A party as a collider on the GL backends."""

import re
from collections.abc import Callable

import numpy as np

from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.source import ShaderFiles, declare_bindings, outside_braces
from kinescene.plugin.obstacle import OBSTACLE_PREFIX, Obstacle
from kinescene.runtime.touch.gpu_party import GpuParty
from kinescene.runtime.touch.gpu_tree import GpuTree
from kinescene.runtime.touch.tables import PIECE
from kinescene.runtime.touch.trace import Trace


class GpuTrace(Trace[GpuParty]):
    def __init__(self, party: GpuParty) -> None:
        super().__init__(party)
        self.tree = GpuTree(party)
        rows = 4 * party.count + party.constants.count if party.is_rigid else 6 * party.leaf_count
        self.rows = party.new_table(np.zeros((2 * self.tree.nodes.count + rows, 4), np.float32), PIECE)
        kind = "pieces" if party.is_rigid else "points"
        self._trace, self._copy = (
            party.stage.kernel(f"touch/obstacles/{name}.glsl") for name in (f"trace_{kind}", "table")
        )

    def _update(self, seconds: float, *, is_first: bool) -> None:
        party = self.party
        self._trace(
            self.points,
            source=party.points,
            seconds=seconds,
            size=party.usual_size,
            is_present=party.is_present,
            is_first=is_first,
        )
        own = party.named("own") | {"own": self.points, "own_side": self.side}
        self.tree.build(-1.0 if party.is_rigid else 1.0, own)
        self._copy(
            self.rows,
            tree=self.tree.nodes,
            trace=self.points,
            shapes=party.constants,
            face_count=party.face_count,
        )


class GpuObstacle(Obstacle):
    def __init__(self, name: str, trace: Callable[[], GpuTrace], files: ShaderFiles) -> None:
        super().__init__(name)
        self._trace, self._files = trace, files

    def code(self, name: str) -> str:
        trace = self._trace()
        code = self._files.read(
            f"touch/obstacles/{'pieces' if trace.party.is_rigid else 'faces'}.glsl", side=name
        )
        bindings = {name: trace.rows, f"{name}_has_hulls": FLAGS[trace.party.has_hulls]}
        return declare_bindings(_with_prefix(code), bindings)

    def values(self, name: str, tick: Tick) -> Uniforms:
        trace = self._trace()
        assert isinstance(trace.rows, Binding)
        sizes = trace.tree.nodes.count // 2, trace.party.leaf_count
        return trace.rows.uniforms(name, tick) | {f"{name}_sizes": sizes, f"{name}_surface": trace.surface}


def _with_prefix(code: str) -> str:
    """Rename the structs, functions and constants that it shares with the engine's own kernels."""
    outside = outside_braces(code)
    names = set(re.findall(r"(?m)^struct (\w+)", outside) + re.findall(r"(?m)^\w+ (\w+)\(", outside))
    names.update(
        name for line in re.findall(r"(?m)^const .*", outside) for name in re.findall(r"(\w+) =", line)
    )
    names = {name for name in names if not name.startswith(OBSTACLE_PREFIX)}
    return re.sub(r"\w+", lambda word: OBSTACLE_PREFIX * (word[0] in names) + word[0], code)
