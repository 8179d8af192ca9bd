"""Where a set's channels lie among its vec4 slots."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from kinescene.errors import KinesceneError, suggest

RESERVED_NAMES = ("index", "count", "alive", "probe")


@dataclass(frozen=True)
class Channel:
    """Where a channel lies among a set's vec4 slots."""

    name: str
    size: int
    slot: int
    offset: int

    @property
    def columns(self) -> slice:
        return slice(self.offset, self.offset + self.size)

    @property
    def swizzle(self) -> str:
        return "xyzw"[self.columns]


class Layout:
    """Each channel takes the first slot with room for it."""

    def __init__(self, sizes: Mapping[str, int], reserved: Collection[str] = RESERVED_NAMES) -> None:
        if not isinstance(sizes, Mapping):
            raise KinesceneError(
                f"channels give each name its number of parts, as in {{'heat': 1}}, not {sizes!r}"
            )
        used: list[int] = []
        self.channels: dict[str, Channel] = {}
        for name, size in sizes.items():
            if size not in (1, 2, 3, 4) or not name.isidentifier() or name in reserved:
                raise KinesceneError(
                    f"channel '{name}' needs 1 to 4 parts and a GLSL name other than {', '.join(reserved)}"
                )
            slot = next((k for k, taken in enumerate(used) if taken + size <= 4), len(used))
            if slot == len(used):
                used.append(0)
            self.channels[name] = Channel(name, size, slot, used[slot])
            used[slot] += size
        self.sizes, self.slot_count = dict(sizes), len(used)
        self.is_mortal = "age" in sizes and "lifetime" in sizes

    def __getitem__(self, name: str) -> Channel:
        if name not in self.channels:
            raise KinesceneError(f"no channel '{name}'{suggest(name, self.channels)}")
        return self.channels[name]
