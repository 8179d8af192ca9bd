"""Copies of a simulation's state, to seek from."""

import io
import pickle
from collections import deque
from collections.abc import Callable
from copy import copy, deepcopy
from dataclasses import dataclass
from types import FunctionType, MethodType, ModuleType

from pydantic import BaseModel

from kinescene.data.arrays import Array
from kinescene.data.binding import Binding
from kinescene.data.event import Event
from kinescene.data.mesh import Mesh
from kinescene.data.model import Model
from kinescene.data.points import Points
from kinescene.data.storage import StoredPoints
from kinescene.data.texture import Texture
from kinescene.params.animated import Animated
from kinescene.plugin.base import Handle, Plugin
from kinescene.plugin.kernel import Kernel
from kinescene.plugin.pointer import Pointer
from kinescene.plugin.stage import Stage
from kinescene.plugin.world import World
from kinescene.runtime.live.signals import History
from kinescene.runtime.running.effect_clock import EffectClock
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.watches import Watch

DEFAULT_CAP_MB = 512
_FIRST_INTERVAL_SECONDS = 1.0
# These are kept by reference: they never change, or the engine restores them itself.
_SHARED = (
    Animated,
    BaseModel,
    Binding,
    FunctionType,
    Handle,
    Kernel,
    Mesh,
    MethodType,
    Model,
    Plugin,
    Pointer,
    Points,
    Stage,
    Texture,
    World,
)


class _Saver(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: list[object]) -> None:
        super().__init__(file)
        self.shared = shared

    def persistent_id(self, value: object) -> int | None:
        if isinstance(value, ModuleType) or type(value).__module__.startswith("pymunk"):
            raise pickle.PicklingError("pymunk's contact caches cannot be copied exactly")
        if not isinstance(value, _SHARED):
            return None
        self.shared.append(value)
        return len(self.shared) - 1


class _Loader(pickle.Unpickler):
    """It only ever reads what `_Saver` wrote in this process."""

    shared: list[object]

    def persistent_load(self, index: int) -> object:
        return self.shared[index]


@dataclass
class _Saved:
    instance: RunningPlugin[Plugin]
    attributes: bytes
    shared: list[object]
    sets: list[StoredPoints]
    contents: list[Callable[[], None]]  # These put them back.
    published: dict[str, tuple[StoredPoints, str]]
    reserved: int
    watches: list[Watch]
    clock: EffectClock
    delayed: dict[StoredPoints, list[dict[str, Array]]]

    @classmethod
    def of(cls, instance: RunningPlugin[Plugin], copied: set[StoredPoints]) -> "_Saved":
        """`copied` gathers the storage that this checkpoint has, so that a batch's is copied once."""
        file, shared, workspace = io.BytesIO(), list[object](), instance.workspace
        _Saver(file, shared).dump(vars(instance.plugin))
        sets = list(workspace.sets)
        contents = [points.snapshot() for points in sets if points.storage not in copied]
        copied.update(points.storage for points in sets)
        published, watches, clock = dict(workspace.published), list(workspace.watches), copy(instance.clock)
        return cls(
            instance,
            file.getvalue(),
            shared,
            sets,
            contents,
            published,
            workspace.reserved,
            watches,
            clock,
            workspace.finish_delayed(),
        )

    def restore(self) -> None:
        loader, workspace = _Loader(io.BytesIO(self.attributes)), self.instance.workspace
        loader.shared = self.shared
        self.instance.plugin.__dict__, self.instance.clock = loader.load(), copy(self.clock)
        workspace.sets, workspace.published = list(self.sets), dict(self.published)
        workspace.reserved, workspace.watches = self.reserved, list(self.watches)
        workspace.delayed = {points: deque(queue) for points, queue in self.delayed.items()}
        for restore_contents in self.contents:
            restore_contents()

    @property
    def nbytes(self) -> int:
        return len(self.attributes) + sum(points.snapshot_bytes for points in self.sets)


class Checkpoints:
    """Point sets are copied where they are, on the GPU, and plugins' own attributes are pickled.

    Over the cap, every other one goes and the interval doubles. If a plugin cannot be copied there are
    none, and a seek replays from the start: slower, and still exact.
    """

    def __init__(self, rate: float, cap_mb: float = DEFAULT_CAP_MB) -> None:
        self.cap = cap_mb * 2**20
        self.interval = max(round(_FIRST_INTERVAL_SECONDS * rate), 1)
        self.saved: dict[int, list[_Saved]] = {}
        self._outside: dict[int, tuple[History, list[Event]]] = {}
        self.possible = True

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for parts in self.saved.values() for part in parts)

    def is_due(self, step: int) -> bool:
        return self.possible and step % self.interval == 0 and step not in self.saved

    def take(self, step: int, running: RunningPlugins, room: float) -> None:
        """`room` is what the memory budget has left for all of them."""
        cap = min(self.cap, room)
        size = sum(
            points.snapshot_bytes
            for instance in running.instances.values()
            for points in instance.workspace.sets
        )
        if size > cap:
            self.saved.clear()
            return
        self._thin_out(cap - size)
        if step % self.interval or self.nbytes + size > cap:
            return
        running.shared.make_room(running.shared.memory_budget - room + self.nbytes + size)
        copied: set[StoredPoints] = set()
        running.shared.reports.catch_up(running.shared.device)
        try:
            self.saved[step] = [
                _Saved.of(instance, copied)
                for instance in running.instances.values()
                if instance.key.kind != "post"
            ]
        except (pickle.PicklingError, TypeError, AttributeError, ValueError):
            self.possible = False
        self._outside = {at: kept for at, kept in self._outside.items() if at in self.saved}
        self._outside[step] = deepcopy(running.shared.signals.history), list(running.shared.waiting)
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

    def restore(self, step: int, shared: SharedState) -> None:
        for part in self.saved[step]:
            part.restore()
        history, waiting = self._outside[step]
        shared.signals.history = deepcopy(history)
        shared.waiting.clear()
        shared.waiting.extend(waiting)
