"""Open a real window with another library, draw a scene in it, and check the outcome: python hosts.py LIBRARY"""

import ctypes
import sys

import numpy as np

import kinescene
from kinescene.gpu.contexts import native

SIZE = (160, 120)
# From (0, 0, 5) toward the origin, with 20 pixels to a metre there.
VIEW = (1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -5, 1)
PROJECTION = (1.25, 0, 0, 0, 0, 5 / 3, 0, 0, 0, 0, -11 / 9, -1, 0, 0, -20 / 9, 0)
DEPTH_OF_THE_ORIGIN = 8 / 9
DOT = {"type": "particles", "count": 1, "color": "lime", "size": 0.5, "softness": 0}
DOTS = [
    DOT | {"name": f"p{k}", "emitter": {"position": place}}
    for k, place in enumerate([[-2, 1, 0.1], [-2, -1, -0.1]])
]
SHADOWED = {
    "camera": {"position": [0, 3, 3]},
    "ground": {"height": -1},
    "effects": [
        DOT | {"size": 0.05, "count": 999, "lit": True, "emitter": {"shape": "sphere", "radius": 0.4}}
    ],
}


def in_pyglet(**config):
    import pyglet

    window = pyglet.window.Window(*SIZE, config=pyglet.gl.Config(double_buffer=True, depth_size=24, **config))
    window.dispatch_events()
    return window


def in_pygame(**attributes):
    import pygame

    pygame.display.init()
    for name, value in {"DEPTH_SIZE": 24, **attributes}.items():
        pygame.display.gl_set_attribute(getattr(pygame, f"GL_{name}"), value)
    return pygame.display.set_mode(SIZE, pygame.OPENGL | pygame.DOUBLEBUF)


def in_glfw():
    import glfw

    glfw.init()
    glfw.make_context_current(window := glfw.create_window(*SIZE, "", None, None))
    return window


def in_moderngl():
    import moderngl

    context = moderngl.create_standalone_context(**{"backend": "egl"} if sys.platform == "linux" else {})
    (target := context.simple_framebuffer(SIZE)).use()
    return context, target


def in_qt():
    from PySide6.QtOpenGLWidgets import QOpenGLWidget
    from PySide6.QtWidgets import QApplication

    application, widget = QApplication([]), QOpenGLWidget()
    widget.resize(*SIZE)
    widget.show()
    while not widget.isValid():
        application.processEvents()
    widget.makeCurrent()
    return application, widget


HOSTS = {
    "pyglet": in_pyglet,
    "pyglet, multisampled": lambda: in_pyglet(sample_buffers=1, samples=4, stencil_size=8),
    "pygame": in_pygame,
    "pygame, core": lambda: in_pygame(
        CONTEXT_PROFILE_MASK=1, CONTEXT_MAJOR_VERSION=3, CONTEXT_MINOR_VERSION=3, DEPTH_SIZE=16
    ),
    "glfw": in_glfw,
    "moderngl": in_moderngl,
    "qt": in_qt,
}


def games_gl():
    """The calls of OpenGL 1.1, loaded as a game would, with no help from pyglet."""
    if sys.platform == "win32":
        return ctypes.WinDLL("opengl32")
    return ctypes.CDLL(
        "/System/Library/Frameworks/OpenGL.framework/OpenGL" if sys.platform == "darwin" else "libGL.so.1"
    )


def pixels(gl):
    found = np.zeros((*SIZE[::-1], 4), np.uint8)
    gl.glReadPixels(0, 0, *SIZE, 0x1908, 0x1401, ctypes.c_void_p(found.ctypes.data))
    return found[..., :3]


def clear(gl, grey, depth):
    gl.glClearColor(*[ctypes.c_float(grey)] * 3, ctypes.c_float(1))
    gl.glClearDepth(ctypes.c_double(depth))
    gl.glClear(0x4100)


def check(host):
    kept, handle, gl = HOSTS[host](), native.current_handle(), games_gl()
    gl.glViewport(0, 0, *SIZE)

    kinescene.load({"background": "red"}).draw()
    assert native.current_handle() == handle and (pixels(gl) == (255, 0, 0)).all()

    clear(gl, 0.2, DEPTH_OF_THE_ORIGIN)
    scene = kinescene.load({"effects": DOTS})
    scene.update(1 / 60)
    scene.draw(view=VIEW, projection=PROJECTION)
    assert pixels(gl)[80, 39, 1] == 255 and pixels(gl)[40, 40].tolist() == [51] * 3

    clear(gl, 0, 1)
    layer = kinescene.Layer(kinescene.load({"space": "2d", "effects": DOTS[:1]}), 20)
    layer.set("p0.emitter.position", (30, 100), jump=True)
    layer.effect("p0").restart()
    layer.draw()
    assert pixels(gl)[100, 30].tolist() == [0, 255, 0] and not pixels(gl)[:90].any()

    # In a compatibility context, sprites cast no shadows unless point sprites are switched on.
    lit = kinescene.load(SHADOWED).picture(SIZE)[..., :3].astype(int)
    shadowless = kinescene.load(SHADOWED, overrides={"particles.lit": False}).picture(SIZE)[..., :3]
    is_ground = np.ptp(shadowless, axis=2) < 40
    assert ((shadowless[..., 0] - lit[..., 0] > 10) & is_ground).sum() > 30

    assert native.current_handle() == handle and gl.glGetError() == 0
    assert "arcade" not in sys.modules
    print(scene.backend)
    return kept


if __name__ == "__main__":
    check(sys.argv[1])
