"""Whatever GL state a game has set, a scene looks the same, and the game gets that state back."""

import numpy as np

from kinescene.gpu.context import current_device
from support import particle

NAMES = [
    "CURRENT_PROGRAM",
    "VERTEX_ARRAY_BINDING",
    "DRAW_FRAMEBUFFER_BINDING",
    "READ_FRAMEBUFFER_BINDING",
    "VIEWPORT",
    "ACTIVE_TEXTURE",
    "BLEND",
    "BLEND_SRC_RGB",
    "BLEND_DST_RGB",
    "BLEND_EQUATION_RGB",
    "DEPTH_TEST",
    "DEPTH_FUNC",
    "DEPTH_WRITEMASK",
    "DEPTH_RANGE",
    "SCISSOR_TEST",
    "SCISSOR_BOX",
    "CULL_FACE",
    "CULL_FACE_MODE",
    "FRONT_FACE",
    "TEXTURE_BINDING_2D",
    "COLOR_WRITEMASK",
    "POLYGON_MODE",
    "FRAMEBUFFER_SRGB",
    "RASTERIZER_DISCARD",
    "COLOR_LOGIC_OP",
    "SAMPLE_ALPHA_TO_COVERAGE",
    "PROVOKING_VERTEX",
    "CLIP_DISTANCE0",
    "UNPACK_ROW_LENGTH",
    "UNPACK_ALIGNMENT",
    "PACK_SKIP_ROWS",
    "PIXEL_PACK_BUFFER_BINDING",
    "PIXEL_UNPACK_BUFFER_BINDING",
    "COPY_READ_BUFFER",
    "COPY_WRITE_BUFFER",
    "ARRAY_BUFFER_BINDING",
    "PROGRAM_POINT_SIZE",
    "PRIMITIVE_RESTART",
]
INDEXED = ["SHADER_STORAGE_BUFFER_BINDING", "SHADER_STORAGE_BUFFER_START", "IMAGE_BINDING_NAME"]


def gl_state(gl, has_compute):
    state = {}
    for name in NAMES:
        gl.glGetIntegerv(getattr(gl, f"GL_{name}"), values := (gl.GLint * 4)())
        state[name] = values[:]
    for name, index in ((name, index) for name in INDEXED * has_compute for index in range(8)):
        gl.glGetIntegeri_v(getattr(gl, f"GL_{name}"), index, value := gl.GLint())
        state[name, index] = value.value
    return state


def be_awkward(gl, buffer, texture, has_compute):
    for name in [
        "BLEND",
        "DEPTH_TEST",
        "CULL_FACE",
        "FRAMEBUFFER_SRGB",
        "RASTERIZER_DISCARD",
        "COLOR_LOGIC_OP",
        "CLIP_DISTANCE0",
    ]:
        gl.glEnable(getattr(gl, f"GL_{name}"))
    gl.glBlendEquation(gl.GL_MIN)
    gl.glDepthFunc(gl.GL_NEVER)
    gl.glDepthRange(0.5, 0.7)
    gl.glFrontFace(gl.GL_CW)
    gl.glColorMask(False, True, False, False)
    gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_LINE)
    gl.glProvokingVertex(gl.GL_FIRST_VERTEX_CONVENTION)
    for name, value in ((gl.GL_UNPACK_ROW_LENGTH, 3), (gl.GL_UNPACK_ALIGNMENT, 8), (gl.GL_PACK_SKIP_ROWS, 2)):
        gl.glPixelStorei(name, value)
    for target in (gl.GL_PIXEL_PACK_BUFFER, gl.GL_PIXEL_UNPACK_BUFFER, gl.GL_COPY_READ_BUFFER):
        gl.glBindBuffer(target, buffer.glo.value)
    if has_compute:
        gl.glBindBufferBase(gl.GL_SHADER_STORAGE_BUFFER, 0, buffer.glo.value)
        gl.glBindBufferRange(gl.GL_SHADER_STORAGE_BUFFER, 1, buffer.glo.value, 256, 64)
        gl.glBindImageTexture(0, texture.glo.value, 0, False, 0, gl.GL_READ_WRITE, gl.GL_RGBA8)


def test_stepping_and_drawing_leave_gl_state_as_it_was_and_do_not_depend_on_it(play, backend):
    device = current_device()
    from pyglet import gl

    from kinescene.gpu.contexts.state import CallersState

    context, has_compute = device.window.ctx, device.version >= (4, 3)
    target = context.framebuffer(color_attachments=[context.texture((64, 64))])
    effects = [particle(size=0.5), {"type": "bodies", "bodies": [{}]}, {"type": "text", "text": "abc"}]
    keys = {"ground": {}, "horizon": "red", "effects": effects, "post": [{"type": "bloom"}]}

    def drawn():
        run = play(backend, camera={"position": [0, 2, 7], "target": [0, 2, 0]}, **keys)
        run.step()
        run.draw()
        return run.picture((64, 64))

    with target.activate():
        expected, usual = drawn(), CallersState(device.version, is_compatibility=False)
        target.clear()
        buffer, texture = context.buffer(reserve=1024), context.texture((4, 4))
        usual.replace()  # Only so that the other tests get their state back.
        try:
            be_awkward(gl, buffer, texture, has_compute)
            before = gl_state(gl, has_compute)
            assert np.array_equal(drawn(), expected) and gl_state(gl, has_compute) == before
        finally:
            CallersState(device.version, is_compatibility=False).replace()
            usual.restore()
    shown = np.frombuffer(target.read(components=4), np.uint8).reshape(64, 64, 4)[::-1]
    assert np.array_equal(shown, expected) and expected[..., :3].std() > 30
