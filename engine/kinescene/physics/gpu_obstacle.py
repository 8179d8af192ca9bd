"""A participant as a collider on the GL backends."""

import re
from collections.abc import Callable

import numpy as np

from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.source import ShaderFiles, declare_bindings, outside_braces
from kinescene.physics.gpu_participant import GpuParticipant
from kinescene.physics.gpu_tree import GpuTree
from kinescene.physics.tables import PIECE
from kinescene.physics.trace import Trace
from kinescene.plugin.obstacle import OBSTACLE_PREFIX, Obstacle


class GpuTrace(Trace[GpuParticipant]):
    def __init__(self, participant: GpuParticipant) -> None:
        super().__init__(participant)
        self.tree = GpuTree(participant)
        rows = (
            4 * participant.count + participant.constants.count
            if participant.is_rigid
            else 6 * participant.leaf_count
        )
        self.rows = participant.new_table(np.zeros((2 * self.tree.nodes.count + rows, 4), np.float32), PIECE)
        kind = "pieces" if participant.is_rigid else "points"
        self._trace, self._copy = (
            participant.stage.kernel(f"physics/obstacles/{name}.glsl") for name in (f"trace_{kind}", "table")
        )

    def _update(self, seconds: float, *, is_first: bool) -> None:
        participant = self.participant
        self._trace(
            self.points,
            source=participant.points,
            seconds=seconds,
            size=participant.usual_size,
            is_present=participant.is_present,
            is_first=is_first,
        )
        own = participant.named("own") | {"own": self.points, "own_side": self.side}
        self.tree.build(-1.0 if participant.is_rigid else 1.0, own)
        self._copy(
            self.rows,
            tree=self.tree.nodes,
            trace=self.points,
            shapes=participant.constants,
            face_count=participant.face_count,
        )


class GpuObstacle(Obstacle):
    def __init__(self, name: str, trace: Callable[[], GpuTrace], files: ShaderFiles) -> None:
        super().__init__(name)
        self._trace, self._files = trace, files

    def code(self, name: str) -> str:
        trace = self._trace()
        code = self._files.read(
            f"physics/obstacles/{'pieces' if trace.participant.is_rigid else 'faces'}.glsl", side=name
        )
        bindings = {name: trace.rows, f"{name}_has_hulls": FLAGS[trace.participant.has_hulls]}
        return declare_bindings(_with_prefix(code), bindings)

    def values(self, name: str, tick: Tick) -> Uniforms:
        trace = self._trace()
        assert isinstance(trace.rows, Binding)
        sizes = trace.tree.nodes.count // 2, trace.participant.leaf_count
        return trace.rows.uniforms(name, tick) | {f"{name}_sizes": sizes, f"{name}_surface": trace.surface}


def _with_prefix(code: str) -> str:
    """Rename the structs, functions and constants that it shares with the engine's own kernels."""
    outside = outside_braces(code)
    names = set(re.findall(r"(?m)^struct (\w+)", outside) + re.findall(r"(?m)^\w+ (\w+)\(", outside))
    names.update(
        name for line in re.findall(r"(?m)^const .*", outside) for name in re.findall(r"(\w+) =", line)
    )
    names = {name for name in names if not name.startswith(OBSTACLE_PREFIX)}
    code = re.sub(
        r"(?m)^//([<>])", rf"//\1{OBSTACLE_PREFIX}", code
    )  # A kernel may include the same files itself.
    return re.sub(r"\w+", lambda word: OBSTACLE_PREFIX * (word[0] in names) + word[0], code)
