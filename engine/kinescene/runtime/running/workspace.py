"""What one plugin has made and may use: the engine's object behind its `Stage`."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from kinescene.data.arrays import Array, Pair, Triple
from kinescene.data.binding import FLAGS, Uniforms
from kinescene.data.cells import HostCells, StoredCells
from kinescene.data.event import Event
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.storage import HostPoints, StoredPoints, stored
from kinescene.data.sums import Sum, add_up_on_host
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.params.params import placement_of
from kinescene.params.values import MAX_COUNT
from kinescene.plugin.base import Plugin, folders_of
from kinescene.plugin.collider import Collider
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.plugin.influences import Influences
from kinescene.plugin.input import Input
from kinescene.plugin.kernel import KernelCall, Prepare, PreparedCall
from kinescene.plugin.obstacle import Obstacle
from kinescene.plugin.pointer import Pointer
from kinescene.plugin.touchable import Pieces
from kinescene.plugin.world import World
from kinescene.runtime.live.reports import Reader, copied, delay_at, reading_of
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.watches import Watch
from kinescene.runtime.scene_shader.compose import WorldCode
from kinescene.scene.following import Following, find_target

if TYPE_CHECKING:
    from kinescene.gpu.algorithms.neighbors import Neighbors
    from kinescene.gpu.algorithms.sums import GpuSums
    from kinescene.gpu.batches.slices import Batch
    from kinescene.gpu.device import Device
    from kinescene.gpu.passes.kernel import GpuKernel
    from kinescene.gpu.sets.reading import Reading
    from kinescene.gpu.sets.storage import GpuPoints
    from kinescene.runtime.running.fused_loops import FusedLoops

_MAX_FED_BACK_SLOTS = 4  # The fewest separate transform feedback buffers that GL promises.
_MAX_STACKED_SLOTS = 8  # The fewest draw buffers that it promises.


def _raise(error: Exception) -> None:
    raise error


def _fused_loops(device: "Device") -> "FusedLoops":
    from kinescene.runtime.running.fused_loops import FusedLoops  # It loads GL.

    return FusedLoops(device)


class PluginWorkspace:
    def __init__(
        self, shared: SharedState, owner: Plugin, seed: int, fail: Callable[[Exception], None] = _raise
    ) -> None:
        """`fail` hears of an error in a call that was put off, to run with those of the rest of a batch."""
        self._fail, self.member = fail, 0
        self.batch: Batch | None = None
        self.backend, self.is_2d, self.seed = shared.backend, shared.scene.space == "2d", seed
        self.files = ShaderFiles(folders_of(owner))
        self.uses_pointer = False
        self.held: Mapping[str, float] = shared.held.amounts
        self.touched = shared.scene.touched_by(owner.params.name) if isinstance(owner, Effect) else ()
        self.is_touched = bool(self.touched)
        self.solver: Plugin | None = None
        self.members: dict[Plugin, float | None] = {}
        self._shared, self.owner, self._device = shared, owner, shared.device
        self._influences = Influences(self.is_2d, shared.frames)
        self.frames = shared.frames
        self._kernels: dict[Hashable, GpuKernel] = {}  # Kept, so that starting over compiles nothing.
        self.world = World(self._influences)
        self._only_force: str | None = None
        self._world_codes: dict[tuple[bool, bool], WorldCode] = {}  # By the arguments of `code_for`.
        self._sums: GpuSums | None = None
        self._loops = _fused_loops(self._device) if self._device and self.backend == "compute" else None
        self.scratch_bytes = self._home_frame = 0
        self._offered: Uniforms = {}
        self._offered_at: Tick | None = None
        self.clear()

    def clear(self) -> None:
        """These are what a checkpoint keeps."""
        self.sets: list[StoredPoints] = []
        self.published: dict[str, tuple[StoredPoints, str]] = {}
        self.reserved = 0
        self.watches: list[Watch] = []
        self.delayed: dict[StoredPoints, deque[Reading | dict[str, Array]]] = {}  # The oldest first.
        if self._sums:
            self._sums.forget_sets()

    @property
    def tick(self) -> Tick:
        return self._shared.tick

    @property
    def framing(self) -> tuple[Triple, Pair]:
        return self._shared.framing

    @property
    def nbytes(self) -> int:
        return max(self.reserved, sum(points.nbytes for points in self.sets)) + self.scratch_bytes

    def take_pointer(self) -> Pointer:
        self.uses_pointer = self._shared.pointer_is_taken = True
        return self._shared.pointer

    def channels(self) -> Mapping[str, tuple[StoredPoints, str]]:
        return self._shared.channels()

    def surface(self, name: str) -> tuple[Mesh, Points, bool]:
        shared = self._shared
        effect = shared.effects.get(name)
        if not (effect and effect.is_set_up and (found := effect.call(effect.plugin.surface))):
            raise KinesceneError(f"there is no effect '{name}' with a surface")
        return *found, effect.is_on(shared.tick.step, shared.scene.rate) or shared.tick.step < 0

    def can_pull(self, follow: Following) -> bool:
        kind, params, _ = find_target(self._shared.scene, follow.target)
        if kind != "effect" or params.name not in self.touched:
            return False
        effect = self._shared.effects[params.name]
        return effect.is_set_up and isinstance(effect.call(effect.plugin.touchable), Pieces)

    def inputs(self) -> Mapping[str, Plugin]:
        return self._shared.inputs

    def reserve(self, nbytes: float) -> None:
        self._make_room(nbytes)
        self.reserved += int(nbytes)

    def release(self, sets: Sequence[Points]) -> None:
        for points in map(stored, sets):
            self.sets.remove(points)
            self.delayed.pop(points, None)
            self.reserved -= points.count * points.layout.slot_count * 32

    def _reserve_scratch(self, nbytes: float) -> None:
        self._make_room(nbytes)
        self.scratch_bytes += int(nbytes)

    @property
    def room(self) -> float:
        shared = self._shared
        taken = sum(each.reserved + each.scratch_bytes for each in shared.workspaces)
        return shared.memory_budget - shared.asset_bytes - taken

    def _make_room(self, nbytes: float) -> None:
        shared, params = self._shared, self.owner.params
        total = nbytes + shared.memory_budget - self.room
        if total > shared.memory_budget:
            raise params.error(
                "count" if hasattr(params, "count") else "",
                f"the scene needs at least {total / 2**20:,.0f} MB, over the memory budget of "
                f"{shared.memory_budget / 2**20:,.0f} MB; use fewer points or raise --memory-budget",
            )
        shared.make_room(total)

    def _admit(self, count: int, layout: Layout, unit: str) -> None:
        limit = min(self._device.limits.points, MAX_COUNT) if self._device else MAX_COUNT
        if not 1 <= count <= limit:
            raise self.owner.params.error("", f"this needs {count:,} {unit}; a set holds 1 to {limit:,} here")
        if not layout.channels:
            raise KinesceneError("a set needs at least one channel")
        self.reserve(count * layout.slot_count * 32)

    def new_points(
        self,
        count: int,
        layout: Layout,
        transform_feedback: bool = False,
        stacked: bool = False,
        *,
        is_own: bool = False,
    ) -> StoredPoints:
        """With `is_own`, the set has storage of its own even if the plugin runs in a batch."""
        self._admit(count, layout, "points")
        if device := self._device:
            fed_back = transform_feedback and layout.slot_count <= _MAX_FED_BACK_SLOTS
            in_buffers = self.backend == "compute" or (fed_back and device.transform_feedback_works)
            limits, rows = device.limits, count * layout.slot_count
            fits = not in_buffers or rows <= min(limits.buffer_texels, limits.storage_bytes // 16)
            stacked = stacked and layout.slot_count <= _MAX_STACKED_SLOTS and fits
            stacked = stacked and (self.backend == "compute" or not in_buffers)
            batch = None if stacked or is_own else self.batch
            if batch and batch.members * rows <= limits.points:
                self.sets.append(
                    batch.slice(
                        self.member, count, layout, self.seed, in_textures=not in_buffers, held=self.sets
                    )
                )
            else:
                self.sets.append(
                    device.points(count, layout, self.seed, in_textures=not in_buffers, stacked=stacked)
                )
        else:
            self.sets.append(HostPoints(count, layout, self.seed))
        return self.sets[-1]

    def new_cells(self, lattice: Lattice, layout: Layout) -> StoredCells:
        self._admit(lattice.count, layout, "cells")
        cells = (
            self._device.cells(lattice, layout, self.seed, in_textures=self.backend != "compute")
            if self._device
            else HostCells(lattice, layout, self.seed)
        )
        self.sets.append(cells)
        return cells

    def publish(self, points: StoredPoints, names: Mapping[str, str]) -> None:
        for name, channel in names.items():
            points.size_of(channel)
            self.published.setdefault(f"{self.owner.params.name}.{name}", (points, channel))

    def kernel(
        self,
        shaders: Sequence[str],
        cpu: Callable[..., None] | None,
        writes: Sequence[str] | None,
        upto: tuple[Points, str] | None,
    ) -> Prepare:
        if self._device is None:
            if cpu is None:
                raise KinesceneError(
                    f"it cannot run on the cpu backend: the kernel {shaders[0]} has no cpu version"
                )
            return partial(_TwinCall, cpu)
        sources = [(name, self.files.read(name)) for name in shaders]
        counter = upto[1] if upto else None
        if (key := (*sources, writes and tuple(writes), counter)) not in self._kernels:
            self._kernels[key] = self._device.kernel(sources, writes, self.backend == "compute", counter)
        kernel = self._kernels[key].fresh()
        needs = kernel.uses_forces, kernel.counts_colliders
        device, for_slices = self._device, None

        def offered_at(tick: Tick) -> Uniforms:
            offered = self._offered if tick is self._offered_at else self._offer(tick)
            if upto:
                offered = {**offered, "kernel_counter": upto[0]}
            return {**offered, "scene": self._world_code(needs).at(tick)} if kernel.uses_scene else offered

        def prepare(points: Any, span: range | None, uniforms: Uniforms) -> PreparedCall:
            nonlocal for_slices
            tick = self._shared.tick
            if upto and span is not None:
                raise KinesceneError(f"{shaders[0]} was made with `upto`, so it takes no `span`")
            if upto or not points.is_slice:
                return kernel.prepare(points, span, uniforms, tick, offered_at(tick))
            if for_slices is None:
                world = (lambda: self._world_code(needs).key) if kernel.uses_scene else tuple
                for_slices = device.batch_queue.kernel(
                    kernel, offered_at, world, lambda: self._home_frame, self._fail
                )
            return for_slices.prepare(points, span, uniforms, tick)

        if self._loops:
            self._loops.know(prepare, kernel, upto and upto[0])
        return prepare

    def loop(self, calls: Sequence[KernelCall]) -> PreparedCall | None:
        if not self._loops or len(calls) < 2:
            return None
        tick = self._shared.tick
        return self._loops.fused(
            calls, tick, self._offered if tick is self._offered_at else self._offer(tick)
        )

    def _offer(self, tick: Tick) -> Uniforms:
        """What every kernel may read."""
        dt = self._offered.get("dt")  # A pass knows at a glance that it has the very same object.
        self._offered_at = tick
        self._offered = {
            "dt": dt if dt == tick.dt else tick.dt,
            "time": tick.time,
            "step_index": tick.step & 0x7FFFFFFF,
            "engine_home_frame": self._home_frame,
            "is_2d": FLAGS[self.is_2d],
        }
        return self._offered

    def _world_code(self, needs: tuple[bool, bool]) -> WorldCode:
        if needs not in self._world_codes:
            self._world_codes[needs] = self._shared.shaders.code_for(
                self._influences, *needs, self._home_frame * bool(self.batch)
            )
        return self._world_codes[needs]

    def add_up(self, work: Sum) -> None:
        if self._device is None:
            add_up_on_host(work)
            return
        if self._sums is None:
            from kinescene.gpu.algorithms.sums import GpuSums  # It loads GL.

            self._sums = GpuSums(self._device, self.backend == "compute", self._reserve_scratch)
        self._sums.add_up(work)

    def neighbors(self, count: int, exhaustive: bool) -> "Neighbors":
        if self._device is None:
            raise KinesceneError("a Grid needs a GL backend; on cpu, use scipy.spatial.KDTree")
        from kinescene.gpu.algorithms.neighbors import Neighbors  # It loads GL.

        def new_set(count: int, channels: dict[str, int]) -> "GpuPoints":
            return cast("GpuPoints", self.new_points(count, Layout(channels), is_own=True))

        return Neighbors(
            self._device,
            count,
            new_set,
            self.reserve,
            compute=self.backend == "compute",
            exhaustive=exhaustive,
        )

    def fire(self, event: Event) -> None:
        shared = self._shared
        if problem := shared.scene.check_event(event.name):
            raise KinesceneError(problem)
        (shared.from_inputs if isinstance(self.owner, Input) else shared.waiting).append(event)

    def is_heard(self, kind: str) -> bool:
        return self._shared.reports.is_heard(self.owner.params.name, kind)

    def report(self, kind: str, news: object) -> None:
        self._shared.reports.add(self.owner.params.name, kind, news, self._shared.address())

    def watch(self, points: StoredPoints, channel: str, between: Pair, key: str, message: str) -> None:
        if points.size_of(channel) != 1:
            raise KinesceneError(f"`warn_if` needs a channel of one part, and '{channel}' has more")
        self.watches.append(Watch(points, channel, between, str(self.owner.params.error(key, message))))

    def read_later(self, points: StoredPoints, then: Reader) -> None:
        self._shared.reports.read_later(
            points, self._device is not None, then, self._shared.address(is_from_gpu=True)
        )

    def read_delayed(self, points: StoredPoints) -> dict[str, Array] | None:
        queue = self.delayed.setdefault(points, deque())
        # What a sensor learns at the end of one step, the scene hears of in the next.
        oldest = queue.popleft() if len(queue) >= delay_at(self._shared.scene.rate) - 1 else None
        spare = None if isinstance(oldest, dict) else oldest
        channels = spare.finish() if spare else cast(dict[str, Array] | None, oldest)
        queue.append(reading_of(points, spare, is_polled=False) if self._device else copied(points))
        return channels

    def finish_delayed(self) -> dict[StoredPoints, list[dict[str, Array]]]:
        """For a checkpoint. It waits for the GPU."""
        return {
            points: [each if isinstance(each, dict) else each.finish() for each in queue]
            for points, queue in self.delayed.items()
        }

    @property
    def is_replaying(self) -> bool:
        return self._shared.journal.is_replaying

    def sense(self, read: Callable[[], Any]) -> Any:
        return self._shared.journal.sense(f"plugin {self.owner.params.name}", read)

    def use_only_force(self, name: str) -> None:
        self._only_force = name
        self.wire([], [])

    def meet(self, obstacles: Sequence[Obstacle]) -> None:
        self._influences.hold_obstacles(obstacles)
        self._world_codes.clear()

    def wire(
        self, forces: Sequence[Force], colliders: Sequence[Collider], hit_boxes: Sequence[HitBoxes] = ()
    ) -> None:
        if self._only_force is not None:
            forces = [force for force in self._shared.forces if force.params.name == self._only_force]
        self._influences.hold(forces, colliders, hit_boxes)
        self._home_frame, self._offered_at = self.frames.number(placement_of(self.owner.params)), None
        self._world_codes.clear()


class _TwinCall:
    """A call of a kernel's NumPy twin."""

    is_in_use = False

    def __init__(
        self, twin: Callable[..., None], points: Points, span: range | None, uniforms: Uniforms
    ) -> None:
        self._call = partial(twin, points, **uniforms, **({} if span is None else {"span": span}))

    def run(self, first: int, times: int) -> None:
        for _ in range(times):
            self._call()

    @staticmethod
    def loop(calls: Sequence[object]) -> None:
        """It has no quicker way than one call after another."""
