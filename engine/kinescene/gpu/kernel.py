"""Run `void update(inout Point p)` over a point set: by compute, transform feedback or a fragment pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pyglet import gl

from kinescene.data.binding import FLAGS
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.binder import name_array
from kinescene.gpu.groups import groups_for
from kinescene.gpu.kernel_code import kernel_stages
from kinescene.gpu.shader import Shader
from kinescene.gpu.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

MAX_WRITTEN_SLOTS = 8  # The fewest draw buffers, and storage blocks and images together, that GL promises.


@dataclass(frozen=True, slots=True)
class _Wrapped:
    shader: Shader
    slots: tuple[int, ...]  # Those that it writes.
    in_place: bool


class GpuKernel:
    """On compute, a kernel that reads no other point of its own set writes in place, with no back copy."""

    def __init__(
        self, device: "Device", label: str, code: str, writes: Sequence[str] | None, compute: bool
    ) -> None:
        self.device, self.label, self.code, self.writes, self.compute = device, label, code, writes, compute
        self.uses_scene = "uniform Scene scene;" in code
        self._reads_its_set = "self_" in code
        self._wrapped: dict[Any, _Wrapped] = {}

    def run(
        self,
        points: GpuPoints,
        span: range,
        values: Mapping[str, Any],
        tick: Tick,
        offered: dict[str, Any],
        times: int = 1,
    ) -> None:
        kernel = self._wrapped.get(points.signature) or self._wrap(points, values)
        first, count, slots = span.start, len(span), kernel.slots
        offered["self"], offered["kernel_span"] = points, (first, span.stop)
        offered["groups"] = groups = groups_for(points.count)
        offered["kernel_is_partial"] = FLAGS[points.in_textures and count < points.count]
        uniforms = kernel.shader.use(values, tick, offered).uniforms
        if kernel.in_place:
            buffers, images = points.storage(slots, in_place=True)
            if not set(uniforms.textures[:]).isdisjoint(images[:]):  # A force, say, reads the set after all.
                self._reads_its_set, self._wrapped = True, {}
                self.run(points, span, values, tick, offered, times)
                return
            self.device.binder.storage(buffers)
            self.device.binder.images(images)
            for _ in range(times):
                self.device.dispatch(count, groups)
            return
        # Front and back swap each turn, so from the third on the textures are those of two turns before.
        textures = [name_array(uniforms.textures[:])] if times > 2 else []
        for turn in range(times):
            if turn == 1:
                textures.append(kernel.shader.use(values, tick, offered).uniforms.textures)
            elif turn:
                self.device.binder.textures(textures[turn & 1], uniforms.targets)
            if points.in_textures:
                self._paint(points, slots, first, count)
            elif self.compute:
                self.device.binder.storage(points.storage(slots, in_place=False)[0])
                self.device.dispatch(count, groups)
            else:
                self._feed_back(points, slots, first, count)
            points.commit(slots, first, count)

    def _paint(self, points: GpuPoints, slots: tuple[int, ...], first: int, count: int) -> None:
        target = points.target(slots)
        target.bind()
        if count < points.count:
            row, height = points.front[0].rows(first, count)
            gl.glViewport(0, row, target.size[0], height)
        self.device.cover()

    def _feed_back(self, points: GpuPoints, slots: tuple[int, ...], first: int, count: int) -> None:
        for index, name in enumerate(points.storage(slots, in_place=False)[0]):
            gl.glBindBufferRange(gl.GL_TRANSFORM_FEEDBACK_BUFFER, index, name, first * 16, count * 16)
        gl.glEnable(gl.GL_RASTERIZER_DISCARD)
        gl.glBeginTransformFeedback(gl.GL_POINTS)
        self.device.draw("points", count, first=first)
        gl.glEndTransformFeedback()
        gl.glDisable(gl.GL_RASTERIZER_DISCARD)

    def _wrap(self, points: GpuPoints, values: Mapping[str, Any]) -> _Wrapped:
        written = [points._channel(name) for name in self.writes or points.channels]
        slots = tuple(sorted({channel.slot for channel in written}))
        if len(slots) > MAX_WRITTEN_SLOTS:
            raise KinesceneError(
                f"{self.label} writes over {MAX_WRITTEN_SLOTS} vec4 slots; name fewer in `writes`"
            )
        way = "fragment" if points.in_textures else "compute" if self.compute else "vertex"
        self._reads_its_set |= any(value is points for value in values.values())
        in_place = way == "compute" and not self._reads_its_set and 2 * len(slots) <= MAX_WRITTEN_SLOTS
        stages = kernel_stages(self.code, points, written, way, in_place, self.device.bundled)
        captured = [f"kernel_out{k}" for k in range(len(slots))] if way == "vertex" else []
        shader = Shader(self.device, self.label, stages, captured)
        self._wrapped[points.signature] = _Wrapped(shader, slots, in_place)
        return self._wrapped[points.signature]
