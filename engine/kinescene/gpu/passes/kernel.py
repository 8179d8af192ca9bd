"""Run `void update(inout Point p)` over a point set: by compute, transform feedback or a fragment pass."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from functools import partial
from operator import attrgetter
from typing import NamedTuple, cast

from kinescene.data.binding import FLAGS, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.glsl.kernel_code import Target, kernel_stages
from kinescene.gpu.glsl.source import SET_TYPES, binding_names
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.groups import groups_for
from kinescene.gpu.passes.indirect import counted_groups
from kinescene.gpu.passes.kernel_passes import (
    BlockedComputePass,
    ComputePass,
    FeedbackPass,
    FragmentPass,
    KernelPass,
)
from kinescene.gpu.passes.pass_list import PassList
from kinescene.gpu.passes.recording import Recording, record
from kinescene.gpu.passes.shader import Shader, require_declared
from kinescene.gpu.sets.copies import SlotOf
from kinescene.gpu.sets.storage import GpuPoints

MAX_WRITTEN_SLOTS = 8  # The fewest draw buffers, and storage blocks and images together, that GL promises.
_KEY = attrgetter("key")
_NO_TIME, _NOT_2D = Tick(), {"is_2d": FLAGS[False]}


class _Wrapped(NamedTuple):
    """One of a kernel's files as a whole shader, for one layout of channels."""

    shader: Shader
    slots: tuple[int, ...]  # Those that it writes.
    in_place: bool


class RecordedCall:
    """The passes of one call of a kernel, which run in turn for each repetition."""

    __slots__ = ("is_in_use", "list", "passes", "points", "span", "span_values", "to_fill_again")

    def __init__(self, pass_list: PassList, points: GpuPoints) -> None:
        self.list, self.points, self.passes = pass_list, points, list[KernelPass]()
        self.span: range | None = range(0)
        self.span_values: Uniforms = {}
        self.is_in_use = False  # By a loop that has rounds to go, so no other call may fill it.
        # Its values, if it reads a grid, which may be built again between the rounds of a loop.
        self.to_fill_again: tuple[Uniforms, Tick] | None = None

    def run(self, first: int, times: int) -> None:
        self.list.add(self.passes, tuple(map(_KEY, self.passes)), first, times)

    @staticmethod
    def loop(calls: "Sequence[RecordedCall]") -> Callable[[int, int], None] | None:
        """Gives what runs some calls in turn, from a first repetition and so many times."""
        if not {RecordedCall}.issuperset(map(type, calls)):
            return None
        pass_list, passes = calls[0].list, [each for call in calls for each in call.passes]
        add = partial(pass_list.add, passes, tuple(map(_KEY, passes)))
        refills = [
            (each.inputs, call.to_fill_again) for call in calls if call.to_fill_again for each in call.passes
        ]
        regrids = pass_list.regrids

        def refill_and_add(first: int, times: int) -> None:
            nonlocal regrids
            if regrids != pass_list.regrids:
                regrids = pass_list.regrids
                pass_list.flush()
                for inputs, values in refills:
                    inputs.fill(*values)
            add(first, times)

        return refill_and_add if refills else add

    def aim(self, span: range | None) -> None:
        points, self.span = self.points, span
        rows = range(points.count) if span is None else span
        self.span_values = {
            "self": points,
            "groups": groups_for(points.count),
            "kernel_span": (rows.start, rows.stop),
            "kernel_run": (rows.start, rows.stop, 0),
            "kernel_is_partial": FLAGS[points.in_textures and len(rows) < points.count],
        }
        for each in self.passes:
            each.aim(rows)


