"""The GL calls that every pass makes, without ctypes' argument conversion, which doubles their cost.

They take only Python ints and ctypes arrays.
"""

import ctypes
from typing import Any

from pyglet import gl


def _bare(function: Any) -> Any:
    if not hasattr(function, "argtypes"):  # pyglet's stand-in for one that is missing or linked late.
        return function
    bare: Any = ctypes.cast(function, type(function))
    bare.argtypes = bare.restype = None
    return bare


glActiveTexture = _bare(gl.glActiveTexture)
glBindBuffer = _bare(gl.glBindBuffer)
glBindBuffersBase = _bare(gl.glBindBuffersBase)
glBindImageTextures = _bare(gl.glBindImageTextures)
glBindTexture = _bare(gl.glBindTexture)
glBindTextures = _bare(gl.glBindTextures)
glDispatchCompute = _bare(gl.glDispatchCompute)
glDispatchComputeIndirect = _bare(gl.glDispatchComputeIndirect)
glGetIntegerv = _bare(gl.glGetIntegerv)
glMemoryBarrier = _bare(gl.glMemoryBarrier)
glUseProgram = _bare(gl.glUseProgram)
