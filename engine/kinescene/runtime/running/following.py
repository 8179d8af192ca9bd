"""Keep the frames of the things that a scene follows, step by step."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from kinescene.data import poses
from kinescene.data.arrays import Array, length
from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.layout import Layout
from kinescene.data.points import Points
from kinescene.data.poses import FRAME_ROWS, UNTURNED, Pose
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted
from kinescene.params.animated import Animated, ValueKind, kind_of
from kinescene.params.movement import Movement, minus
from kinescene.params.params import Params, engines_own
from kinescene.params.values import Context, Vec3
from kinescene.plugin.effect import Effect
from kinescene.plugin.frames import FrameTable, hold_table
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState
from kinescene.scene.following import Following, Target, find_target, follow_of
from kinescene.scene.instances import InstanceParams

if TYPE_CHECKING:
    from kinescene.gpu.sets.storage import GpuPoints

_STILL = Movement((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@cache
def _mouse() -> Animated[Vec3]:
    return Animated("mouse", ValueKind(Vec3), Context())


@dataclass
class _Placed:
    """The mouse, an anchor or a collider, by its own parameters."""

    number: int
    name: str
    turns: bool
    params: Any = None
    known_for: Any = None  # What its rows were last worked out from.
    steady_for: Any = None  # The same, and quicker to compare, for an instance whose place is written.


@dataclass
class _Point:
    number: int
    effect: RunningPlugin[Effect]
    name: str
    turns: bool


@dataclass
class _Chained:
    number: int
    outer: int
    inner: int
    turns: bool


class _TurnOf(Binding):
    """Declares the function that gives a point's orientation, whether or not its set has one."""

    def __init__(self, points: Points) -> None:
        self.signature = points.channels.get("orientation") == 4

    def declare(self, name: str) -> str:
        return f"vec4 {name}(int i) {{ return {'source_orientation(i)' if self.signature else f'vec4{UNTURNED}'}; }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


