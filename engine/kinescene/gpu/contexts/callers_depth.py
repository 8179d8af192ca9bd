"""The depth buffer of the framebuffer that another program is drawing to."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from pyglet import gl

from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.driver.objects import Framebuffer, Image
from kinescene.gpu.driver.queries import depth_range, integer


class DepthConvention(NamedTuple):
    """The buffer holds scale × z + offset, for z in normalised device coordinates."""

    scale: float
    offset: float
    is_reversed: bool  # Whether nearer things have larger values.


def depth_convention(version: tuple[int, int]) -> DepthConvention:
    """Call it while the caller's own state holds."""
    low, high = depth_range()
    is_reversed = integer(gl.GL_DEPTH_FUNC) in (gl.GL_GREATER, gl.GL_GEQUAL)
    if version >= (4, 5) and integer(gl.GL_CLIP_DEPTH_MODE) == gl.GL_ZERO_TO_ONE:
        return DepthConvention(high - low, low, is_reversed)
    return DepthConvention((high - low) / 2, (high + low) / 2, is_reversed)


def _depth_format(framebuffer: int) -> str | None:
    """That of the bound read framebuffer, or None if it has no depth buffer."""

    def asked(attachment: int, what: str) -> int:
        answer, name = gl.GLint(), getattr(gl, f"GL_FRAMEBUFFER_ATTACHMENT_{what}")
        gl.glGetFramebufferAttachmentParameteriv(gl.GL_READ_FRAMEBUFFER, attachment, name, answer)
        return answer.value

    depth = gl.GL_DEPTH_ATTACHMENT if framebuffer else gl.GL_DEPTH
    if not (asked(depth, "OBJECT_TYPE") and (bits := asked(depth, "DEPTH_SIZE"))):
        return None
    # A window's own buffer may report its stencil bits only under their own name.
    stencil = depth if framebuffer else gl.GL_STENCIL
    has_stencil = bool(asked(stencil, "OBJECT_TYPE") and asked(stencil, "STENCIL_SIZE"))
    if asked(depth, "COMPONENT_TYPE") == gl.GL_FLOAT:
        return "depth_stencil" if has_stencil else "depth"
    return "depth24_stencil" if has_stencil and bits == 24 else f"depth{bits}"


class DepthCopy:
    """A blit is the only way to read a multisampled or a window's depth, and it needs the very same format."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self._copy: Framebuffer | None = None

    def of(self, framebuffer: int, viewport: Sequence[int]) -> Image | None:
        x, y, width, height = viewport
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, framebuffer)
        if (texel := _depth_format(framebuffer)) is None:
            return None
        old = self._copy and self._copy.depth
        if not (self._copy and old and (old.size, old.texel) == ((width, height), texel)):
            self._copy = Framebuffer(
                self._memory, [], Image(self._memory, (width, height), texel, smooth=False)
            )
        self._copy.bind()
        gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, framebuffer)
        area = (x, y, x + width, y + height, 0, 0, width, height)
        gl.glBlitFramebuffer(*area, gl.GL_DEPTH_BUFFER_BIT, gl.GL_NEAREST)
        return self._copy.depth


@contextmanager
def depth_alone(*, is_reversed: bool) -> Iterator[None]:
    """Draw no colour, and keep whichever depth is nearer."""
    gl.glColorMask(False, False, False, False)
    gl.glDepthFunc(gl.GL_GEQUAL if is_reversed else gl.GL_LEQUAL)
    try:
        yield
    finally:
        gl.glColorMask(True, True, True, True)
        gl.glDepthFunc(gl.GL_LEQUAL)
