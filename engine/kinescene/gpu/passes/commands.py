"""What passes are run with: a context's programs, its copies of host data, its drawing mode and its draw calls."""

import ctypes
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

from pyglet import gl

from kinescene.data.table import Table
from kinescene.data.texture import Texels, Texture, texels_of
from kinescene.errors import KinesceneError
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import Binder, MultiBinder
from kinescene.gpu.driver.limits import Limits
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import Buffer, BufferTexture, Handle, Image
from kinescene.gpu.driver.queries import extensions, integer
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.gpu.passes.binaries import Binaries
from kinescene.gpu.passes.pass_list import PassList
from kinescene.gpu.passes.program import Program

_PARALLEL_COMPILING = {b"GL_KHR_parallel_shader_compile", b"GL_ARB_parallel_shader_compile"}
_PRIMITIVES = {"points": gl.GL_POINTS, "lines": gl.GL_LINES, "triangles": gl.GL_TRIANGLES}
_EQUATIONS = {"add": gl.GL_FUNC_ADD, "min": gl.GL_MIN, "max": gl.GL_MAX}
_ALPHA_AS_COVER = (gl.GL_SAMPLE_ALPHA_TO_COVERAGE, gl.GL_SAMPLE_ALPHA_TO_ONE)


class Commands:
    def __init__(self) -> None:
        """Make it while its context is current."""
        hot.link()
        self.version = (integer(gl.GL_MAJOR_VERSION), integer(gl.GL_MINOR_VERSION))
        self.limits = Limits.of_current_context(has_compute=self.version >= (4, 3))
        self.memory = Memory(has_compute=self.version >= (4, 3))
        self.binder = MultiBinder() if self.version >= (4, 4) else Binder()
        self.passes = PassList(self.memory, self.binder)
        self.binaries = Binaries(self.version)
        self.compiles_in_parallel = not _PARALLEL_COMPILING.isdisjoint(extensions())
        self.bundled = cache(ShaderFiles().read)
        self.prelude = self.bundled("engine/prelude.glsl")
        # It rises with each step and each drawing, where recordings go back to their first call.
        self.epoch = 0
        self.kept_shaders: dict[Hashable, Any] = {}  # The engine's own, which outlive any one scene.
        self._programs: WeakValueDictionary[Hashable, Program] = WeakValueDictionary()
        self._uploads: WeakKeyDictionary[Texture, tuple[Texels, Image]] = WeakKeyDictionary()
        self._tables: WeakKeyDictionary[Table, BufferTexture] = WeakKeyDictionary()
        self.forget_state()

    def begin_epoch(self) -> None:
        """At the start of a step or a drawing."""
        self.passes.flush()
        self.epoch += 1

    def forget_state(self) -> None:
        """Someone else may have used the context."""
        self.binder.forget()
        self._mode: tuple[bool, str] | None = None

    def program(self, label: str, stages: Mapping[str, str], captured: Sequence[str]) -> Program:
        key = (*stages.items(), *captured)
        program = self._programs.get(key) or self._new_program(label, stages, captured)
        self._programs[key] = program
        if self.passes.pacer:
            self.passes.pacer.programs.add(program)
        return program

    def _new_program(self, label: str, stages: Mapping[str, str], captured: Sequence[str]) -> Program:
        pacer, binaries = self.passes.pacer, self.binaries
        path = binaries.path_of([*stages, *stages.values(), *captured])
        if pacer:
            pacer.pause_if_due()
            if not (path and path.exists()):
                pacer.before_compiling()
        program = Program(self.memory)
        if not (path and binaries.load(path, program.name)):
            if path and binaries.has_formats:
                gl.glProgramParameteri(program.name, gl.GL_PROGRAM_BINARY_RETRIEVABLE_HINT, gl.GL_TRUE)
            program.compile(
                label, stages, captured, pacer.pause if pacer and self.compiles_in_parallel else None
            )
            if path:
                binaries.keep(path, program.name)
        program.look_inside()
        return program

    def image(self, size: tuple[int, int], texel: str, *, samples: int = 0, smooth: bool = True) -> Image:
        if max(size) > self.limits.texture_side:
            raise KinesceneError(
                f"{size[0]}x{size[1]} is over this device's limit of {self.limits.texture_side} a side"
            )
        return Image(self.memory, size, texel, samples=samples, smooth=smooth)

    def uploaded(self, source: Texture | Table) -> Handle:
        """The GL copy of a host texture or table, brought up to date."""
        return (
            self._uploaded_table(source) if isinstance(source, Table) else self._uploaded_image(source)
        ).handle

    def _uploaded_table(self, table: Table) -> BufferTexture:
        if (texture := self._tables.get(table)) is None:
            if len(table.words) > self.limits.buffer_texels:
                raise KinesceneError(f"a table of {len(table.words):,} rows is over this device's limit")
            texture = self._tables[table] = BufferTexture(self.memory, len(table.words), "RGBA32I")
            table.changed(len(table.words))
        if table.stale_rows:
            texture.buffer.upload(table.words[: table.stale_rows])
            table.stale_rows = 0
        return texture

    def _uploaded_image(self, texture: Texture) -> Image:
        (uploaded, image), texels = self._uploads.get(texture) or (None, None), texels_of(texture)
        if image is None or uploaded is not texels:
            if image is None or (image.size, image.texel) != (texture.size, texels.format):
                image = self.image(texture.size, texels.format)
            image.upload(texels.array)
            if texture.repeat:
                image.repeat(texels.wraps, texels.is_smooth)
            if texture.mipmaps:
                image.build_mipmaps()
            self._uploads[texture] = texels, image
        return image

    def set_mode(self, *, blend: bool = False, depth: str = "off") -> None:
        """Blending is premultiplied, so alpha 0 adds. `depth` is off, test or write."""
        if self.memory.pending:
            self.passes.flush()
        if self._mode != (blend, depth):
            (hot.glEnable if blend else hot.glDisable)(gl.GL_BLEND)
            (hot.glDisable if depth == "off" else hot.glEnable)(gl.GL_DEPTH_TEST)
            self._mode = (blend, depth)
        if depth != "off":
            hot.glDepthMask(depth == "write")

    def draw(
        self,
        primitive: str,
        vertices: int,
        *,
        first: int = 0,
        instances: int = 1,
        indices: Buffer | None = None,
        culled: str | None = None,
        covers_by_alpha: bool = False,
    ) -> None:
        """Draw with no vertex attributes: shaders fetch what they need by gl_VertexID.

        `culled` leaves out the triangles whose "front" or "back" is seen. If it `covers_by_alpha`, a fragment
        takes the share of its pixel's samples that its alpha gives, and is opaque in those.
        """
        for switch in _ALPHA_AS_COVER if covers_by_alpha else ():
            hot.glEnable(switch)
        if culled:
            hot.glCullFace(gl.GL_FRONT if culled == "front" else gl.GL_BACK)
            hot.glEnable(gl.GL_CULL_FACE)
        if indices:
            hot.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, indices.name)
            start = ctypes.c_void_p(first * 4)
            hot.glDrawElementsInstanced(
                _PRIMITIVES[primitive], int(vertices), gl.GL_UNSIGNED_INT, start, int(instances)
            )
        else:
            hot.glDrawArraysInstanced(_PRIMITIVES[primitive], int(first), int(vertices), int(instances))
        if culled:
            hot.glDisable(gl.GL_CULL_FACE)
        for switch in _ALPHA_AS_COVER if covers_by_alpha else ():
            hot.glDisable(switch)

    def add_up(self, primitive: str, vertices: int, instances: int = 1) -> None:
        """Draw so that alpha adds, as colour does."""
        self.set_mode(blend=True)
        hot.glBlendFunc(gl.GL_ONE, gl.GL_ONE)
        self.draw(primitive, vertices, instances=instances)
        hot.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

    def cover(self, *, blend: bool = False) -> None:
        """Run the current fragment shader over the viewport."""
        self.set_mode(blend=blend)
        hot.glDrawArrays(gl.GL_TRIANGLES, 0, 3)

    def bind_output(self, framebuffer: int, area: Sequence[int]) -> None:
        self.passes.flush()
        hot.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)
        hot.glViewport(*map(int, area))

    @contextmanager
    def scissored(self, box: tuple[int, ...] | None) -> Iterator[None]:
        self.passes.flush()
        if box:
            hot.glEnable(gl.GL_SCISSOR_TEST)
            hot.glScissor(*map(int, box))
        try:
            yield
        finally:
            hot.glDisable(gl.GL_SCISSOR_TEST)

    @contextmanager
    def within(self, box: Sequence[int], *, clamps_depth: bool = False) -> Iterator[None]:
        """Draw into a part of the target, as if it were the whole. Clamping keeps what is too near or too far."""
        with self.scissored(tuple(box)):
            hot.glViewport(*box)
            if clamps_depth:
                hot.glEnable(gl.GL_DEPTH_CLAMP)
            try:
                yield
            finally:
                hot.glDisable(gl.GL_DEPTH_CLAMP)

    @contextmanager
    def blending(self, color: str, alpha: str) -> Iterator[None]:
        """Keep the sum ("add"), the "min" or the "max" of what is there and what is drawn, with no depth test."""
        self.set_mode(blend=True)
        hot.glBlendFunc(gl.GL_ONE, gl.GL_ONE)
        hot.glBlendEquationSeparate(_EQUATIONS[color], _EQUATIONS[alpha])
        try:
            yield
        finally:
            hot.glBlendEquationSeparate(gl.GL_FUNC_ADD, gl.GL_FUNC_ADD)
            hot.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

    def finish(self) -> None:
        self.passes.flush()
        gl.glFinish()
