"""The GL calls that every frame makes, without ctypes' argument conversion, which doubles their cost.

They return nothing, and take only Python ints, ctypes values, and bytes in place of pointers.
"""

import ctypes
import sys
from typing import TYPE_CHECKING, Any

from pyglet import gl

_NAMES = """ActiveTexture BeginTransformFeedback BindBuffer BindBufferBase BindBufferRange BindBuffersBase BindFramebuffer
    BindImageTexture BindImageTextures BindTexture BindTextures BindVertexArray BlendEquationSeparate BlendFunc
    BlendFuncSeparate BlitFramebuffer BufferSubData ClearBufferData ClearBufferfv ClipControl ColorMask
    CopyTexSubImage2D CopyTexSubImage3D CullFace DepthFunc DepthMask DepthRange Disable DispatchCompute
    DispatchComputeIndirect DrawArrays DrawArraysInstanced DrawElementsInstanced Enable EndTransformFeedback
    FrontFace GetFloatv GetIntegeri_v GetIntegerv MemoryBarrier PixelStorei PolygonMode ProvokingVertex Scissor
    Uniform1i UniformMatrix2fv UniformMatrix3fv UniformMatrix4fv UseProgram Viewport"""
_UNIFORMS = [f"Uniform{size}{suffix}v" for size in (1, 2, 3, 4) for suffix in ("f", "i", "ui")]


def link() -> None:
    """Call it with a context current: only then does Windows give the functions of GL 1.2 and later."""
    for name in (f"gl{each}" for each in (*_NAMES.split(), *_UNIFORMS)):
        if name not in globals():
            globals()[name] = _bare(name)


def _bare(name: str) -> Any:
    function = getattr(gl, name)
    if hasattr(function, "argtypes"):
        bare: Any = ctypes.cast(function, type(function))
    elif sys.platform == "win32" and (address := gl.lib_wgl.wglGetProcAddress(name.encode())):
        bare = ctypes.cast(address, ctypes.WINFUNCTYPE(None))
    else:
        return function  # pyglet's stand-in, which raises.
    bare.argtypes = bare.restype = None
    return bare


if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
