"""Set the GL state that the engine relies on, and put the caller's back afterwards."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pyglet import gl

from kinescene.gpu.driver import hot

# A kernel binds no more than these.
_STORAGE_BINDINGS, _IMAGE_UNITS, _FEEDBACK_BINDINGS = 8, 4, 4
_SWITCHES = {
    **dict.fromkeys((gl.GL_PROGRAM_POINT_SIZE, gl.GL_MULTISAMPLE), True),
    **dict.fromkeys((gl.GL_CULL_FACE, gl.GL_SCISSOR_TEST, gl.GL_STENCIL_TEST, gl.GL_DEPTH_CLAMP), False),
    **dict.fromkeys((gl.GL_FRAMEBUFFER_SRGB, gl.GL_POLYGON_OFFSET_FILL, gl.GL_PRIMITIVE_RESTART), False),
    **dict.fromkeys((gl.GL_SAMPLE_ALPHA_TO_COVERAGE, gl.GL_COLOR_LOGIC_OP, gl.GL_RASTERIZER_DISCARD), False),
    **dict.fromkeys(range(gl.GL_CLIP_DISTANCE0, gl.GL_CLIP_DISTANCE0 + 8), False),
}
# A compatibility context has gl_PointCoord only with the first of these.
_POINT_SPRITE, _POINT_SMOOTH, _ALPHA_TEST = 0x8861, 0x0B10, 0x0BC0
_COMPATIBILITY_SWITCHES = {_POINT_SPRITE: True, _POINT_SMOOTH: False, _ALPHA_TEST: False}
_answer = (gl.GLint * 4)()


def integer(name: int) -> int:
    hot.glGetIntegerv(name, _answer)
    return _answer[0]


def viewport(name: int = gl.GL_VIEWPORT) -> list[int]:
    hot.glGetIntegerv(name, _answer)
    return _answer[:]


def _integers(*names: int) -> list[int]:
    return list(map(integer, names))


def _indexed(name: int, index: int) -> int:
    gl.glGetIntegeri_v(name, index, _answer)
    return _answer[0]


def depth_range() -> list[float]:
    answer = (gl.GLfloat * 2)()
    gl.glGetFloatv(gl.GL_DEPTH_RANGE, answer)
    return answer[:]


def _switch(name: int, on: bool) -> None:
    (gl.glEnable if on else gl.glDisable)(name)


def _use_program(name: int) -> None:
    hot.glUseProgram(name if name and gl.glIsProgram(name) else 0)


class _Setting(NamedTuple):
    """`read` gives the arguments with which `write` sets it."""

    read: Callable[[], list[Any]]
    write: Callable[..., None]
    wanted: list[Any] | None = None  # What the engine relies on, if anything.
    is_changed: bool = False  # Whether the engine's passes change it as they go.


def _setting(
    write: Callable[..., None], *names: int, wanted: list[int] | None = None, is_changed: bool = False
) -> _Setting:
    return _Setting(partial(_integers, *names), write, wanted, is_changed or wanted is None)


def _indexed_buffer(kind: str, index: int) -> _Setting:
    target, binding, start, size = (
        getattr(gl, f"GL_{kind}_BUFFER{part}") for part in ("", "_BINDING", "_START", "_SIZE")
    )

    def read() -> list[int]:
        name = _indexed(binding, index)
        return [name, _indexed(start, index), _indexed(size, index)] if name else [0, 0, 0]

    def write(name: int, start: int, size: int) -> None:
        if size:
            gl.glBindBufferRange(target, index, name, start, size)
        else:
            gl.glBindBufferBase(target, index, name)

    return _Setting(read, write, None, True)


def _image_unit(unit: int) -> _Setting:
    parts = [
        getattr(gl, f"GL_IMAGE_BINDING_{part}") for part in ("LEVEL", "LAYERED", "LAYER", "ACCESS", "FORMAT")
    ]

    def read() -> list[int]:
        name = _indexed(gl.GL_IMAGE_BINDING_NAME, unit)
        return (
            [name, *(_indexed(part, unit) for part in parts)]
            if name
            else [0, 0, 0, 0, gl.GL_READ_ONLY, gl.GL_R8]
        )

    return _Setting(read, partial(gl.glBindImageTexture, unit), None, True)


def _buffer(kind: str, binding: str = "_BINDING", wanted: list[int] | None = None) -> _Setting:
    write = partial(gl.glBindBuffer, getattr(gl, f"GL_{kind}_BUFFER"))
    return _setting(write, getattr(gl, f"GL_{kind}_BUFFER{binding}"), wanted=wanted, is_changed=True)


def _settings(version: tuple[int, int]) -> list[_Setting]:
    """In the order in which they are restored: binding a buffer by index also changes the general binding."""
    factors = (gl.GL_BLEND_SRC_RGB, gl.GL_BLEND_DST_RGB, gl.GL_BLEND_SRC_ALPHA, gl.GL_BLEND_DST_ALPHA)
    equations = (gl.GL_BLEND_EQUATION_RGB, gl.GL_BLEND_EQUATION_ALPHA)
    pixel_store = {
        getattr(gl, f"GL_{way}_{part}"): int(part == "ALIGNMENT")
        for way in ("PACK", "UNPACK")
        for part in ("ALIGNMENT", "ROW_LENGTH", "SKIP_ROWS", "SKIP_PIXELS")
    }
    settings = [
        *(_setting(partial(_switch, name), name) for name in (gl.GL_BLEND, gl.GL_DEPTH_TEST)),
        *(
            _setting(partial(gl.glPixelStorei, name), name, wanted=[value])
            for name, value in pixel_store.items()
        ),
        _setting(gl.glBlendFuncSeparate, *factors, wanted=[gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA] * 2),
        _setting(gl.glBlendEquationSeparate, *equations, wanted=[gl.GL_FUNC_ADD] * 2),
        _setting(gl.glDepthFunc, gl.GL_DEPTH_FUNC, wanted=[gl.GL_LEQUAL]),
        _setting(gl.glDepthMask, gl.GL_DEPTH_WRITEMASK),
        _setting(gl.glFrontFace, gl.GL_FRONT_FACE, wanted=[gl.GL_CCW]),
        _setting(gl.glCullFace, gl.GL_CULL_FACE_MODE),
        _setting(gl.glProvokingVertex, gl.GL_PROVOKING_VERTEX, wanted=[gl.GL_LAST_VERTEX_CONVENTION]),
        _setting(partial(gl.glPolygonMode, gl.GL_FRONT_AND_BACK), gl.GL_POLYGON_MODE, wanted=[gl.GL_FILL]),
        _Setting(partial(viewport, gl.GL_COLOR_WRITEMASK), gl.glColorMask, [1] * 4),
        _Setting(depth_range, gl.glDepthRange, [0, 1]),
        _Setting(viewport, gl.glViewport, None, True),
        _Setting(partial(viewport, gl.GL_SCISSOR_BOX), gl.glScissor, None, True),
        _setting(_use_program, gl.GL_CURRENT_PROGRAM),
        _setting(gl.glBindVertexArray, gl.GL_VERTEX_ARRAY_BINDING),
        _setting(partial(gl.glBindFramebuffer, gl.GL_DRAW_FRAMEBUFFER), gl.GL_DRAW_FRAMEBUFFER_BINDING),
        _setting(partial(gl.glBindFramebuffer, gl.GL_READ_FRAMEBUFFER), gl.GL_READ_FRAMEBUFFER_BINDING),
        _setting(hot.glActiveTexture, gl.GL_ACTIVE_TEXTURE),
        *(_indexed_buffer("TRANSFORM_FEEDBACK", index) for index in range(_FEEDBACK_BINDINGS)),
        _buffer("TRANSFORM_FEEDBACK"),
        *(_buffer(kind, "") for kind in ("COPY_READ", "COPY_WRITE")),
        *(_buffer(kind, wanted=[0]) for kind in ("PIXEL_PACK", "PIXEL_UNPACK")),
    ]
    if version >= (4, 3):
        settings += [_indexed_buffer("SHADER_STORAGE", index) for index in range(_STORAGE_BINDINGS)]
        settings += [
            *map(_image_unit, range(_IMAGE_UNITS)),
            *map(_buffer, ("SHADER_STORAGE", "DISPATCH_INDIRECT")),
        ]
    if version >= (4, 5):
        usual = [gl.GL_LOWER_LEFT, gl.GL_NEGATIVE_ONE_TO_ONE]
        settings.append(_setting(gl.glClipControl, gl.GL_CLIP_ORIGIN, gl.GL_CLIP_DEPTH_MODE, wanted=usual))
    return settings


class CallersState:
    """One context's state, as the program round the engine had it."""

    def __init__(self, version: tuple[int, int], *, is_compatibility: bool) -> None:
        self._switches = _SWITCHES | (_COMPATIBILITY_SWITCHES if is_compatibility else {})
        self._settings = _settings(version)
        self._to_restore: list[tuple[Callable[..., None], list[Any]]] = []

    def replace(self) -> None:
        """Note the caller's state, and set the engine's."""
        self._to_restore = noted = []
        for name, is_wanted in self._switches.items():
            if bool(integer(name)) != is_wanted:
                _switch(name, is_wanted)
                noted.append((_switch, [name, not is_wanted]))
        for read, write, wanted, is_changed in self._settings:
            was = read()
            if wanted is not None and was != wanted:
                write(*wanted)
            elif not is_changed:
                continue
            noted.append((write, was))

    def restore(self) -> None:
        for write, arguments in self._to_restore:
            write(*arguments)
