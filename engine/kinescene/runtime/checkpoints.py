"""Copies of a simulation's state, to seek from."""

import io
import pickle
from dataclasses import dataclass
from types import FunctionType, MethodType, ModuleType
from typing import Any

from pydantic import BaseModel

from kinescene.data.binding import Binding
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.texture import Texture
from kinescene.runtime.cast import Cast, Member
from kinescene.scene.animated import Animated
from kinescene.world.plugin import Plugin
from kinescene.world.pointer import Pointer
from kinescene.world.stage import Kernel, Stage
from kinescene.world.world import World

DEFAULT_CAP_MB = 512
_FIRST_INTERVAL_SECONDS = 1.0
# These are kept by reference: they never change, or the engine restores them itself.
_SHARED = (
    Animated,
    BaseModel,
    Binding,
    FunctionType,
    Kernel,
    Mesh,
    MethodType,
    Plugin,
    Pointer,
    Points,
    Stage,
    Texture,
    World,
)


class _Saver(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self.shared = shared

    def persistent_id(self, value: Any) -> int | None:
        if isinstance(value, ModuleType) or type(value).__module__.startswith("pymunk"):
            raise pickle.PicklingError("pymunk's contact caches cannot be copied exactly")
        if not isinstance(value, _SHARED):
            return None
        self.shared.append(value)
        return len(self.shared) - 1


class _Loader(pickle.Unpickler):
    """It only ever reads what `_Saver` wrote in this process."""

    shared: list[Any]

    def persistent_load(self, index: int) -> Any:
        return self.shared[index]


@dataclass
class _Saved:
    member: Member
    attributes: bytes
    shared: list[Any]
    sets: list[tuple[Points, Any]]
    published: dict[str, tuple[Points, str]]
    reserved: int

    @classmethod
    def of(cls, member: Member) -> "_Saved":
        file, shared = io.BytesIO(), list[Any]()
        _Saver(file, shared).dump(vars(member.plugin))
        sets = [(points, points._snapshot()) for points in member.stage._sets]
        return cls(
            member, file.getvalue(), shared, sets, dict(member.stage._published), member.stage._reserved
        )

    def restore(self) -> None:
        loader, stage = _Loader(io.BytesIO(self.attributes)), self.member.stage
        loader.shared = self.shared
        self.member.plugin.__dict__ = loader.load()
        stage._sets, stage._reserved = [points for points, _ in self.sets], self.reserved
        stage._published = dict(self.published)
        for points, snapshot in self.sets:
            points._restore(snapshot)

    @property
    def nbytes(self) -> int:
        return len(self.attributes) + sum(_size_of(points) for points, _ in self.sets)


def _size_of(points: Points) -> int:
    return points.count * points._slot_count * 16


class Checkpoints:
    """Point sets are copied where they are, on the GPU, and plugins' own attributes are pickled.

    Over the cap, every other one goes and the interval doubles. If a plugin cannot be copied there are
    none, and a seek replays from the start: slower, and still exact.
    """

    def __init__(self, rate: float, cap_mb: float = DEFAULT_CAP_MB) -> None:
        self.cap = cap_mb * 2**20
        self.interval = max(round(_FIRST_INTERVAL_SECONDS * rate), 1)
        self.saved: dict[int, list[_Saved]] = {}
        self.possible = True

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for parts in self.saved.values() for part in parts)

    def is_due(self, step: int) -> bool:
        return self.possible and step % self.interval == 0 and step not in self.saved

    def take(self, step: int, cast: Cast, room: float) -> None:
        """`room` is what the memory budget has left for all of them."""
        cap = min(self.cap, room)
        size = sum(_size_of(points) for member in cast.members.values() for points in member.stage._sets)
        if size > cap:
            self.saved.clear()
            return
        self._thin_out(cap - size)
        if step % self.interval or self.nbytes + size > cap:
            return
        cast.venue.make_room(cast.venue.memory_budget - room + self.nbytes + size)
        try:
            self.saved[step] = [
                _Saved.of(member) for member in cast.members.values() if member.key[0] != "post"
            ]
        except (pickle.PicklingError, TypeError, AttributeError, ValueError):
            self.possible = False
        self._thin_out(cap)  # The plugins' own attributes were not known beforehand.
        if self.nbytes > cap:
            self.saved, self.possible = {}, False

    def _thin_out(self, cap: float) -> None:
        while self.nbytes > cap and len(self.saved) > 1:
            self.interval *= 2
            self.saved = {at: parts for at, parts in self.saved.items() if at % self.interval == 0}

    def latest(self, step: int) -> int:
        """The last checkpoint at or before a step, or -1."""
        return max((at for at in self.saved if at <= step), default=-1)

    def restore(self, step: int) -> None:
        for part in self.saved[step]:
            part.restore()
