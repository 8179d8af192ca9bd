"""Kernel calls on slices. They wait, so that the like calls of a batch's members can run as one pass."""

import re
import struct
import sys
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

from kinescene.data.binding import Uniforms
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.gpu.batches.rows import Row
from kinescene.gpu.batches.slices import Slice
from kinescene.gpu.glsl.batch_code import (
    Columns,
    columns_of,
    movable_uniforms,
    padded,
    with_entry_renamed,
    with_table,
)
from kinescene.gpu.glsl.source import uniform_names
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.passes.recording import Recording, record
from kinescene.gpu.passes.shader import require_declared

# What every row begins with. A member that is left out has zeros, and so an empty span.
_HEAD = (
    columns_of("", engineSpan="ivec2", engineOwnFirst="int", engineOwnRandomSeed="uint"),
    columns_of("time", time="float"),
    columns_of("engine_home_frame", engine_home_frame="int"),
    Columns("", "uint selfRandomSeed;", ()),
)
_PACK_HEAD = struct.Struct("3iIfi").pack


class Caller(NamedTuple):
    """One plugin's use of a kernel."""

    kernel: GpuKernel
    identity: str  # The same for every plugin's kernel of that code.
    offered: Callable[[Tick], Uniforms]  # The values that it may read unasked, such as the scene's forces.
    world: Callable[[], Hashable]  # Equal for plugins that are offered the same forces and colliders.
    home_frame: Callable[[], int]
    fail: Callable[[Exception], None]


class MemberKernel:
    """A kernel as it is run on slices."""

    def __init__(self, queue: "BatchQueue", commands: Commands, caller: Caller) -> None:
        self._queue, self._caller, self._label = queue, caller, caller.kernel.label
        code = commands.bundled("engine/kernel_head.glsl") + "".join(
            code for _, code in caller.kernel.sources
        )
        self._declared, self._types = uniform_names(code), movable_uniforms(code)
        self._recording = Recording[MemberCall](commands)

    def prepare(self, points: Slice, span: range | None, values: Uniforms, tick: Tick) -> "MemberCall":
        place = self._recording.next_place()
        for call in place:
            if call.points is points and not call.is_in_use:
                break
        else:
            call = record(place, MemberCall(self._queue, self._caller, points, Row(self._label, self._types)))
        if not self._declared.issuperset(values):
            require_declared(self._label, values, self._declared)
        start, stop = (0, points.count) if span is None else (span.start, span.stop)
        head = _PACK_HEAD(start, stop, points.first, points.seed, tick.time, self._caller.home_frame())
        call.tick, call.words = tick, head + call.row.fill(values, tick, points)
        return call


class MemberCall:
    __slots__ = ("caller", "is_in_use", "points", "queue", "row", "tick", "words")
    tick: Tick
    words: bytes

    def __init__(self, queue: "BatchQueue", caller: Caller, points: Slice, row: Row) -> None:
        self.queue, self.caller, self.points, self.row, self.is_in_use = queue, caller, points, row, False

    def run(self, first: int, times: int) -> None:
        self.queue.add(self, first, times)

    @staticmethod
    def loop(calls: Sequence[object]) -> None:
        """Each of its rounds has to be matched with those of the other members."""


class _Pass:
    """Like calls. All that is not in their rows is taken from the first."""

    def __init__(self, order: int, call: MemberCall, first: int, times: int) -> None:
        self.order, self.repetitions, self.tick = order, (first, times), call.tick
        self.caller, self.points = call.caller, call.points
        self.columns, self.shared = call.row.columns, call.row.shared
        self.rows: dict[int, bytes] = {}
        self.callers: list[Caller] = []


class BatchQueue:
    """Each member's calls keep their order. Members must not read one another, as theirs are interleaved."""

    def __init__(self, commands: Commands) -> None:
        self._commands = commands
        self.is_open = False  # While it is not, each call runs at once.
        self._passes: list[_Pass] = []
        self._like: dict[Hashable, list[_Pass]] = {}
        self._reached: dict[Hashable, int] = {}  # The order of each member's last pass.
        self._tables = Recording[Table](commands)

    def kernel(self, kernel: GpuKernel, *rest: Any) -> MemberKernel:
        """The rest are the last fields of a `Caller`."""
        identity = sys.intern(repr((kernel.sources, kernel.writes and list(kernel.writes))))
        return MemberKernel(self, self._commands, Caller(kernel, identity, *rest))

    def add(self, call: MemberCall, first: int, times: int) -> None:
        points, caller, tick = call.points, call.caller, call.tick
        if not (self.is_open and call.row.can_wait):
            self._commands.passes.flush()
            alone = _Pass(0, call, first, times)
            alone.rows[points.member] = call.words
            self._run(alone)
            return
        if not self._passes:
            self._commands.passes.defer(self._run_all)
        key = (caller.identity, points.whole, first, times, tick.step, tick.dt, caller.world(), call.row.key)
        like, member = self._like.setdefault(key, []), (points.batch, points.member)
        reached = self._reached.get(member, -1)
        for joined in like:
            if joined.order > reached:
                break
        else:
            like.append(joined := _Pass(len(self._passes), call, first, times))
            self._passes.append(joined)
        joined.rows[points.member], self._reached[member] = call.words, joined.order
        joined.callers.append(caller)

    def _run_all(self) -> None:
        passes, self._passes, self._like, self._reached = self._passes, [], {}, {}
        for each in passes:
            try:
                self._run(each)
            except Exception as error:
                for caller in each.callers:
                    caller.fail(error)

    def _run(self, work: _Pass) -> None:
        points, rows = work.points, work.rows
        members = range(min(rows), max(rows) + 1)
        if 2 * len(members) > points.batch.members:  # A pass over only part of a set may need a copy.
            members = range(points.batch.members)
        absent, place = bytes(len(rows[points.member])), self._tables.next_place()
        place[:] = [(place[0] if place else Table(1)).holding(padded([rows.get(k, absent) for k in members]))]
        values: Uniforms = {
            "engineRows": place[0],
            "engineOwn": points.whole.each,
            "engineFirstMember": members.start,
        }
        span = range(members.start * points.count, members.stop * points.count)
        offered = work.caller.offered(work.tick)
        call = self._kernel_for(work).prepare(points.whole, span, work.shared | values, work.tick, offered)
        call.run(*work.repetitions)

    def _kernel_for(self, work: _Pass) -> GpuKernel:
        kernels, kernel = work.points.batch.kernels, work.caller.kernel
        if (key := (work.caller.identity, work.columns)) not in kernels:
            head, tail = map(self._commands.bundled, ("engine/batch_head.glsl", "engine/batch_update.glsl"))
            sources = [(label, head + _for_a_member(code) + tail) for label, code in kernel.sources]
            kernels[key] = kernel.adapted(sources, partial(with_table, row=_HEAD + work.columns))
        return kernels[key]


def _for_a_member(code: str) -> str:
    code = re.sub(r"\bself_", "engineOwn_", re.sub(r"\bkernel_span\b", "engineSpan", code))
    return with_entry_renamed(code, "update")
