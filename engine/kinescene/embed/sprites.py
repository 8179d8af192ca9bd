"""Keep a scene's anchors and hit boxes with an arcade game's sprites."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from operator import attrgetter
from typing import Any

from kinescene.data.arrays import Array
from kinescene.plugin.hit_boxes import is_rectangle, tidy_outline
from kinescene.runtime.live.controls import Controls

_LEAST_SPARE_ROOM = 64
_state_of = attrgetter("points", "scale", "position")


def _angle_of(sprite: Any) -> float:
    """Degrees anticlockwise, where arcade's run clockwise. A `BasicSprite` has none."""
    return -getattr(sprite, "angle", 0.0)


class FollowedSprite:
    """An anchor that goes where a sprite does, and is absent once that is taken out of its last list."""

    def __init__(self, controls: Controls, anchor: str, sprite: Any, pixels_per_meter: float) -> None:
        self._set, self._anchor, self._sprite, self._scale = (
            controls.editor.set,
            anchor,
            sprite,
            pixels_per_meter,
        )
        self._was_listed = False
        self._state: tuple[Any, ...] = (None, None, None)
        self.update(jump=True)

    def update(self, *, jump: bool = False) -> None:
        sprite, (x, y) = self._sprite, self._sprite.position
        is_listed = bool(getattr(sprite, "sprite_lists", False))
        self._was_listed |= is_listed
        state = (x / self._scale, y / self._scale), _angle_of(sprite), is_listed or not self._was_listed
        for key, old, new in zip(("position", "rotation", "present"), self._state, state):
            if old != new:
                self._set(f"{self._anchor}.{key}", new, jump or not self._state[2])
        self._state = state


class SpriteColliders:
    """A slot for each sprite of a list. Get one from `Layer.add_colliders`."""

    def __init__(
        self,
        controls: Controls,
        sprites: Iterable[Any],
        pixels_per_meter: float,
        surface: dict[str, Any],
        moving: bool,
        room: int,
    ) -> None:
        self._controls, self._sprites, self._scale = controls, sprites, pixels_per_meter
        self._surface, self._is_moving, self._least_room = surface, moving, room
        self._name = next(
            name
            for number in range(2**31)
            if (name := f"sprites {number}") not in controls.simulation.shared.hit_boxes
        )
        self._outlines: dict[Hashable, Array] = {}
        self._is_removed = self.is_behind = False
        self._hold(list(sprites))

    def remove(self) -> None:
        """They are colliders no longer."""
        if not self._is_removed:
            self._is_removed = True
            self._controls.hold_hit_boxes(self._name, self._surface, 0, False)

    def sprite_named(self, name: str) -> Any:
        """The one whose slot has this name in a collision, or None."""
        group, _, slot = name.rpartition(".")
        return self._owners.get(int(slot)) if group == self._name else None

    def _outline_of(self, points: Any, scale: Any) -> Array:
        key = (tuple(map(tuple, points)), tuple(scale))
        if key not in self._outlines:
            if len(self._outlines) > 4096:
                self._outlines.clear()
            self._outlines[key] = (
                tidy_outline([(x * scale[0], y * scale[1]) for x, y in points]) / self._scale
            )
        return self._outlines[key]

    def _hold(self, sprites: list[Any]) -> None:
        spare = max(_LEAST_SPARE_ROOM, len(sprites) * self._is_moving)
        room = max(len(sprites) + spare, self._least_room)
        outlines = [self._outline_of(*_state_of(sprite.hit_box)[:2]) for sprite in sprites]
        self._are_boxes = all(map(_suits_a_box, {id(each): each for each in outlines}.values()))
        self._are_boxes &= not self._is_moving  # The next sprite, or its next picture, may have any shape.
        self._controls.hold_hit_boxes(self._name, self._surface, room, self._are_boxes)
        self._free = list(reversed(range(room)))
        self._slots: dict[Any, int] = {}
        self._states: dict[Any, tuple[Any, ...]] = {}
        self._listed: list[Any] = []
        self._owners: dict[int, Any] = {}  # A slot's last, as a report may come after it has gone.
        self.update()

    def update(self, *, skip: bool = False) -> None:
        """`skip` puts it off while there is nothing to meet them. What has moved meanwhile then jumps."""
        self.is_behind, was_behind = skip, self.is_behind
        if skip or self._is_removed:
            return
        sprites = list(self._sprites)
        if sprites == self._listed and not self._is_moving:
            return
        if sprites != self._listed and (gone := self._slots.keys() - sprites):
            freed = sorted(self._slots.pop(sprite) for sprite in gone)
            self._controls.fill_hit_boxes(self._name, freed, [])
            self._free[:0] = freed
            for sprite in gone:
                del self._states[sprite]
        self._listed, states = sprites, self._states
        changed = [
            (sprite, state)
            for sprite in sprites
            if (self._is_moving or sprite not in states)
            and (state := (*_state_of(sprite.hit_box), _angle_of(sprite))) != states.get(sprite)
        ]
        if changed and not self._send(changed, was_behind):
            self._hold(sprites)

    def _send(self, changed: list[tuple[Any, tuple[Any, ...]]], jump: bool) -> bool:
        """False if they do not fit the slots."""
        filled: dict[int, tuple[Array, list[int]]] = {}
        moved: defaultdict[bool, list[tuple[int, tuple[float, ...]]]] = defaultdict(list)
        for sprite, state in changed:
            was, self._states[sprite] = self._states.get(sprite), state
            if was is None:
                if not self._free:
                    return False
                self._slots[sprite] = slot = self._free.pop()
                self._owners[slot] = sprite
            if was is None or was[:2] != state[:2]:
                outline = self._outline_of(*state[:2])
                filled.setdefault(id(outline), (outline, []))[1].append(self._slots[sprite])
            (x, y), angle = state[2:]
            moved[jump or was is None].append(
                (self._slots[sprite], (x / self._scale, y / self._scale, math.radians(angle)))
            )
        for outline, slots in filled.values():
            if self._are_boxes and not _suits_a_box(outline):
                return False
            self._controls.fill_hit_boxes(self._name, slots, outline.tolist())
        for is_jump, pairs in moved.items():
            self._controls.move_hit_boxes(
                self._name, [slot for slot, _ in pairs], [pose for _, pose in pairs], is_jump
            )
        return True


def _suits_a_box(outline: Array) -> bool:
    return not len(outline) or is_rectangle(outline)
