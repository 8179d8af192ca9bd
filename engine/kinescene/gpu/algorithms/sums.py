"""Add up points' values on the GPU, with the same bits in every run. The shaders are in shaders/sums."""

from collections.abc import Callable, Hashable
from typing import cast

from kinescene.data.binding import FLAGS, Constant, Uniforms, glsl_type
from kinescene.data.cells import StoredCells
from kinescene.data.layout import Layout
from kinescene.data.sums import Sum
from kinescene.data.tick import Tick
from kinescene.gpu.device import Device
from kinescene.gpu.driver.objects import BufferTexture, Framebuffer
from kinescene.gpu.passes.compute_passes import ClearPass
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.sets.slots import texture_size
from kinescene.gpu.sets.storage import GpuPoints

_NO_TIME = Tick()
_FAN = Constant(32)
_LEVEL = Layout({"value": 4})
_SMALL = [Constant(parts) for parts in range(9)]


class GpuSums:
    """It keeps scratch space for each size that it meets, and tells `reserve` first."""

    def __init__(self, device: Device, compute: bool, reserve: Callable[[float], None]) -> None:
        self._device, self._compute, self._reserve = device, compute, reserve
        self._kernels: dict[Hashable, GpuKernel] = {}
        self._shaders: dict[Hashable, Shader] = {}
        self._levels: dict[int, GpuPoints] = {}
        self._words: dict[int, tuple[BufferTexture, ClearPass]] = {}
        self._pictures: dict[int, Framebuffer] = {}

    def forget_sets(self) -> None:
        """Its recorded passes hold the sets that they summed."""
        self._kernels = {key: kernel.fresh() for key, kernel in self._kernels.items()}
        self._shaders = {key: shader.fresh() for key, shader in self._shaders.items()}

    def add_up(self, work: Sum) -> None:
        limits, sums = self._device.limits, work.target.count * work.parts
        if work.way == "whole":
            self._apply(work, "FROM_TREE", {"root": self._root(work, finds_largest=False)})
            return
        largest = self._root(work, finds_largest=True)
        shares = 2 ** len(cast(StoredCells, work.target).shape) if work.way == "smooth" else 1
        values: Uniforms = {
            "source": work.source,
            "target": work.target,
            "largest": largest,
            "key_count": work.target.count,
            "share_count": _SMALL[shares],
        }
        macros = _summand(work)
        if self._compute and sums <= min(limits.storage_bytes // 8, limits.buffer_texels):
            self._apply(work, "FROM_WORDS", self._by_atomics(work, macros, values) | {"largest": largest})
        else:
            self._apply(
                work, "FROM_PIXELS", self._by_blending(work, macros, values, shares) | {"largest": largest}
            )

    def _root(self, work: Sum, *, finds_largest: bool) -> GpuPoints:
        source, macros = work.source, _summand(work)
        while True:
            count = -(-source.count // _FAN.value)
            if count not in self._levels:
                self._reserve(32 * count)
                self._levels[count] = self._device.points(count, _LEVEL, in_textures=not self._compute)
            gather = self._kernel("sums/gather.glsl", macros, "value")
            gather(
                self._levels[count],
                source=source,
                fan=_FAN,
                finds_largest=FLAGS[finds_largest],
                key_count=work.target.count,
            )
            if count == 1:
                return self._levels[1]
            source, macros = self._levels[count], "#define SUMMAND source_value\n"

    def _by_atomics(self, work: Sum, macros: str, values: Uniforms) -> Uniforms:
        device, sums = self._device, work.target.count * work.parts
        if sums not in self._words:
            self._reserve(8 * sums)
            words = device.buffer_texture(sums, "RG32I")
            self._words[sums] = words, ClearPass(words.buffer)
        words, clear = self._words[sums]
        device.passes.add((clear,), clear.key)
        shader = self._shader(macros, compute="sums/scatter.comp")
        quanta = 2.0 ** (62 - work.source.count.bit_length())  # No sum of them all overflows.
        shader.dispatch(
            work.source.count,
            [words.buffer],
            values | {"parts": _SMALL[work.parts], "quanta": quanta},
            Tick(),
        )
        return {"words": words, "parts": _SMALL[work.parts], "quanta": quanta}

    def _by_blending(self, work: Sum, macros: str, values: Uniforms, shares: int) -> Uniforms:
        device, count = self._device, work.target.count
        if count not in self._pictures:
            self._reserve(32 * count)
            images = [device.image(texture_size(count), "rgba32f", smooth=False) for _ in range(2)]
            self._pictures[count] = Framebuffer(device.memory, images)
        sums = self._pictures[count]
        # Were every value the largest, and all in one row, the wholes would come to 2²³.
        quanta = 2.0 ** (23 - (work.source.count - 1).bit_length())
        sums.clear((0, 0, 0, 0))
        shader = self._shader(macros, vertex="sums/scatter.vert", fragment="sums/scatter.frag")
        shader.use(values | {"quanta": quanta, "sums_size": sums.size}, _NO_TIME)
        device.add_up("points", work.source.count, shares)
        return {"wholes": sums.colors[0], "rests": sums.colors[1], "quanta": quanta}

    def _apply(self, work: Sum, origin: str, values: Uniforms) -> None:
        macros = f"#define {origin}\n#define INTO {work.into}\n#define INTO_TYPE {glsl_type(work.parts)}\n"
        kernel = self._kernel("sums/apply.glsl", macros, work.into)
        kernel(cast(GpuPoints, work.target), scale=work.scale, adds=FLAGS[work.is_deposit], **values)

    def _kernel(self, name: str, macros: str, writes: str) -> GpuKernel:
        if (name, macros) not in self._kernels:
            sources = [(name, macros + self._device.bundled(name))]
            self._kernels[name, macros] = self._device.kernel(sources, [writes], self._compute)
        return self._kernels[name, macros]

    def _shader(self, macros: str, **files: str) -> Shader:
        key = (macros, *files)
        if key not in self._shaders:
            stages = {stage: macros + self._device.bundled(name) for stage, name in files.items()}
            self._shaders[key] = self._device.shader("sums", **stages)
        return self._shaders[key]


def _summand(work: Sum) -> str:
    """The macros of summand.glsl."""
    parts = [f"source_{work.channel}(i)"] if work.channel else ["1.0"] * work.parts
    placing = f"#define KEY source_{work.key}\n" if work.key else "#define BY_POSITION\n" * work.is_deposit
    if work.key and work.source.holds_integers(work.key):
        placing += "#define KEY_IS_INTEGER\n"
    return placing + f"#define SUMMAND(i) vec4({', '.join(parts + ['0.0'] * (4 - work.parts))})\n"
