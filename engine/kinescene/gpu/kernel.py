"""Run `void update(inout Point p)` over a point set: by compute, transform feedback or a fragment pass."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pyglet import gl

from kinescene.data.binding import FLAGS, glsl_type
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.shader import Shader
from kinescene.gpu.storage import GpuPoints

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

MAX_WRITTEN_SLOTS = 8  # The fewest draw buffers, and storage blocks, that GL promises.


class GpuKernel:
    def __init__(
        self, device: "Device", label: str, code: str, writes: Sequence[str] | None, compute: bool
    ) -> None:
        self.device, self.label, self.code, self.writes, self.compute = device, label, code, writes, compute
        self.uses_scene = "uniform Scene scene;" in code
        self._wrapped: dict[Any, tuple[Shader, list[int]]] = {}

    def run(
        self,
        points: GpuPoints,
        span: range,
        values: Mapping[str, Any],
        tick: Tick,
        offered: dict[str, Any],
        times: int = 1,
    ) -> None:
        shader, slots = self._wrapped.get(points.signature) or self._wrap(points)
        first, count = span.start, len(span)
        offered.update(self=points, kernel_span=(first, span.stop))
        offered["kernel_is_partial"] = FLAGS[points.in_textures and count < points.count]
        program = shader.use(values, tick, offered)
        for turn in range(times):
            if turn:  # Only the set's own textures have changed.
                for name in ["self", *(name for name, value in values.items() if value is points)]:
                    for slot in slots:
                        if setter := program.setters.get(f"{name}Slot{slot}"):
                            setter(points.front[slot])
            self._write(points, slots, first, count)
            points.commit(slots, first, count)

    def _write(self, points: GpuPoints, slots: list[int], first: int, count: int) -> None:
        if points.in_textures:
            target = points.target(slots)
            target.bind()
            if count < points.count:
                row, height = points.front[0].rows(first, count)
                gl.glViewport(0, row, target.size[0], height)
            self.device.cover()
        elif self.compute:
            for index, slot in enumerate(slots):
                points.back(slot).buffer.bind_storage(index)
            self.device.dispatch(count)
        else:
            self._feed_back([points.back(slot) for slot in slots], first, count)

    def _feed_back(self, backs: list[Any], first: int, count: int) -> None:
        for index, back in enumerate(backs):
            gl.glBindBufferRange(
                gl.GL_TRANSFORM_FEEDBACK_BUFFER, index, back.buffer.name, first * 16, count * 16
            )
        gl.glEnable(gl.GL_RASTERIZER_DISCARD)
        gl.glBeginTransformFeedback(gl.GL_POINTS)
        self.device.draw("points", count, first=first)
        gl.glEndTransformFeedback()
        gl.glDisable(gl.GL_RASTERIZER_DISCARD)

    def _wrap(self, points: GpuPoints) -> tuple[Shader, list[int]]:
        channels = list(points._layout.values())
        written = [points._channel(name) for name in self.writes] if self.writes else channels
        slots = sorted({channel.slot for channel in written})
        if len(slots) > MAX_WRITTEN_SLOTS:
            raise KinesceneError(
                f"{self.label} writes over {MAX_WRITTEN_SLOTS} vec4 slots; name fewer in `writes`"
            )
        way = "fragment" if points.in_textures else "compute" if self.compute else "vertex"
        stores = []
        for output, slot in enumerate(slots):
            parts = [f"{'p' if c in written else 'before'}.{c.name}" for c in channels if c.slot == slot]
            parts += ["0.0"] * (4 - sum(c.size for c in channels if c.slot == slot))
            stores.append(f"KERNEL_STORE(kernel_out{output}, vec4({', '.join(parts)}));")
        outputs = " ".join(f"KERNEL_OUTPUT({k}, kernel_out{k}, KernelOut{k});" for k in range(len(slots)))
        definitions = (
            f"#define KERNEL_{way.upper()}\n"
            f"#define POINT_FIELDS {' '.join(f'{glsl_type(c.size)} {c.name};' for c in channels)}\n"
            f"#define POINT_LOAD {', '.join(f'self_{c.name}(index)' for c in channels)}\n"
            f"#define POINT_PROBE {points.probe_code('p.{}', 'selfRandomSeed', 'p.index')}\n"
            f"#define POINT_OUTPUTS {outputs}\n"
            f"#define POINT_STORE {' '.join(stores)}\n"
        )
        definitions += "".join(f"#define POINT_HAS_{channel.name}\n" for channel in channels)
        if points.channels.get("position") == points.channels.get("velocity") == 3:
            definitions += "#define POINT_MOVES\n"
        read = self.device.bundled
        stages = {
            way: definitions + read("engine/kernel_head.glsl") + self.code + read("engine/kernel_main.glsl")
        }
        if way == "fragment":
            stages["vertex"] = read("engine/cover.vert")
        captured = [f"kernel_out{k}" for k in range(len(slots))] if way == "vertex" else []
        self._wrapped[points.signature] = Shader(self.device, self.label, stages, captured), slots
        return self._wrapped[points.signature]