class GpuKernel:
    """One or more files. On compute, one that reads no other point of its set writes it in place."""

    def __init__(
        self,
        commands: Commands,
        sources: Sequence[tuple[str, str]],
        writes: Sequence[str] | None,
        compute: bool,
        counter: str | None = None,
        adapt: Callable[[str], str] = str,
    ) -> None:
        """With a `counter`, each call is offered a set `kernel_counter`, which has that channel.

        `adapt` may change the code of the stage that does the work, once that is wrapped for a set.
        """
        self._adapt = adapt
        self._commands, self.sources, self.writes = commands, sources, writes
        self._compute, self.counter = compute, counter
        self.uses_scene = any("uniform Scene scene;" in code for _, code in sources)
        self.uses_forces = not any("#define SCENE_COLLIDERS_ONLY" in code for _, code in sources)
        self.counts_colliders = any("COLLIDER_COUNT" in code for _, code in sources)
        self.label = " with ".join(label for label, _ in sources)
        self._declared: set[str] = set()
        self._set_names = {name for _, code in sources for name in binding_names(code, SET_TYPES)}
        self._reads_a_grid = any(binding_names(code, ("Grid",)) for _, code in sources)
        self._wrapped: dict[Hashable, list[_Wrapped]] = {}
        self._recording = Recording[RecordedCall](commands)

    def fresh(self) -> "GpuKernel":
        """The same programs with no calls recorded. A recording holds its sets, so each owner has its own."""
        kernel = copy(self)
        kernel._recording = Recording(self._commands)
        return kernel

    def adapted(self, sources: Sequence[tuple[str, str]], adapt: Callable[[str], str]) -> "GpuKernel":
        """One that writes the same channels in the same way, with other code."""
        return GpuKernel(self._commands, sources, self.writes, self._compute, self.counter, adapt)

    def __call__(self, points: GpuPoints, times: int = 1, /, **values: Uniform) -> None:
        """For the engine's own passes, which know nothing of time or of the scene."""
        self.prepare(points, None, values, _NO_TIME, _NOT_2D).run(0, times)

    def run(
        self,
        points: GpuPoints,
        span: range | None,
        values: Mapping[str, Uniform],
        tick: Tick,
        offered: Mapping[str, Uniform],
    ) -> None:
        self.prepare(points, span, values, tick, offered).run(0, 1)

    def prepare(
        self,
        points: GpuPoints,
        span: range | None,
        values: Mapping[str, Uniform],
        tick: Tick,
        offered: Mapping[str, Uniform],
    ) -> RecordedCall:
        """The recorded call with these values filled in, or a new one. Those `offered` need not be declared."""
        place = self._recording.next_place()
        for call in place if self._declared.issuperset(values) else ():
            if call.points is points and not call.is_in_use:
                if call.span != span:
                    call.aim(span)
                given = {**offered, **call.span_values, **values}
                for each in call.passes:
                    if not each.inputs.fill(given, tick):
                        break
                else:
                    if self._reads_a_grid:
                        call.to_fill_again = given, tick
                    return call
        return record(place, self._new_call(points, span, values, tick, offered))

    def _new_call(
        self,
        points: GpuPoints,
        span: range | None,
        values: Mapping[str, Uniform],
        tick: Tick,
        offered: Mapping[str, Uniform],
    ) -> RecordedCall:
        if points.is_slice:
            raise KinesceneError(
                "its sets are part of a batch, so they cannot be the target of a sum or be run with `upto`; "
                "have its batch_key give None"
            )
        is_given_its_set = any(value is points for value in values.values())
        wrapped = self._wrap(points, may_be_in_place=not is_given_its_set)
        require_declared(self.label, values, self._declared)
        call = RecordedCall(self._commands.passes, points)
        call.aim(span)
        given = {**offered, **call.span_values, **values}
        for index, step in enumerate(wrapped):
            new = self._new_pass(step, points, given, tick)
            # A force, say, may read the very set that it acts on.
            if step.in_place and any(
                SlotOf(points.copies, slot) in new.inputs.sampled for slot in step.slots
            ):
                new = self._new_pass(self._wrap(points, may_be_in_place=False)[index], points, given, tick)
            call.passes.append(new)
        call.to_fill_again = (given, tick) if self._reads_a_grid else None
        call.aim(span)
        return call

    def _new_pass(self, step: _Wrapped, points: GpuPoints, given: Uniforms, tick: Tick) -> KernelPass:
        commands, counter = self._commands, cast(GpuPoints, given.get("kernel_counter"))
        aliases: Uniforms = {}
        for name in self._set_names:
            if given.get(name) is points and name != "self":
                aliases[name] = points.as_self
            elif counter and given.get(name) is counter and name != "kernel_counter":
                aliases[name] = counter.as_counter
        parts = commands, step.shader.inputs_for(given, tick, aliases), points.copies, step.slots
        if self._compute and points.count * 16 > commands.limits.storage_bytes:
            return BlockedComputePass(*parts, in_place=step.in_place)
        if self._compute:
            dispatch = ComputePass(*parts, in_place=step.in_place)
            if self.counter:
                dispatch.counted = counted_groups(commands, counter, self.counter, points.count)
            return dispatch
        if not points.in_textures:
            return FeedbackPass(*parts)
        draw = FragmentPass(*parts)
        draw.vertices = 6 if self.counter else 3
        return draw

    def _wrap(self, points: GpuPoints, *, may_be_in_place: bool) -> list[_Wrapped]:
        key = (points.signature, may_be_in_place and self._compute)
        if key in self._wrapped:
            return self._wrapped[key]
        written = [points.layout[name] for name in self.writes or points.layout.sizes]
        slots = tuple(
            points.copies.slots if points.copies.is_stacked else sorted({each.slot for each in written})
        )
        if len(slots) > MAX_WRITTEN_SLOTS:
            raise KinesceneError(
                f"{self.label} writes over {MAX_WRITTEN_SLOTS} vec4 slots; name fewer in `writes`"
            )
        way = "compute" if self._compute else "fragment" if points.in_textures else "vertex"
        captured = [f"kernel_out{k}" for k in range(len(slots))] if way == "vertex" else []
        has_room = self._compute and (points.copies.is_stacked or 2 * len(slots) <= MAX_WRITTEN_SLOTS)
        wrapped = []
        for label, code in self.sources:
            in_place = has_room and may_be_in_place and "self_" not in code
            target = Target(points, written, slots, in_place, self._compute and points.copies.is_stacked)
            stages = kernel_stages(code, target, way, self._commands.bundled, self.counter)
            stages[way] = self._adapt(stages[way])
            wrapped.append(_Wrapped(Shader(self._commands, label, stages, captured), slots, in_place))
            self._declared.update(wrapped[-1].shader.declared)
        self._wrapped[key] = wrapped
        return wrapped
