"""Where a set's channels lie among its vec4 slots."""

from collections.abc import Collection, Hashable, Mapping, Sequence

from kinescene.data.channel import FLOAT_TYPES, INTEGER_TYPES, Channel, placed
from kinescene.data.record import Record
from kinescene.errors import KinesceneError, suggest

RESERVED_NAMES = ("index", "count", "alive", "probe")
# The engine, forces and other effects read these as floats, wherever they find them.
FLOAT_NAMES = ("position", "velocity", "orientation", "age", "lifetime")

ChannelType = int | str  # A number of floats, or the name of a GLSL type.


class Layout:
    """A set that has any integers is stored wholly as integers on the GPU, and its floats as their bits.

    A driver may flush a denormal or change a NaN in a float texture, varying or render target, but it must leave
    an integer alone. With one format for all its slots, a set can still be read through one sampler.
    """

    def __init__(
        self,
        types: Mapping[str, ChannelType],
        reserved: Collection[str] = RESERVED_NAMES,
        records: Sequence[Record] = (),
    ) -> None:
        """`records` are those that shaders may read from a table, whose one channel is `row`."""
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
        self.records = tuple(records)
        # It is equal for layouts that shaders read with the same code.
        self.signature: Hashable = (*self.types.items(), *map(repr, records))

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