class FollowedFrames:
    """They keep nothing from one step to the next, so a checkpoint needs no copy of them."""

    def __init__(
        self, shared: SharedState, follows: Iterable[Following], effects: Mapping[str, RunningPlugin[Effect]]
    ) -> None:
        self._shared, self._effects = shared, effects
        self._placed: list[_Placed] = []
        self._points: list[_Point] = []
        self._chained: list[_Chained] = []  # Each after those that it lies in.
        self.sources: dict[int, RunningPlugin[Effect]] = {}  # The effect that a frame hangs on.
        self._numbers: dict[tuple[str, bool], int] = {}
        self._count = 1
        for follow in follows:
            self._add(follow.target, follow.turn is not False)
        if camera := follow_of(shared.scene.camera):
            self._add(camera.target, bool(camera.turn))
        self._table = FrameTable(self._count)
        self._table.numbers, self._table.unknown = self._numbers, set(self.sources)
        self._on_gpu: GpuPoints | None = None
        if self._points and (device := shared.device):
            compute = shared.backend == "compute"
            with device.in_use():
                self._on_gpu = device.points(
                    self._count * FRAME_ROWS, Layout({"row": 4}), in_textures=not compute
                )
            self._table.on_gpu = self._on_gpu
            self._kernels = {
                name: device.bundled_kernel(f"frames/{name}.glsl", compute) for name in ("point", "chain")
            }
        self._read_back: Array | None = None
        self._changed = set(range(self._count))  # The frames whose rows are newer than those chained to them.
        self._poses: dict[str, tuple[bytes, Pose]] = {}  # Of instances, with the rows that each is from.

    @property
    def reads_mouse(self) -> bool:
        return any(each.name == "mouse" for each in self._placed)

    def _add(self, name: str, turns: bool) -> int:
        """With all that it follows, the outermost first."""
        missing: list[tuple[str, bool, Target]] = []
        link: tuple[str, bool] | None = name, turns
        while link and link not in self._numbers:
            missing.append((*link, target := find_target(self._shared.scene, link[0])))
            follow = None if target.kind == "effect" else follow_of(target.params)
            link = (follow.target, follow.turn is not False) if follow else None
        number = self._numbers[link] if link else 0
        for each in reversed(missing):
            number = self._add_within(number, *each)
        return number

    def _add_within(self, outer: int, name: str, turns: bool, target: Target) -> int:
        kind, params, point = target
        number, self._count = self._count, self._count + 1 + bool(outer)
        if kind == "effect":
            self.sources[number] = self._effects[params.name]
            self._points.append(_Point(number, self.sources[number], point or "0", turns))
        else:
            self._placed.append(_Placed(number + bool(outer), name, turns, params))
        if outer:
            self._chained.append(_Chained(number, outer, number + 1, turns))
        if outer in self.sources:
            self.sources[number] = self.sources[outer]
        self._numbers[name, turns] = number
        return number

    def install(self) -> None:
        hold_table(self._shared.frames, self._table)

    def replace(self, old: Params, new: Params) -> None:
        """An anchor's or a collider's parameters have been replaced."""
        for placed in self._placed:
            if placed.params is old:
                placed.params, placed.steady_for = new, None

    def source_of(self, follow: Following | None) -> RunningPlugin[Effect] | None:
        return (
            self.sources.get(self._numbers.get((follow.target, follow.turn is not False), 0))
            if follow
            else None
        )

    def begin_step(
        self, tick: Tick, seconds_of: Callable[[RunningPlugin[Effect]], float], only: str = ""
    ) -> None:
        """`seconds_of` gives the length of each effect's step."""
        if self._count == 1:
            return
        table = self._table
        for placed in self._placed:
            if not only or f"{placed.name}/".startswith(f"{only}/"):
                self._place(placed, tick)
        if self._on_gpu and (self._placed or table.table.stale_rows):
            table.table.stale_rows = 0
            self._on_gpu.write(row=table.table.floats)
        for point in self._points:
            self._track(point, seconds_of(point.effect), has_stepped=False)
        self._chain(self._chained)
        self._changed.clear()

    def after_step_of(self, effect: RunningPlugin[Effect], seconds: float) -> None:
        for point in self._points:
            if point.effect is effect:
                self._track(point, seconds, has_stepped=True)
        self._chain([each for each in self._chained if self.sources.get(each.number) is effect])

    def settle(self, tick: Tick, instance: str = "") -> None:
        """Put each where its target is, between steps. With an `instance`, the others are left as they are."""
        self.begin_step(Tick(tick.step, tick.time, 0.0, tick.signals), lambda effect: 0.0, instance)

    def _place(self, placed: _Placed, tick: Tick) -> None:
        params, table, spawned, has_begun = placed.params, self._table, None, True
        if isinstance(params, InstanceParams):
            signals = self._shared.signals
            spawned = signals.history.memory.spawned.get(params.name)
            # What is prewarmed takes its steps before its instance starts, and needs its forces there.
            has_begun = signals.schedule.has_begun(
                signals.history.memory,
                params.name,
                math.inf if self._shared.reports.is_prewarming else tick.step,
            )
            if params.position.is_constant and params.rotation.is_constant:
                if placed.steady_for == (steady_for := (spawned, has_begun)):
                    return
                placed.steady_for = steady_for
        where = (
            _mouse()
            if params is None
            else getattr(params, "position", None) or getattr(params, "point", None)
        )
        moves, turns = (
            _movement(where, tick),
            _movement(placed.turns and getattr(params, "rotation", None), tick),
        )
        if spawned and spawned.position:
            moves, turns = _movement(spawned.position, tick), _movement(spawned.rotation, tick)
        state = moves, turns, has_begun and (params is None or engines_own(params, "present", True))
        if state == placed.known_for:
            return
        placed.known_for, (start, middle, end, jump, jump_at) = state, moves
        table.rows[placed.number] = (
            (*minus(start, jump), state[2]),
            poses.turn_of(minus(turns.start, turns.jump)),
            (*start, jump_at),
            poses.turn_of(turns.start),
            (*end, 0),
            poses.turn_of(turns.end),
            (*(4 * m - 2 * (a + b) for a, m, b in zip(start, middle, end)), 0),
        )
        table.table.changed(len(table.table.words))
        self._changed.add(placed.number)
        is_still = start == middle == end and turns.start == turns.end and not any(jump + turns.jump)
        (table.moving.discard if is_still else table.moving.add)(placed.number)

    def _track(self, point: _Point, seconds: float, *, has_stepped: bool) -> None:
        effect, shared, self._read_back = point.effect, self._shared, None
        found = effect.call(_point_of, effect, point.name) if effect.is_set_up else None
        if found is None:
            if self._table.rows[point.number, poses.BEFORE, 3]:  # It reaches the GPU as the next step begins.
                self._table.rows[point.number, poses.BEFORE, 3] = 0
                self._table.table.changed(len(self._table.table.words))
            return
        (source, row), is_on = found, not effect.clock.is_hidden and not effect.has_ended(shared.tick.step)
        row = min(row, source.count - 1)  # `--quality` may have left fewer.
        has_velocity = source.channels.get("velocity") == 3
        if self._on_gpu:
            values: Uniforms = {
                "source": source,
                "source_turn": _TurnOf(source),
                "has_velocity": FLAGS[has_velocity],
                "point": row,
                "seconds": seconds,
                "has_stepped": has_stepped,
                "is_on": is_on,
                "turns": point.turns,
            }
            self._run("point", point.number, values)
            self._table.rows[point.number, poses.BEFORE, 3] = 1
        else:
            _track_on_host(
                self._table.rows[point.number], source, row, seconds, has_stepped, is_on, point.turns
            )
            self._table.table.changed(len(self._table.table.words))

    def _chain(self, links: Iterable[_Chained]) -> None:
        table = self._table
        for link in links:
            if link.number not in self.sources and self._changed.isdisjoint((link.outer, link.inner)):
                continue
            self._changed.add(link.number)
            if not self._on_gpu or link.number not in self.sources:
                table.rows[link.number] = poses.chained(
                    table.rows[link.outer], table.rows[link.inner], link.turns
                )
                table.table.changed(len(table.table.words))
                moves = not table.moving.isdisjoint((link.outer, link.inner))
                (table.moving.add if moves else table.moving.discard)(link.number)
            if self._on_gpu:
                values: Uniforms = {"outer": link.outer, "inner": link.inner, "turns": link.turns}
                self._run("chain", link.number, values | {"frames": self._shared.frames})

    def _run(self, kernel: str, number: int, values: Uniforms) -> None:
        span = range(number * FRAME_ROWS, (number + 1) * FRAME_ROWS)
        self._kernels[kernel].run(
            cast("GpuPoints", self._on_gpu), span, values, Tick(), {"is_2d": FLAGS[False]}
        )

    def pose_of(self, params: Params, *, turns: bool = True, when: float = 1.0) -> Pose | None:
        """That of what the camera or a light follows. Only this reads back from the GPU."""
        if not (follow := follow_of(params)):
            return None
        number = self._numbers[follow.target, turns if follow.turn is None else follow.turn]
        return poses.pose_at(self._rows_of(number).astype(float), when, with_jump=False)

    def pose_of_instance(self, name: str) -> Pose | None:
        """None if an edit has taken it away."""
        if (number := self._numbers.get((name, True))) is None:
            return None
        rows = self._rows_of(number)
        if self._poses.get(name, (b"",))[0] != (key := rows.tobytes()):
            self._poses[name] = key, poses.pose_at(rows.astype(float), 1.0, with_jump=False)
        return self._poses[name][1]

    def _rows_of(self, number: int) -> Array:
        rows = self._table.rows
        if self._on_gpu and number in self.sources:
            if self._read_back is None:
                with cast(Any, self._shared.device).in_use():
                    self._read_back = self._on_gpu.read("row").reshape(rows.shape)
            rows = self._read_back
        return rows[number]


