"""Where a set's channels lie among its vec4 slots."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.errors import KinesceneError, suggest

RESERVED_NAMES = ("index", "count", "alive", "probe")
# The engine, forces and other effects read these as floats, wherever they find them.
FLOAT_NAMES = ("position", "velocity", "orientation", "age", "lifetime")
FLOAT_TYPES = ("float", "vec2", "vec3", "vec4")
INTEGER_TYPES = ("int", "ivec2", "ivec3", "ivec4")

ChannelType = int | str  # A number of floats, or the name of a GLSL type.


@dataclass(frozen=True, eq=False)
class Channel:
    """Where a channel lies among a set's vec4 slots."""

    name: str
    type: str  # As GLSL names it.
    is_integer: bool
    size: int
    slot: int
    offset: int

    @property
    def dtype(self) -> type[np.generic]:
        return np.int32 if self.is_integer else np.float32

    @property
    def swizzle(self) -> str:
        return "xyzw"[self.offset : self.offset + self.size]

    def within(self, slot: Array) -> Array:
        """A view of the channel, in its own type, in an array with a slot's four 32-bit words in each row."""
        columns = slice(self.offset, self.offset + self.size) if self.size > 1 else self.offset
        return slot.view(self.dtype)[:, columns]

    def checked(self, value: ArrayLike) -> ArrayLike:
        """The value to store. For integers it raises where NumPy would cut off a fraction, or wrap round."""
        if not self.is_integer:
            return value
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


class Layout:
    """A set that has any integers is stored wholly as integers on the GPU, and its floats as their bits.

    A driver may flush a denormal or change a NaN in a float texture, varying or render target, but it must leave
    an integer alone. With one format for all its slots, a set can still be read through one sampler.
    """

    def __init__(self, types: Mapping[str, ChannelType], reserved: Collection[str] = RESERVED_NAMES) -> None:
        if not isinstance(types, Mapping):
            raise KinesceneError(
                f"channels give each name its number of parts, as in {{'heat': 1}}, not {types!r}"
            )
        self.channels = placed({name: _glsl_type(name, kind, reserved) for name, kind in types.items()})
        channels = self.channels.values()
        self.sizes = {each.name: each.size for each in channels}
        self.types: dict[str, ChannelType] = {
            each.name: each.type if each.is_integer else each.size for each in channels
        }
        self.slot_count = len({each.slot for each in channels})
        self.integer_names = {each.name for each in channels if each.is_integer}
        self.has_integers = bool(self.integer_names)
        self.is_mortal = "age" in types and "lifetime" in types
        self.signature: Hashable = tuple(self.types.items())  # Equal where shaders read with the same code.

    def __getitem__(self, name: str) -> Channel:
        if name not in self.channels:
            raise KinesceneError(f"no channel '{name}'{suggest(name, self.channels)}")
        return self.channels[name]


def _glsl_type(name: str, declared: object, reserved: Collection[str]) -> str:
    kind = next((glsl for size, glsl in enumerate(FLOAT_TYPES, 1) if declared == size), declared)
    if kind not in (*FLOAT_TYPES, *INTEGER_TYPES):
        raise KinesceneError(
            f"channel '{name}' needs 1 to 4 parts, or for integers one of "
            f"{', '.join(map(repr, INTEGER_TYPES))}, not {declared!r}"
        )
    if not name.isidentifier() or name in reserved:
        raise KinesceneError(f"channel '{name}' needs a GLSL name other than {', '.join(reserved)}")
    if kind in INTEGER_TYPES and name in FLOAT_NAMES:
        raise KinesceneError(f"the engine reads '{name}' as floats, so give these integers another name")
    return str(kind)
