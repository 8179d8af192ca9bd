"""One GL context: what it can do, what it holds, and its draw calls."""

import ctypes
import threading
from collections import deque
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.data.binding import Uniform
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.table import Table
from kinescene.data.texture import Texels, Texture, texels_of
from kinescene.errors import ContextLost, KinesceneError, WrongThread
from kinescene.gpu.contexts.callers_depth import DepthConvention, DepthCopy, depth_convention
from kinescene.gpu.contexts.owners import Owner, driver_text
from kinescene.gpu.contexts.state import CallersState, integer, viewport
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import Binder, MultiBinder, Names
from kinescene.gpu.driver.health import raise_driver_errors
from kinescene.gpu.driver.limits import Limits
from kinescene.gpu.driver.objects import (
    Buffer,
    BufferTexture,
    Dropped,
    Framebuffer,
    GLObject,
    Handle,
    Image,
    delete_dropped,
)
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.gpu.passes.groups import Groups
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.passes.program import Program
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.self_test import kernels_work
from kinescene.gpu.sets.storage import GpuCells, GpuPoints

_PRIMITIVES = {"points": gl.GL_POINTS, "lines": gl.GL_LINES, "triangles": gl.GL_TRIANGLES}
_BARRIERS = (
    gl.GL_TEXTURE_FETCH_BARRIER_BIT
    | gl.GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | gl.GL_SHADER_STORAGE_BARRIER_BIT
    | gl.GL_BUFFER_UPDATE_BARRIER_BIT
    | gl.GL_COMMAND_BARRIER_BIT
)
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


class Output(NamedTuple):
    framebuffer: int
    viewport: tuple[int, ...]
    scissor: tuple[int, ...] | None  # The box that drawing is cut to, if any.
    depth: DepthConvention