def _movement(value: object, tick: Tick) -> Movement:
    if isinstance(value, Animated) and kind_of(value).size == 3:
        return value.movement(tick) if tick.dt else Movement(*[value.at(tick)] * 3)
    return Movement(value, value, value) if isinstance(value, tuple) and len(value) == 3 else _STILL


def _point_of(effect: RunningPlugin[Effect], name: str) -> tuple[Points, int]:
    if found := effect.plugin.point_to_follow(name):
        return found
    points, channel = effect.workspace.published.get(f"{effect.key.name}.position", (None, ""))
    if not points or channel != "position" or points.size_of(channel) != 3:
        raise KinesceneError("it cannot be followed, as it publishes no `position`")
    if int(name) >= points.count and not hasattr(effect.plugin.params, "count"):
        raise KinesceneError(
            f"it has no point {quoted(name)} to follow; they run from 0 to {points.count - 1}"
        )
    return points, int(name)


def _track_on_host(
    rows: Array, source: Points, row: int, seconds: float, has_stepped: bool, is_on: bool, turns: bool
) -> None:
    """The twin of shaders/frames/point.glsl."""
    channels = source.channels
    has_velocity, age = channels.get("velocity") == 3, source["age"][row] if "age" in channels else 0.0
    place = np.nan_to_num(source["position"][row], posinf=0, neginf=0)
    stride = (
        np.nan_to_num(source["velocity"][row], posinf=0, neginf=0) * seconds if has_velocity else np.zeros(3)
    )
    turn = source["orientation"][row] if turns and channels.get("orientation") == 4 else UNTURNED
    is_alive = "age" not in channels or "lifetime" not in channels or age < source["lifetime"][row]
    was = rows.copy()
    rows[:] = (
        (*place, is_on and is_alive),
        turn,
        (*place, 0),
        turn,
        (*(place + stride), age),
        turn,
        (0, 0, 0, 0),
    )
    if not has_stepped:
        return
    before = was[poses.BEFORE, :3]
    earlier_stride = was[poses.END, :3] - before
    reach = 2 * max(length(stride), length(earlier_stride)) + 1e-4
    jumped = (
        not was[poses.BEFORE, 3]
        or age < was[poses.END, 3]
        or (has_velocity and length(place - before) > reach)
    )
    rows[poses.BEFORE, :3], rows[poses.BEFORE_TURN], rows[poses.END, :3] = (
        before,
        was[poses.BEFORE_TURN],
        place,
    )
    rows[poses.START, :3] = place - stride if jumped else before
    if not jumped:
        rows[poses.START_TURN], rows[poses.BEND, :3] = was[poses.BEFORE_TURN], (earlier_stride - stride) / 2
