"""A tree of boxes round a participant's balls, faces or pieces, rebuilt on the GPU in each step."""

from typing import Any

from kinescene.physics.participant import Participant

_LEVELS_A_PASS = 4  # As in shaders/physics/tree/nodes.glsl.
_STEPS_A_SORT = 4  # The order only makes searches quick, so it may be stale. Faces keep their neighbours.


class GpuTree:
    def __init__(self, participant: Participant) -> None:
        stage, count = participant.stage, participant.leaf_count
        self._participant, self._builds, self._levels = participant, 0, max((count - 1).bit_length(), 1)
        self._boxes = participant.new_set(count, {"low": 3, "high": 3})
        self._order = participant.new_set(count, {"key": 1, "id": 1})
        self.nodes = participant.new_set(2 << self._levels, {"low": 3, "id": 1, "high": 3})
        self._bound = stage.kernel(f"physics/tree/{'pieces' if participant.is_rigid else 'points'}.glsl")
        self._label, self._join = (stage.kernel(f"physics/tree/{name}.glsl") for name in ("label", "nodes"))
        self._merge = stage.kernel("grid/merge.glsl")

    def build(self, seconds: float, own: dict[str, Any]) -> None:
        participant = self._participant
        self._bound(self._boxes, seconds=seconds, **own)
        if not self._builds or (not participant.face_count and self._builds % _STEPS_A_SORT == 0):
            self._label(self._order, boxes=self._boxes, cells_a_metre=1 / participant.usual_size)
            self._merge(self._order, times=self._levels, first_level=0)
        self._builds += 1
        for lap, done in enumerate(range(0, self._levels, _LEVELS_A_PASS)):
            unfinished = range(1 << (self._levels - done)) if lap else None
            self._join(self.nodes, unfinished, lap=lap, boxes=self._boxes, order=self._order)
