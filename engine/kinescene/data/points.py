"""Point sets: rows of named channels, of floats or integers."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from kinescene.data.arrays import Array


@dataclass(slots=True)
class Probe:
    """What forces and formulas know of the points they act on: the twin of GLSL's `Probe`."""

    position: Array
    velocity: Array
    age: Array | float = 0.0
    seed: Array | float = 0.0
    life: Array | float = 0.0
    # Of points on a surface: the twin of shaders/lib/surface_point.glsl.
    normal: Array | None = None
    uv: Array | None = None
    local: Array | None = None


class Points:
    """`count` points with named channels, all zero at first. Get one from `stage.points`.

    In a set with `age` and `lifetime` channels, a point is alive while age < lifetime.
    """

    count: int

    @property
    def channels(self) -> dict[str, int | str]:
        """Each channel's number of floats, or its type if it holds integers: what `stage.points` takes."""
        raise NotImplementedError

    @property
    def nbytes(self) -> int:
        """The memory that the set holds."""
        raise NotImplementedError

    def read(self, channel: str) -> Array:
        """A copy of a channel, as float32 or int32. On a GL backend this waits for the GPU: keep it out of `step`."""
        raise NotImplementedError

    def write(self, **channels: ArrayLike) -> None:
        """Replace channels. A value is broadcast to every point. Integers take only whole numbers that fit."""
        raise NotImplementedError

    def __getitem__(self, channel: str) -> Array:
        """The channel's own array, to change in place. Only on the cpu backend."""
        raise NotImplementedError

    def __setitem__(self, channel: str, value: ArrayLike) -> None:
        self.write(**{channel: value})

    def alive(self) -> Array:
        """Which points are alive, as a mask."""
        raise NotImplementedError

    def probe(self) -> Probe:
        """The points as forces and formulas see them. Only on the cpu backend."""
        raise NotImplementedError
