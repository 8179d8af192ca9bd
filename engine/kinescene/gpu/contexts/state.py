"""Set the GL state that the engine relies on, and put the caller's back afterwards."""

import ctypes
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from pyglet import gl

from kinescene.gpu.driver import hot

# A kernel binds no more than these.
_STORAGE_BINDINGS, _IMAGE_UNITS, _FEEDBACK_BINDINGS = 8, 4, 4
_SWITCHES = {
    **dict.fromkeys((gl.GL_PROGRAM_POINT_SIZE, gl.GL_MULTISAMPLE), 1),
    **dict.fromkeys((gl.GL_CULL_FACE, gl.GL_SCISSOR_TEST, gl.GL_STENCIL_TEST, gl.GL_DEPTH_CLAMP), 0),
    **dict.fromkeys((gl.GL_FRAMEBUFFER_SRGB, gl.GL_POLYGON_OFFSET_FILL, gl.GL_PRIMITIVE_RESTART), 0),
    **dict.fromkeys((gl.GL_SAMPLE_ALPHA_TO_COVERAGE, gl.GL_COLOR_LOGIC_OP, gl.GL_RASTERIZER_DISCARD), 0),
    gl.GL_SAMPLE_ALPHA_TO_ONE: 0,
    **dict.fromkeys(range(gl.GL_CLIP_DISTANCE0, gl.GL_CLIP_DISTANCE0 + 8), 0),
}
# A compatibility context has gl_PointCoord only with the first of these.
_POINT_SPRITE, _POINT_SMOOTH, _ALPHA_TEST = 0x8861, 0x0B10, 0x0BC0
_COMPATIBILITY_SWITCHES = {_POINT_SPRITE: 1, _POINT_SMOOTH: 0, _ALPHA_TEST: 0}
_IMAGE_PARTS = [
    getattr(gl, f"GL_IMAGE_BINDING_{part}") for part in ("LEVEL", "LAYERED", "LAYER", "ACCESS", "FORMAT")
]
_ROOM = 4  # The most numbers that one query gives.
_MOST_PLANS = 16
_HOT = vars(hot)

Call = tuple[str, Sequence[Any]]  # A GL function's name, and its arguments.


class _Setting(NamedTuple):
    """`function` sets it from its `leading` arguments and then the answers to its `queries`."""

    function: str
    leading: tuple[int, ...]
    queries: tuple[int, ...]
    wanted: list[int] | None = None  # What the engine relies on, if anything.
    is_changed: bool = False  # Whether the engine's passes change it all the same.
    parts: int = 1  # Of each answer.

    def call(self, values: Sequence[int]) -> Call:
        if self.function == "glEnable":
            return "glEnable" if values[0] else "glDisable", self.queries
        return self.function, (*self.leading, *values)


def _buffer(kind: str, binding: str = "_BINDING", wanted: list[int] | None = None) -> _Setting:
    target, query = (getattr(gl, f"GL_{kind}_BUFFER{part}") for part in ("", binding))
    return _Setting("glBindBuffer", (target,), (query,), wanted, is_changed=True)


def _settings(version: tuple[int, int], switches: dict[int, int]) -> list[_Setting]:
    factors = (gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB, gl.GL_BLEND_SRC_ALPHA, gl.GL_BLEND_DST_ALPHA)
    equations = (gl.GL_BLEND_EQUATION_RGB, gl.GL_BLEND_EQUATION_ALPHA)
    pixel_store = {
        getattr(gl, f"GL_{way}_{part}"): int(part == "ALIGNMENT")
        for way in ("PACK", "UNPACK")
        for part in ("ALIGNMENT", "ROW_LENGTH", "SKIP_ROWS", "SKIP_PIXELS")
    }
    settings = [
        *(_Setting("glEnable", (), (name,), [is_on]) for name, is_on in switches.items()),
        *(_Setting("glEnable", (), (name,)) for name in (gl.GL_BLEND, gl.GL_DEPTH_TEST)),
        *(_Setting("glPixelStorei", (name,), (name,), [value]) for name, value in pixel_store.items()),
        _Setting("glBlendFuncSeparate", (), factors, [gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA] * 2),
        _Setting("glBlendEquationSeparate", (), equations, [gl.GL_FUNC_ADD] * 2),
        _Setting("glDepthFunc", (), (gl.GL_DEPTH_FUNC,), [gl.GL_LEQUAL]),
        _Setting("glDepthMask", (), (gl.GL_DEPTH_WRITEMASK,)),
        _Setting("glFrontFace", (), (gl.GL_FRONT_FACE,), [gl.GL_CCW]),
        _Setting("glCullFace", (), (gl.GL_CULL_FACE_MODE,)),
        _Setting("glProvokingVertex", (), (gl.GL_PROVOKING_VERTEX,), [gl.GL_LAST_VERTEX_CONVENTION]),
        _Setting("glPolygonMode", (gl.GL_FRONT_AND_BACK,), (gl.GL_POLYGON_MODE,), [gl.GL_FILL]),
        _Setting("glColorMask", (), (gl.GL_COLOR_WRITEMASK,), [1] * 4, parts=4),
        _Setting("glViewport", (), (gl.GL_VIEWPORT,), parts=4),
        _Setting("glScissor", (), (gl.GL_SCISSOR_BOX,), parts=4),
        _Setting("glUseProgram", (), (gl.GL_CURRENT_PROGRAM,)),
        _Setting("glBindVertexArray", (), (gl.GL_VERTEX_ARRAY_BINDING,)),
        _Setting("glBindFramebuffer", (gl.GL_DRAW_FRAMEBUFFER,), (gl.GL_DRAW_FRAMEBUFFER_BINDING,)),
        _Setting("glBindFramebuffer", (gl.GL_READ_FRAMEBUFFER,), (gl.GL_READ_FRAMEBUFFER_BINDING,)),
        _Setting("glActiveTexture", (), (gl.GL_ACTIVE_TEXTURE,)),
        _buffer("TRANSFORM_FEEDBACK"),
        *(_buffer(kind, "") for kind in ("COPY_READ", "COPY_WRITE")),
        *(_buffer(kind, wanted=[0]) for kind in ("PIXEL_PACK", "PIXEL_UNPACK")),
    ]
    if version >= (4, 3):
        settings += map(_buffer, ("SHADER_STORAGE", "DISPATCH_INDIRECT"))
    if version >= (4, 5):
        usual = [gl.GL_LOWER_LEFT, gl.GL_NEGATIVE_ONE_TO_ONE]
        settings.append(_Setting("glClipControl", (), (gl.GL_CLIP_ORIGIN, gl.GL_CLIP_DEPTH_MODE), usual))
    return settings


