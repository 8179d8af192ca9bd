"""Run `void update(inout Point p)` over a point set: by compute, transform feedback or a fragment pass."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, cast

from pyglet import gl

from kinescene.data.binding import FLAGS, Uniform, Uniforms
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.driver.binder import Names, name_array
from kinescene.gpu.driver.objects import Buffer
from kinescene.gpu.glsl.kernel_code import kernel_stages
from kinescene.gpu.glsl.source import SET_TYPES, binding_names
from kinescene.gpu.passes.groups import Groups, groups_for
from kinescene.gpu.passes.indirect import IndirectDispatch
from kinescene.gpu.passes.known_calls import Call, KnownCalls, Launch
from kinescene.gpu.passes.program import Program
from kinescene.gpu.passes.shader import Shader, require_declared
from kinescene.gpu.sets.slots import TextureSlot
from kinescene.gpu.sets.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

MAX_WRITTEN_SLOTS = 8  # The fewest draw buffers, and storage blocks and images together, that GL promises.
_BLOCK_ALIGNMENT = 16  # Points. GL asks for at most 256 bytes.
_MOVING = ("time", "step_index")  # They change with every step, and do not make a call another one.
_SWAPPED = attrgetter("swapped")


@dataclass(frozen=True, slots=True)
class _Pass:
    shader: Shader
    slots: tuple[int, ...]  # Those that it writes.
    in_place: bool


class GpuKernel:
    """One or more passes. On compute, one that reads no other point of its set writes it in place."""

    def __init__(
        self,
        device: "Device",
        sources: Sequence[tuple[str, str]],
        writes: Sequence[str] | None,
        compute: bool,
        counter: str | None = None,
    ) -> None:
        """With a `counter`, each call is offered a set `kernel_counter`, which has that channel."""
        self._counter = counter
        self._indirect = IndirectDispatch(device, counter) if counter and compute else None
        self.device, self.sources, self.writes, self.compute = device, sources, writes, compute
        self.uses_scene = any("uniform Scene scene;" in code for _, code in sources)
        self.uses_forces = not any("#define SCENE_COLLIDERS_ONLY" in code for _, code in sources)
        self._label = " with ".join(label for label, _ in sources)
        self._declared: set[str] = set()
        self._set_names = {name for _, code in sources for name in binding_names(code, SET_TYPES)}
        self._reads_a_grid = any(binding_names(code, ("Grid",)) for _, code in sources)
        self._is_given_its_set = False
        self._passes: dict[Hashable, list[_Pass]] = {}
        self._known = KnownCalls()

    def __call__(self, points: GpuPoints, /, **values: Uniform) -> None:
        """For the engine's own passes, which know nothing of time or of the scene."""
        self.run(points, range(points.count), values, Tick(), {"is_2d": FLAGS[False]})

    def run(
        self,
        points: GpuPoints,
        span: range,
        values: Mapping[str, Uniform],
        tick: Tick,
        offered: Uniforms,
    ) -> None:
        for _ in self.turns(points, span, values, tick, offered, 1):
            pass

    def turns(
        self,
        points: GpuPoints,
        span: range,
        values: Mapping[str, Uniform],
        tick: Tick,
        offered: Uniforms,
        times: int,
    ) -> Iterator[None]:
        """Pauses after each of the `times`, when other kernels may write the sets that it reads."""
        device, groups = self.device, groups_for(points.count)
        passes = self._passes.get(points.signature) or self._wrap(
            points, is_given_its_set=any(value is points for value in values.values())
        )
        require_declared(self._label, values, self._declared)
        moving = {name: offered.pop(name) for name in _MOVING if name in offered}
        offered["self"] = points
        offered.update(values)
        call, completed = self._known.find(offered, span), None
        sets = [value for value in offered.values() if isinstance(value, GpuPoints)]
        counted = None
        if self._indirect:
            counted = self._indirect.count(cast(GpuPoints, offered["kernel_counter"]), len(span), groups)
        device.forget_program()
        for repetition in range(times):
            if repetition and self._reads_a_grid:  # It may have been built again in the pause.
                call = self._known.find(offered, span)
            for index in range(len(passes)):
                launch = call.launches.get(key := (index, *map(_SWAPPED, sets)))
                if launch and launch.program.holder is call:
                    for name in launch.packed:
                        cast(GpuPoints, offered[name]).packed()
                    device.use_again(launch.program, launch.textures, repetition)
                    for name, value in moving.items() if not repetition else ():
                        launch.program.uniforms.send_one(name, offered.get(name, value))
                else:
                    completed = completed or self._completed(moving | offered, points, span, groups)
                    completed["repetition"] = repetition
                    launch = call.note(key, self._set_up(call, points, index, completed, tick))
                self._launch(launch, points, span, groups, counted)
            yield

    def _set_up(self, call: Call, points: GpuPoints, index: int, given: Uniforms, tick: Tick) -> Launch:
        """Make a pass's program current, with all its uniforms."""
        step = self._passes[points.signature][index]
        program, _, packed = step.shader.use_offered(given, tick)
        if step.in_place and self._samples_its_output(program, points, step):
            self._wrap(points, is_given_its_set=True)
            call.launches.clear()
            return self._set_up(call, points, index, given, tick)
        program.holder = call
        return Launch(program, name_array(program.uniforms.textures[:]), packed, step.slots, step.in_place)

    def _completed(self, offered: Uniforms, points: GpuPoints, span: range, groups: Groups) -> Uniforms:
        """With what the engine's own part of the kernel reads."""
        offered["kernel_span"], offered["kernel_run"] = (span.start, span.stop), (span.start, span.stop, 0)
        offered["groups"] = groups
        offered["kernel_is_partial"] = FLAGS[points.in_textures and len(span) < points.count]
        counter = cast(GpuPoints, offered.get("kernel_counter"))
        for name in self._set_names:
            if offered.get(name) is points and name != "self":
                offered[name] = points.as_self
            elif counter and offered.get(name) is counter and name != "kernel_counter":
                offered[name] = counter.as_counter
        return offered

    def _launch(
        self, launch: Launch, points: GpuPoints, span: range, groups: Groups, counted: Buffer | None
    ) -> None:
        program, _, _, slots, in_place = launch
        device, first, count = self.device, span.start, len(span)
        if self.compute:
            buffers, images = points.storage(slots, in_place)
            if in_place:
                device.binder.images(images)
            if points.count * 16 > device.limits.storage_bytes:
                self._dispatch_by_blocks(program, buffers, span, groups)
            else:
                device.binder.storage(buffers)
                if self._indirect and counted:
                    self._indirect.dispatch(counted)
                else:
                    device.dispatch(count, groups)
        else:
            (self._paint if points.in_textures else self._feed_back)(points, slots, first, count)
        if not in_place:
            points.commit(slots, first, count)
        points.changed_slots.update(slots)

    def _dispatch_by_blocks(self, program: Program, buffers: Names, span: range, groups: Groups) -> None:
        """For a set that is larger than a storage block may be."""
        block = self.device.limits.storage_bytes // 16 // _BLOCK_ALIGNMENT * _BLOCK_ALIGNMENT
        for base in range(span.start // block * block, span.stop, block):
            first, end = max(span.start, base), min(span.stop, base + block)
            for index, name in enumerate(buffers):
                gl.glBindBufferRange(gl.GL_SHADER_STORAGE_BUFFER, index, name, base * 16, (end - base) * 16)
            program.uniforms.send_one("kernel_run", (first, end, base))
            self.device.dispatch(end - first, groups)

    @staticmethod
    def _samples_its_output(program: Program, points: GpuPoints, step: _Pass) -> bool:
        """A force, say, may read the very set that it acts on."""
        sampled = program.uniforms.textures[:]
        return bool(sampled) and not set(sampled).isdisjoint(points.storage(step.slots, True)[1][:])

    def _paint(self, points: GpuPoints, slots: tuple[int, ...], first: int, count: int) -> None:
        target = points.target(slots)
        target.bind()
        if count < points.count:
            row, height = cast(TextureSlot, points.front[0]).rows(first, count)
            gl.glViewport(0, row, target.size[0], height)
        self.device.cover(triangles=2 if self._counter else 1)

    def _feed_back(self, points: GpuPoints, slots: tuple[int, ...], first: int, count: int) -> None:
        for index, name in enumerate(points.storage(slots, False)[0]):
            gl.glBindBufferRange(gl.GL_TRANSFORM_FEEDBACK_BUFFER, index, name, first * 16, count * 16)
        gl.glEnable(gl.GL_RASTERIZER_DISCARD)
        gl.glBeginTransformFeedback(gl.GL_POINTS)
        self.device.draw("points", count, first=first)
        gl.glEndTransformFeedback()
        gl.glDisable(gl.GL_RASTERIZER_DISCARD)

    def _wrap(self, points: GpuPoints, *, is_given_its_set: bool) -> list[_Pass]:
        written = [points.layout[name] for name in self.writes or points.layout.sizes]
        slots = tuple(sorted({channel.slot for channel in written}))
        if len(slots) > MAX_WRITTEN_SLOTS:
            raise KinesceneError(
                f"{self._label} writes over {MAX_WRITTEN_SLOTS} vec4 slots; name fewer in `writes`"
            )
        way = "compute" if self.compute else "fragment" if points.in_textures else "vertex"
        captured = [f"kernel_out{k}" for k in range(len(slots))] if way == "vertex" else []
        self._is_given_its_set |= is_given_its_set
        has_room = self.compute and 2 * len(slots) <= MAX_WRITTEN_SLOTS
        passes = []
        for label, code in self.sources:
            in_place = has_room and not self._is_given_its_set and "self_" not in code
            stages = kernel_stages(code, points, written, way, in_place, self.device.bundled, self._counter)
            passes.append(_Pass(Shader(self.device, label, stages, captured), slots, in_place))
            self._declared |= passes[-1].shader.declared
        self._passes[points.signature] = passes
        self._known.forget()
        return passes
