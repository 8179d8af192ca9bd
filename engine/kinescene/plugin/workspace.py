"""What a `Stage` asks of the engine."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from kinescene.data.arrays import Array, Pair, Triple
from kinescene.data.cells import StoredCells
from kinescene.data.event import Event
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.storage import StoredPoints
from kinescene.data.sums import Sum
from kinescene.data.tick import Tick
from kinescene.plugin.base import Plugin
from kinescene.plugin.frames import Frames
from kinescene.plugin.kernel import KernelCall, Prepare, PreparedCall
from kinescene.plugin.pointer import Pointer
from kinescene.plugin.world import World
from kinescene.scene.following import Following

if TYPE_CHECKING:
    from kinescene.gpu.algorithms.neighbors import Neighbors


class Workspace(Protocol):
    backend: str
    is_2d: bool
    seed: int
    world: World
    frames: Frames
    touched: tuple[str, ...]
    is_touched: bool
    held: Mapping[str, float]
    solver: Plugin | None
    members: dict[Plugin, float | None]

    @property
    def tick(self) -> Tick: ...

    @property
    def framing(self) -> tuple[Triple, Pair]: ...

    @property
    def room(self) -> float: ...

    def take_pointer(self) -> Pointer: ...

    def reserve(self, nbytes: float) -> None: ...

    def new_points(
        self, count: int, layout: Layout, transform_feedback: bool, stacked: bool
    ) -> StoredPoints: ...

    def new_cells(self, lattice: Lattice, layout: Layout) -> StoredCells: ...

    def publish(self, points: StoredPoints, names: Mapping[str, str]) -> None: ...

    def kernel(
        self,
        shaders: Sequence[str],
        cpu: Callable[..., None] | None,
        writes: Sequence[str] | None,
        upto: tuple[Points, str] | None,
    ) -> Prepare: ...

    def loop(self, calls: Sequence[KernelCall]) -> PreparedCall | None:
        """All of a loop's calls as one, if they can be fused."""

    def add_up(self, work: Sum) -> None: ...

    def neighbors(self, count: int, exhaustive: bool) -> "Neighbors": ...

    def channels(self) -> Mapping[str, tuple[StoredPoints, str]]: ...

    def surface(self, name: str) -> tuple[Mesh, Points, bool]: ...

    def can_pull(self, follow: Following) -> bool: ...

    def inputs(self) -> Mapping[str, Plugin]: ...

    def use_only_force(self, name: str) -> None: ...

    def fire(self, event: Event) -> None: ...

    def is_heard(self, kind: str) -> bool: ...

    def report(self, kind: str, news: object) -> None: ...

    def watch(self, points: StoredPoints, channel: str, between: Pair, key: str, message: str) -> None: ...

    def read_later(self, points: StoredPoints, then: Callable[[dict[str, Array]], object]) -> None: ...

    def read_delayed(self, points: StoredPoints) -> dict[str, Array] | None: ...

    def release(self, sets: Sequence[Points]) -> None: ...

    @property
    def is_replaying(self) -> bool: ...

    def sense(self, read: Callable[[], Any]) -> Any: ...