def _indexed(name: int, index: int) -> int:
    gl.glGetIntegeri_v(name, index, answer := gl.GLint())
    return answer.value


def _rebinding(kind: str, index: int, name: int) -> Call:
    """For an image unit, or an indexed buffer binding, that holds this object."""
    if kind == "IMAGE":
        parts = (
            [_indexed(part, index) for part in _IMAGE_PARTS] if name else [0, 0, 0, gl.GL_READ_ONLY, gl.GL_R8]
        )
        return "glBindImageTexture", (index, name, *parts)
    target, start, size = (getattr(gl, f"GL_{kind}_BUFFER{part}") for part in ("", "_START", "_SIZE"))
    if name and (nbytes := _indexed(size, index)):
        return "glBindBufferRange", (
            target,
            index,
            name,
            *map(ctypes.c_ssize_t, (_indexed(start, index), nbytes)),
        )
    return "glBindBufferBase", (target, index, name)


class CallersState:
    """One context's state, as the program round the engine had it.

    All the queries land in one block of memory. A program nearly always has the state that it had a frame ago, so
    the calls that replace and restore it are planned once for each block that occurs.
    """

    def __init__(self, version: tuple[int, int], *, is_compatibility: bool) -> None:
        self._settings = _settings(version, _SWITCHES | (_COMPATIBILITY_SWITCHES if is_compatibility else {}))
        self._queries = [query for setting in self._settings for query in setting.queries]
        counts = {"TRANSFORM_FEEDBACK": _FEEDBACK_BINDINGS}
        counts |= {"SHADER_STORAGE": _STORAGE_BINDINGS, "IMAGE": _IMAGE_UNITS} if version >= (4, 3) else {}
        self._units = [(kind, index) for kind, count in counts.items() for index in range(count)]
        self._unit_queries = [
            gl.GL_IMAGE_BINDING_NAME if kind == "IMAGE" else getattr(gl, f"GL_{kind}_BUFFER_BINDING")
            for kind, _ in self._units
        ]
        self._unit_indices = [index for _, index in self._units]
        self._answers = ((gl.GLint * _ROOM) * (len(self._queries) + len(self._units) + 1))()
        rows = [ctypes.byref(row) for row in self._answers]
        self._rows, self._unit_rows, self._range_row = rows, rows[len(self._queries) :], rows[-1]
        self._plans: dict[bytes, tuple[list[Call], list[Call]]] = {}
        self._to_restore: list[Call] = []

    def replace(self) -> None:
        """Note the caller's state, and set the engine's."""
        deque(map(hot.glGetIntegerv, self._queries, self._rows), 0)
        deque(map(hot.glGetIntegeri_v, self._unit_queries, self._unit_indices, self._unit_rows), 0)
        hot.glGetFloatv(gl.GL_DEPTH_RANGE, self._range_row)
        state = bytes(self._answers)
        to_replace, self._to_restore = self._plans.get(state) or self._plan(state)
        _make(to_replace)

    def restore(self) -> None:
        _make(self._to_restore)

    def _plan(self, state: bytes) -> tuple[list[Call], list[Call]]:
        answers, bound = iter(self._answers), [row[0] for row in self._answers[len(self._queries) : -1]]
        # These come first, as binding a buffer by index also changes the general binding.
        to_replace, to_restore = (
            list[Call](),
            [_rebinding(*unit, name) for unit, name in zip(self._units, bound)],
        )
        for setting in self._settings:
            was = [part for _ in setting.queries for part in next(answers)[: setting.parts]]
            if is_unwanted := setting.wanted is not None and was != setting.wanted:
                to_replace.append(setting.call(setting.wanted or ()))
            if is_unwanted or setting.is_changed or setting.wanted is None:
                to_restore.append(setting.call(was))
        if (depths := (gl.GLfloat * 2).from_buffer(self._answers[-1])[:]) != [0, 1]:
            to_replace.append(("glDepthRange", (gl.GLdouble(0), gl.GLdouble(1))))
            to_restore.append(("glDepthRange", [*map(gl.GLdouble, depths)]))
        if len(self._plans) >= _MOST_PLANS:
            self._plans.clear()
        if not any(bound):  # The block does not say which part of an object is bound.
            self._plans[state] = to_replace, to_restore
        return to_replace, to_restore


def _make(calls: list[Call]) -> None:
    for name, arguments in calls:
        # A program that was deleted while it was current is gone once another has been.
        if name == "glUseProgram" and arguments[0] and not gl.glIsProgram(arguments[0]):
            arguments = (0,)
        _HOT[name](*arguments)
