"""One GL context: what it can do, how work is bracketed in it, and what can be made in it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.errors import ContextLost, KinesceneError, WrongThread
from kinescene.gpu.batches.calls import BatchQueue
from kinescene.gpu.contexts.callers_depth import DepthConvention, DepthCopy, depth_convention
from kinescene.gpu.contexts.owners import Owner
from kinescene.gpu.contexts.state import CallersState
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.health import raise_driver_errors
from kinescene.gpu.driver.objects import (
    Buffer,
    BufferTexture,
    Framebuffer,
    GLObject,
    Image,
)
from kinescene.gpu.driver.queries import box, driver_text, integer
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.kernel import GpuKernel
from kinescene.gpu.passes.shader import Shader
from kinescene.gpu.self_test import kernels_work
from kinescene.gpu.sets.storage import GpuCells, GpuPoints

_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


class Output(NamedTuple):
    framebuffer: int
    viewport: tuple[int, ...]
    scissor: tuple[int, ...] | None  # The box that drawing is cut to, if any.
    depth: DepthConvention


class Device(Commands):
    def __init__(self, owner: Owner) -> None:
        """Make it inside `with owner`."""
        super().__init__()
        self.owner, self.window = owner, owner.window
        self._thread = threading.current_thread()
        self.renderer, self.vendor, self.driver = map(
            driver_text, (gl.GL_RENDERER, gl.GL_VENDOR, gl.GL_VERSION)
        )
        self.is_core = bool(integer(gl.GL_CONTEXT_PROFILE_MASK) & gl.GL_CONTEXT_CORE_PROFILE_BIT)
        self._callers_state = self._new_state()
        self.is_software = any(name in self.renderer.lower() for name in _SOFTWARE)
        can_tell = self.version >= (4, 5)
        self.reports_resets = (
            can_tell and integer(gl.GL_RESET_NOTIFICATION_STRATEGY) == gl.GL_LOSE_CONTEXT_ON_RESET
        )
        self._is_lost = False
        self._bundled_kernels: dict[tuple[str, bool], GpuKernel] = {}
        self._vertex_array = GLObject(self.memory, "VertexArray")
        self.depth_of_use, self.batch_queue = 0, BatchQueue(self)
        self.depth_copy = DepthCopy(self.memory)

    def in_use(self) -> "Device":
        """Brackets all GL work, and leaves the caller's GL state as it was."""
        return self

    def __enter__(self) -> None:
        self.require_own_thread()
        if not self.depth_of_use:
            self.owner.__enter__()
            self.memory.delete_dropped()
            self._callers_state.replace()
            hot.glBindVertexArray(self._vertex_array.name)
            self.forget_state()
        self.depth_of_use += 1

    def __exit__(self, *exception: object) -> None:
        try:
            if self.depth_of_use == 1:
                self.passes.flush()
        finally:
            self.depth_of_use -= 1
            if not self.depth_of_use:
                self._callers_state.restore()
                self.owner.__exit__()

    def _new_state(self) -> CallersState:
        return CallersState(self.version, is_compatibility=not self.is_core)

    @contextmanager
    def set_aside(self, outer_depth: Callable[[], int]) -> Iterator[None]:
        """Leave the work that is under way for others, and then put back all the GL state that it had.

        `outer_depth` gives how many of the `in_use` brackets are not that work's own.
        """
        self.passes.flush()
        depth, own = self.depth_of_use - outer_depth(), self._new_state()
        if depth:
            own.replace()
        for _ in range(depth):
            self.__exit__()
        try:
            yield
        finally:
            for _ in range(depth):
                self.__enter__()
            if depth:
                own.restore()
                self.forget_state()

    @property
    def compiles_ahead_elsewhere(self) -> bool:
        """Whether another process can, and should, take the compiling off this one. It hands it over by the caches.

        A driver that compiles in parallel needs none, unless it is one of software, whose first runs are the long part.
        """
        is_cached = self.binaries.folder is not None and (
            self.binaries.has_formats or "Mesa" not in self.driver
        )
        return is_cached and (self.is_software or not self.compiles_in_parallel)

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
            self.passes.flush()
            self.memory.delete_dropped()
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
                passed = kernels_work(
                    self.bundled_kernel("engine/self_test.glsl", compute),
                    self.memory,
                    (in_textures, not compute),
                )
        except ContextLost:
            raise
        except KinesceneError as error:
            return f"its self-test failed: {error}"
        return None if passed else "its self-test read back wrong values"

    def points(
        self, count: int, layout: Layout, seed: int = 0, *, in_textures: bool, stacked: bool = False
    ) -> GpuPoints:
        return GpuPoints(self.memory, count, layout, seed, in_textures=in_textures, stacked=stacked)

    def cells(self, lattice: Lattice, layout: Layout, seed: int = 0, *, in_textures: bool) -> GpuCells:
        return GpuCells(self.memory, lattice, layout, seed, in_textures=in_textures)

    def bundled_kernel(self, name: str, compute: bool) -> GpuKernel:
        """Kept, as is a `bundled_shader`, so that an effect that starts over compiles nothing."""
        if (name, compute) not in self._bundled_kernels:
            self._bundled_kernels[name, compute] = self.kernel([(name, self.bundled(name))], None, compute)
        return self._bundled_kernels[name, compute].fresh()

    def bundled_shader(self, name: str) -> Shader:
        """A compute shader."""
        if name not in self.kept_shaders:
            self.kept_shaders[name] = self.shader(name, compute=self.bundled(name))
        return self.kept_shaders[name].fresh()

    def bundled_cover(self, name: str) -> Shader:
        """A fragment shader, for one triangle that covers the viewport."""
        if name not in self.kept_shaders:
            stages = {"vertex": self.bundled("engine/cover.vert"), "fragment": self.bundled(name)}
            self.kept_shaders[name] = self.shader(name, **stages)
        return self.kept_shaders[name]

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

    def image(self, size: tuple[int, int], texel: str, *, samples: int = 0, smooth: bool = True) -> Image:
        with self:
            return super().image(size, texel, samples=samples, smooth=smooth)

    def framebuffer(self, color: Image | None, depth: Image | None = None) -> Framebuffer:
        with self:
            return Framebuffer(self.memory, [color] if color else [], depth)

    def buffer_texture(self, count: int, texel: str) -> BufferTexture:
        return BufferTexture(self.memory, count, texel)

    def index_buffer(self, indices: Array) -> Buffer:
        buffer = Buffer(self.memory, indices.size * 4)
        buffer.upload(indices.astype(np.uint32))
        return buffer

    def current_output(self) -> Output:
        """Where the caller is drawing. Ask outside `in_use`, which changes some of this."""
        with self.owner:
            scissor = box(gl.GL_SCISSOR_BOX) if integer(gl.GL_SCISSOR_TEST) else None
            framebuffer = integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)
            return Output(framebuffer, box(gl.GL_VIEWPORT), scissor, depth_convention(self.version))
