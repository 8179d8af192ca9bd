"""GL objects that are deleted once Python drops them.

These stand in for arcade.gl's, which have no buffer textures or multisampled depth.
"""

import ctypes
import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pyglet import gl

from kinescene.data.arrays import Array
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.binder import EDITING_UNIT, bind_texture
from kinescene.gpu.driver.health import allocating, raise_driver_errors, require_complete_framebuffer
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.queries import integer

_FORMATS = {  # How it is stored, its parts, and its bytes a pixel.
    "rgba8": (gl.GL_RGBA8, gl.GL_RGBA, 4),
    "srgba8": (gl.GL_SRGB8_ALPHA8, gl.GL_RGBA, 4),
    "rgba16f": (gl.GL_RGBA16F, gl.GL_RGBA, 8),
    "rgba32f": (gl.GL_RGBA32F, gl.GL_RGBA, 16),
    "rgba32i": (gl.GL_RGBA32I, gl.GL_RGBA_INTEGER, 16),
    "r32f": (gl.GL_R32F, gl.GL_RED, 4),
    "rg32f": (gl.GL_RG32F, gl.GL_RG, 8),
    "depth": (gl.GL_DEPTH_COMPONENT32F, gl.GL_DEPTH_COMPONENT, 4),
    # These match the depth buffers of other programs.
    "depth16": (gl.GL_DEPTH_COMPONENT16, gl.GL_DEPTH_COMPONENT, 2),
    "depth24": (gl.GL_DEPTH_COMPONENT24, gl.GL_DEPTH_COMPONENT, 4),
    "depth32": (gl.GL_DEPTH_COMPONENT32, gl.GL_DEPTH_COMPONENT, 4),
    "depth24_stencil": (gl.GL_DEPTH24_STENCIL8, gl.GL_DEPTH_COMPONENT, 4),
    "depth_stencil": (gl.GL_DEPTH32F_STENCIL8, gl.GL_DEPTH_COMPONENT, 8),
}
_NUMBER_TYPES = {"uint8": gl.GL_UNSIGNED_BYTE, "float16": gl.GL_HALF_FLOAT, "float32": gl.GL_FLOAT}
_WRAPS = {"repeat": gl.GL_REPEAT, "clamp": gl.GL_CLAMP_TO_EDGE, "mirror": gl.GL_MIRRORED_REPEAT}
_FURTHEST = (gl.GLfloat * 1)(1)
_PARTS = {gl.GL_RGBA: 4, gl.GL_RG: 2, gl.GL_RED: 1, gl.GL_DEPTH_COMPONENT: 1}


def transfer_format(texel: str) -> tuple[int, int]:
    """The format and the type in which 32-bit pixels pass to and from a texture."""
    layout = _FORMATS[texel][1]
    return layout, gl.GL_INT if layout == gl.GL_RGBA_INTEGER else gl.GL_FLOAT


class Handle(NamedTuple):
    """Names a texture without keeping it alive."""

    target: int
    name: int
    mask: int = 0  # For barriers, if compute shaders store to it.


def bind_to_edit(texture: "BufferTexture | Image | ImageStack") -> None:
    bind_texture(EDITING_UNIT, *texture.handle[:2])


class GLObject:
    def __init__(self, memory: Memory, kind: str) -> None:
        name = gl.GLuint()
        if kind == "Program":
            name.value = gl.glCreateProgram()
        else:
            getattr(gl, f"glGen{kind}s")(1, name)
        self.name: int = name.value
        self.memory = memory
        weakref.finalize(self, memory.dropped.append, (kind, self.name))