class Device:
    def __init__(self, owner: Owner) -> None:
        """Make it inside `with owner`."""
        self.owner, self.window = owner, owner.window
        self._thread = threading.current_thread()
        self.dropped: Dropped = deque()
        self.version = (integer(gl.GL_MAJOR_VERSION), integer(gl.GL_MINOR_VERSION))
        self.renderer, self.vendor, self.driver = map(
            driver_text, (gl.GL_RENDERER, gl.GL_VENDOR, gl.GL_VERSION)
        )
        self.is_core = bool(integer(gl.GL_CONTEXT_PROFILE_MASK) & gl.GL_CONTEXT_CORE_PROFILE_BIT)
        self._callers_state = CallersState(self.version, is_compatibility=not self.is_core)
        self.is_software = any(name in self.renderer.lower() for name in _SOFTWARE)
        self.limits = Limits.of_current_context(has_compute=self.version >= (4, 3))
        can_tell = self.version >= (4, 5)
        self.reports_resets = (
            can_tell and integer(gl.GL_RESET_NOTIFICATION_STRATEGY) == gl.GL_LOSE_CONTEXT_ON_RESET
        )
        self._is_lost = False
        self.bundled = cache(ShaderFiles().read)
        self.prelude = self.bundled("engine/prelude.glsl")
        self._programs: WeakValueDictionary[Hashable, Program] = WeakValueDictionary()
        self._bundled_kernels: dict[tuple[str, bool], GpuKernel] = {}
        self._bundled_shaders: dict[str, Shader] = {}
        self._uploads: WeakKeyDictionary[Texture, tuple[Texels, Image]] = WeakKeyDictionary()
        self._tables: WeakKeyDictionary[Table, BufferTexture] = WeakKeyDictionary()
        self._vertex_array = GLObject(self.dropped, "VertexArray")
        self._mode: tuple[bool, str] | None = None
        self._depth_of_use = self._current = 0
        self._has_drawn = False
        self.depth_copy = DepthCopy(self)
        self.binder = MultiBinder() if self.version >= (4, 4) else Binder()

    def in_use(self) -> "Device":
        """Brackets all GL work, and leaves the caller's GL state as it was."""
        return self

    def __enter__(self) -> None:
        self.require_own_thread()
        if not self._depth_of_use:
            self.owner.__enter__()
            delete_dropped(self.dropped)
            self._callers_state.replace()
            gl.glBindVertexArray(self._vertex_array.name)
            self.binder.forget()
            self._mode = None
        self._depth_of_use += 1

    def __exit__(self, *exception: object) -> None:
        self._depth_of_use -= 1
        if not self._depth_of_use:
            self._callers_state.restore()
            self.owner.__exit__()

    def require_own_thread(self) -> None:
        if threading.current_thread() is not self._thread:
            raise WrongThread(f"the thread that loaded the first, {self._thread.name}")

    @property
    def is_lost(self) -> bool:
        """A driver tells of a reset only until it is over, and the context never comes back."""
        if self.reports_resets and not self._is_lost:
            self._is_lost = bool(gl.glGetGraphicsResetStatus())
        return self._is_lost

    def check(self) -> None:
        """Raise if the context was lost, or memory ran out where a driver puts off allocating."""
        if self.is_lost:
            raise ContextLost
        raise_driver_errors("the frame")

    def release_dropped(self) -> None:
        """Free what Python has let go of now, and not at the start of the next frame."""
        with self.in_use():
            delete_dropped(self.dropped)
            self.binder.forget()

    def refusal(self, backend: str) -> str | None:
        """Why a GL backend cannot run here, or None if it can."""
        return self._compute_fault if backend == "compute" else self._fragment_fault

    @cached_property
    def _compute_fault(self) -> str | None:
        if self.version < (4, 3):
            return "it needs OpenGL 4.3, and this context is {}.{}".format(*self.version)
        return self._self_test(compute=True, in_textures=False)

    @cached_property
    def _fragment_fault(self) -> str | None:
        return self._self_test(compute=False, in_textures=True)

    @cached_property
    def transform_feedback_works(self) -> bool:
        return self._self_test(compute=False, in_textures=False) is None

    def _self_test(self, *, compute: bool, in_textures: bool) -> str | None:
        try:
            with self.in_use():
                passed = kernels_work(self, compute=compute, in_textures=in_textures)
        except ContextLost:
            raise
        except KinesceneError as error:
            return f"its self-test failed: {error}"
        return None if passed else "its self-test read back wrong values"

    def points(self, count: int, layout: Layout, seed: int = 0, *, in_textures: bool) -> GpuPoints:
        return GpuPoints(self.dropped, count, layout, seed, in_textures=in_textures)

    def cells(self, lattice: Lattice, layout: Layout, seed: int = 0, *, in_textures: bool) -> GpuCells:
        return GpuCells(self.dropped, lattice, layout, seed, in_textures=in_textures)

    def bundled_kernel(self, name: str, compute: bool) -> GpuKernel:
        """Kept, as is a `bundled_shader`, so that an effect that starts over compiles nothing."""
        if (name, compute) not in self._bundled_kernels:
            self._bundled_kernels[name, compute] = self.kernel([(name, self.bundled(name))], None, compute)
        return self._bundled_kernels[name, compute]

    def bundled_shader(self, name: str) -> Shader:
        """A compute shader."""
        if name not in self._bundled_shaders:
            self._bundled_shaders[name] = self.shader(name, compute=self.bundled(name))
        return self._bundled_shaders[name]

    def bundled_cover(self, name: str) -> Shader:
        """A fragment shader, for one triangle that covers the viewport."""
        if name not in self._bundled_shaders:
            stages = {"vertex": self.bundled("engine/cover.vert"), "fragment": self.bundled(name)}
            self._bundled_shaders[name] = self.shader(name, **stages)
        return self._bundled_shaders[name]

    def kernel(
        self,
        sources: Sequence[tuple[str, str]],
        writes: Sequence[str] | None,
        compute: bool,
        counter: str | None = None,
    ) -> GpuKernel:
        """`sources` holds each pass's label and code."""
        return GpuKernel(self, sources, writes, compute, counter)

    def shader(self, label: str, **stages: str) -> Shader:
        return Shader(self, label, stages)

    def image_shader(self, label: str, code: str, vertex: str) -> Shader:
        """A pass that fills a picture from `vec4 shade(vec2 uv)`."""
        fragment = code + self.bundled("engine/image_main.glsl")
        return self.shader(label, vertex=self.bundled(vertex), fragment=fragment)

    def program(self, label: str, stages: Mapping[str, str], captured: Sequence[str]) -> Program:
        key = (*stages.items(), *captured)
        program = self._programs.get(key)
        if program is None:
            program = self._programs[key] = Program(self.dropped, label, stages, captured, self.uploaded)
        return program

    def use(self, program: Program, values: Mapping[str, Uniform], label: str) -> None:
        """Make a program current, with these values in its uniforms."""
        self._current = program.name
        hot.glUseProgram(program.name)
        uniforms = program.uniforms
        uniforms.send(values, label)
        self.binder.textures(uniforms.textures, uniforms.targets)

    def forget_program(self) -> None:
        """Someone else may have made another current."""
        self._current = 0

    def use_again(self, program: Program, textures: Names, repetition: int) -> None:
        """Go back to a kernel's program, whose other uniforms still hold."""
        if self._current != program.name:
            self._current = program.name
            hot.glUseProgram(program.name)
        program.uniforms.send_one("repetition", repetition)
        self.binder.textures(textures, program.uniforms.targets)

    def image(self, size: tuple[int, int], texel: str, *, samples: int = 0, smooth: bool = True) -> Image:
        if max(size) > self.limits.texture_side:
            raise KinesceneError(
                f"{size[0]}x{size[1]} is over this device's limit of {self.limits.texture_side} a side"
            )
        with self:
            return Image(self.dropped, size, texel, samples=samples, smooth=smooth)

    def framebuffer(self, color: Image | None, depth: Image | None = None) -> Framebuffer:
        with self:
            return Framebuffer(self.dropped, [color] if color else [], depth)

    def buffer_texture(self, count: int, texel: str) -> BufferTexture:
        return BufferTexture(self.dropped, count, texel)

    def index_buffer(self, indices: Array) -> Buffer:
        buffer = Buffer(self.dropped, indices.size * 4)
        buffer.upload(indices.astype(np.uint32))
        return buffer

    def uploaded(self, source: Texture | Table) -> Handle:
        """The GL copy of a host texture or table, brought up to date."""
        return (
            self._uploaded_table(source) if isinstance(source, Table) else self._uploaded_image(source)
        ).handle

    def _uploaded_table(self, table: Table) -> BufferTexture:
        if table not in self._tables:
            if len(table.words) > self.limits.buffer_texels:
                raise KinesceneError(f"a table of {len(table.words):,} rows is over this device's limit")
            self._tables[table] = self.buffer_texture(len(table.words), "RGBA32I")
            table.changed(len(table.words))
        if table.stale_rows:
            self._tables[table].buffer.upload(table.words[: table.stale_rows])
            table.stale_rows = 0
        return self._tables[table]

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
        if self._mode != (blend, depth):
            (gl.glEnable if blend else gl.glDisable)(gl.GL_BLEND)
            (gl.glDisable if depth == "off" else gl.glEnable)(gl.GL_DEPTH_TEST)
            self._mode = (blend, depth)
        if depth != "off":
            gl.glDepthMask(depth == "write")

    def draw(
        self,
        primitive: str,
        vertices: int,
        *,
        first: int = 0,
        instances: int = 1,
        indices: Buffer | None = None,
    ) -> None:
        """Draw with no vertex attributes: shaders fetch what they need by gl_VertexID."""
        self._has_drawn = True
        if indices:
            gl.glBindBuffer(gl.GL_ELEMENT_ARRAY_BUFFER, indices.name)
            start = ctypes.c_void_p(first * 4)
            gl.glDrawElementsInstanced(_PRIMITIVES[primitive], vertices, gl.GL_UNSIGNED_INT, start, instances)
        else:
            gl.glDrawArraysInstanced(_PRIMITIVES[primitive], first, vertices, instances)

    @contextmanager
    def culling(self, *, is_mirrored: bool) -> Iterator[None]:
        """Leave out the triangles that face away."""
        gl.glCullFace(gl.GL_FRONT if is_mirrored else gl.GL_BACK)
        gl.glEnable(gl.GL_CULL_FACE)
        try:
            yield
        finally:
            gl.glDisable(gl.GL_CULL_FACE)

    def add_up(self, primitive: str, vertices: int, instances: int = 1) -> None:
        """Draw so that alpha adds, as colour does."""
        self.set_mode(blend=True)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE)
        self.draw(primitive, vertices, instances=instances)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA)

    def cover(self, *, blend: bool = False, triangles: int = 1) -> None:
        """Run the current fragment shader over the viewport, or over what its vertex shader covers."""
        self.set_mode(blend=blend)
        self._has_drawn = True
        gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3 * triangles)

    def dispatch(self, count: int, groups: Groups) -> None:
        """Run the current compute shader `count` times, and make its writes visible to what follows."""
        if self._has_drawn:  # A draw may still be reading what this will overwrite.
            self._has_drawn = False
            hot.glMemoryBarrier(_BARRIERS)
        total = -(-int(count) // groups.value)
        rows = -(-total // 65535)
        hot.glDispatchCompute(-(-total // rows), rows, 1)
        hot.glMemoryBarrier(_BARRIERS)

    def dispatch_indirect(self) -> None:
        """The same, by the arguments in the bound buffer, which a dispatch has written."""
        hot.glDispatchComputeIndirect(0)
        hot.glMemoryBarrier(_BARRIERS)

    def bind_output(self, framebuffer: int, area: Sequence[int]) -> None:
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)
        gl.glViewport(*area)

    def current_output(self) -> Output:
        """Where the caller is drawing. Ask outside `in_use`, which changes some of this."""
        with self.owner:
            scissor = tuple(viewport(gl.GL_SCISSOR_BOX)) if integer(gl.GL_SCISSOR_TEST) else None
            framebuffer = integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)
            return Output(framebuffer, tuple(viewport()), scissor, depth_convention(self.version))

    @contextmanager
    def scissored(self, box: tuple[int, ...] | None) -> Iterator[None]:
        if box:
            gl.glEnable(gl.GL_SCISSOR_TEST)
            gl.glScissor(*box)
        try:
            yield
        finally:
            gl.glDisable(gl.GL_SCISSOR_TEST)

    def finish(self) -> None:
        gl.glFinish()
