"""Where a named scalar or vector lies among rows of four numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.errors import KinesceneError

FLOAT_TYPES = ("float", "vec2", "vec3", "vec4")
INTEGER_TYPES = ("int", "ivec2", "ivec3", "ivec4")


@dataclass(frozen=True, eq=False)
class Channel:
    """Where a channel lies among a set's vec4 slots."""

    name: str
    type: str  # As GLSL names it.
    is_integer: bool
    size: int
    slot: int
    offset: int

    @cached_property
    def dtype(self) -> np.dtype:
        return np.dtype(np.int32 if self.is_integer else np.float32)

    @cached_property
    def columns(self) -> slice | int:
        """Where it lies in a slot's rows. A scalar has an index, so that its values have no second axis."""
        return slice(self.offset, self.offset + self.size) if self.size > 1 else self.offset

    @property
    def swizzle(self) -> str:
        return "xyzw"[self.offset : self.offset + self.size]

    def within(self, slot: Array) -> Array:
        """A view of the channel, in its own type, in a float32 array that has a slot's bits."""
        return (slot.view(self.dtype) if self.is_integer else slot)[:, self.columns]

    def put(self, slot: Array, value: ArrayLike) -> None:
        if self.is_integer:
            self.within(slot)[...] = self.checked(value)
        else:
            slot[:, self.columns] = value

    def checked(self, value: ArrayLike) -> ArrayLike:
        """The value as integers. It raises where NumPy would cut off a fraction, or wrap round."""
        given = np.asarray(value)
        if given.dtype.kind not in "biuf":
            raise KinesceneError(f"'{self.name}' holds 32-bit integers, and cannot take {value!r}")
        with np.errstate(invalid="ignore"):
            integers = given.astype(np.int32, copy=False)
        if integers is not given and (is_changed := integers != given).any():
            raise KinesceneError(
                f"'{self.name}' holds 32-bit integers, and cannot take {given[is_changed][0]}"
            )
        return integers


def placed(types: Mapping[str, str]) -> dict[str, Channel]:
    """Each of these GLSL scalars and vectors takes the first slot with room for it."""
    used: list[int] = []
    channels = {}
    for name, kind in types.items():
        size = int(kind[-1]) if "vec" in kind else 1
        slot = next((k for k, taken in enumerate(used) if taken + size <= 4), len(used))
        if slot == len(used):
            used.append(0)
        channels[name] = Channel(name, kind, kind in INTEGER_TYPES, size, slot, used[slot])
        used[slot] += size
    return channels