def _pointer(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


class Buffer(GLObject):
    def __init__(self, memory: Memory, nbytes: int, *, to_be_read: bool = False) -> None:
        super().__init__(memory, "Buffer")
        self.nbytes, self.mask = nbytes, memory.new_mask()
        gl.glBindBuffer(gl.GL_COPY_WRITE_BUFFER, self.name)
        with allocating("a buffer", nbytes):
            gl.glBufferData(
                gl.GL_COPY_WRITE_BUFFER, nbytes, None, gl.GL_STREAM_READ if to_be_read else gl.GL_DYNAMIC_COPY
            )

    def upload(self, array: Array, offset: int = 0) -> None:
        array, size = np.ascontiguousarray(array), ctypes.c_ssize_t
        self.memory.settle()
        hot.glBindBuffer(gl.GL_COPY_WRITE_BUFFER, self.name)
        hot.glBufferSubData(gl.GL_COPY_WRITE_BUFFER, size(offset), size(array.nbytes), _pointer(array))

    def download(self, offset: int = 0, nbytes: int | None = None) -> Array:
        array = np.empty((nbytes or self.nbytes) // 4, np.float32)
        self.memory.settle()
        gl.glBindBuffer(gl.GL_COPY_READ_BUFFER, self.name)
        gl.glGetBufferSubData(gl.GL_COPY_READ_BUFFER, offset, array.nbytes, _pointer(array))
        raise_driver_errors("the scene")
        return array

    def copy_from(self, other: "Buffer", offset: int, nbytes: int, shift: int = 0) -> None:
        self.memory.settle()
        hot.glBindBuffer(gl.GL_COPY_READ_BUFFER, other.name)
        hot.glBindBuffer(gl.GL_COPY_WRITE_BUFFER, self.name)
        gl.glCopyBufferSubData(
            gl.GL_COPY_READ_BUFFER, gl.GL_COPY_WRITE_BUFFER, offset, offset + shift, nbytes
        )

    def clear(self) -> None:
        """Fill with zeros. Needs GL 4.3."""
        self.memory.settle()
        hot.glBindBuffer(gl.GL_COPY_WRITE_BUFFER, self.name)
        hot.glClearBufferData(
            gl.GL_COPY_WRITE_BUFFER, gl.GL_R32UI, gl.GL_RED_INTEGER, gl.GL_UNSIGNED_INT, None
        )


class BufferTexture(GLObject):
    """A buffer that shaders read through a `samplerBuffer`."""

    target = gl.GL_TEXTURE_BUFFER

    def __init__(self, memory: Memory, count: int, texel: str = "RGBA32F") -> None:
        super().__init__(memory, "Texture")
        self.buffer = Buffer(memory, count * 4 * texel.index("32"))  # A letter a part.
        self.handle = Handle(self.target, self.name, self.buffer.mask)
        self.format: int = getattr(gl, f"GL_{texel}")
        bind_to_edit(self)
        gl.glTexBuffer(self.target, self.format, self.buffer.name)


class Image(GLObject):
    """A two-dimensional texture."""

    def __init__(
        self, memory: Memory, size: tuple[int, int], texel: str, *, samples: int = 0, smooth: bool = True
    ) -> None:
        super().__init__(memory, "Texture")
        self.size, self.texel = size, texel
        self.target = gl.GL_TEXTURE_2D_MULTISAMPLE if samples else gl.GL_TEXTURE_2D
        self.handle = Handle(self.target, self.name)
        stored, self._layout, pixel_bytes = _FORMATS[texel]
        self.nbytes = size[0] * size[1] * pixel_bytes * max(samples, 1)
        bind_to_edit(self)
        with allocating("a {}x{} picture".format(*size), self.nbytes):
            if samples:
                gl.glTexImage2DMultisample(self.target, samples, stored, *size, True)
                return
            gl.glTexImage2D(self.target, 0, stored, *size, 0, *transfer_format(texel), None)
        filtering = gl.GL_LINEAR if smooth else gl.GL_NEAREST
        self._set(MIN_FILTER=filtering, MAG_FILTER=filtering)
        self._set(WRAP_S=gl.GL_CLAMP_TO_EDGE, WRAP_T=gl.GL_CLAMP_TO_EDGE)

    def attach(self, point: int) -> None:
        """To the framebuffer that is bound."""
        gl.glFramebufferTexture(gl.GL_FRAMEBUFFER, point, self.name, 0)

    def _set(self, **parameters: int) -> None:
        bind_to_edit(self)
        for name, value in parameters.items():
            gl.glTexParameteri(self.target, getattr(gl, f"GL_TEXTURE_{name}"), value)

    def repeat(self, wraps: Sequence[str], is_smooth: bool) -> None:
        enlarging = gl.GL_LINEAR if is_smooth else gl.GL_NEAREST
        self._set(WRAP_S=_WRAPS[wraps[0]], WRAP_T=_WRAPS[wraps[1]], MAG_FILTER=enlarging)

    def build_mipmaps(self) -> None:
        self._set(MIN_FILTER=gl.GL_LINEAR_MIPMAP_LINEAR)
        with allocating("mipmaps", self.nbytes / 3):
            gl.glGenerateMipmap(self.target)

    def compare_depth(self) -> None:
        """Make it a `sampler2DShadow`."""
        self._set(COMPARE_MODE=gl.GL_COMPARE_REF_TO_TEXTURE, COMPARE_FUNC=gl.GL_LEQUAL)

    def upload(self, pixels: Array) -> None:
        self.memory.flush()
        pixels = np.ascontiguousarray(pixels)
        layout = (gl.GL_RED, gl.GL_RG, gl.GL_RGB, gl.GL_RGBA)[pixels.shape[2] - 1]
        bind_to_edit(self)
        numbers = _NUMBER_TYPES[pixels.dtype.name]
        gl.glTexSubImage2D(self.target, 0, 0, 0, *self.size, layout, numbers, _pointer(pixels))

    def download(self) -> Array:
        """The pixels, bottom row first: bytes from an rgba8 image, floats from any other."""
        dtype, kind = (np.uint8, gl.GL_UNSIGNED_BYTE) if self.texel == "rgba8" else (np.float32, gl.GL_FLOAT)
        pixels = np.empty((*self.size[::-1], _PARTS[self._layout]), dtype)
        bind_to_edit(self)
        gl.glGetTexImage(self.target, 0, self._layout, kind, _pointer(pixels))
        raise_driver_errors("the frame")
        return pixels


class ImageStack(GLObject):
    """Layers of four 32-bit numbers a pixel, which shaders fetch through one `sampler2DArray`."""

    target = gl.GL_TEXTURE_2D_ARRAY

    def __init__(self, memory: Memory, size: tuple[int, int], layers: int, texel: str) -> None:
        super().__init__(memory, "Texture")
        self.size, self.texel, self.handle = size, texel, Handle(self.target, self.name)
        bind_to_edit(self)
        with allocating("a stack of pictures", size[0] * size[1] * layers * 16):
            gl.glTexImage3D(
                self.target, 0, _FORMATS[texel][0], *size, layers, 0, *transfer_format(texel), None
            )
        for name in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(self.target, name, gl.GL_NEAREST)


class Framebuffer(GLObject):
    def __init__(self, memory: Memory, colors: Sequence[Image], depth: Image | None = None) -> None:
        super().__init__(memory, "Framebuffer")
        self.colors, self.depth = colors, depth
        self.size = (depth or colors[0]).size
        drawn, read = integer(gl.GL_DRAW_FRAMEBUFFER_BINDING), integer(gl.GL_READ_FRAMEBUFFER_BINDING)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, self.name)
        points = [gl.GL_COLOR_ATTACHMENT0 + k for k in range(len(colors))]
        for point, image in zip(points, colors):
            image.attach(point)
        if depth:
            point = gl.GL_DEPTH_STENCIL_ATTACHMENT if "stencil" in depth.texel else gl.GL_DEPTH_ATTACHMENT
            depth.attach(point)
        points = points or [gl.GL_NONE]
        gl.glDrawBuffers(len(points), (gl.GLenum * len(points))(*points))
        gl.glReadBuffer(points[0])
        formats = ", ".join(image.texel for image in (*colors, depth) if image)
        try:
            require_complete_framebuffer("a {}x{} framebuffer of {}".format(*self.size, formats))
        finally:
            gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, drawn)
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, read)

    @property
    def image(self) -> Image:
        return self.colors[0]

    def bind(self) -> None:
        if self.memory.pending:
            self.memory.flush()
        hot.glBindFramebuffer(gl.GL_FRAMEBUFFER, self.name)
        hot.glViewport(0, 0, *self.size)

    def clear(self, color: Sequence[float] | None = None, *, depth: bool = False) -> None:
        self.bind()
        for index in range(len(self.colors)) if color is not None else ():
            hot.glClearBufferfv(gl.GL_COLOR, index, (gl.GLfloat * 4)(*color or ()))
        if depth:
            hot.glDepthMask(True)
            hot.glClearBufferfv(gl.GL_DEPTH, 0, _FURTHEST)

    def resolve_depth_to(self, other: "Framebuffer") -> None:
        self.memory.flush()
        hot.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, self.name)
        hot.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, other.name)
        hot.glBlitFramebuffer(0, 0, *self.size, 0, 0, *other.size, gl.GL_DEPTH_BUFFER_BIT, gl.GL_NEAREST)
