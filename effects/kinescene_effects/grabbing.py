"""Dragging with the mouse, for effects that hold on to what was under it when it was pressed."""

from typing import Any

from kinescene import Stage

RELEASED, JUST_PRESSED, HELD = 0, 1, 2


class Grab:
    def __init__(self, stage: Stage, enabled: bool) -> None:
        self.pointer = stage.pointer if enabled else None
        self.phase = RELEASED

    def uniforms(self) -> dict[str, Any]:
        """Call it once a step."""
        pointer = self.pointer
        self.phase = min(self.phase + 1, HELD) if pointer and pointer.pressed else RELEASED
        origin, direction = (pointer.origin, pointer.direction) if pointer else ((0, 0, 0), (0, 0, -1))
        return {"grab": self.phase, "ray_origin": origin, "ray_direction": direction}
