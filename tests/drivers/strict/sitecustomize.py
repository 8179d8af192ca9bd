"""Makes Mesa behave as stricter drivers do. Put this folder on PYTHONPATH; the GL underneath is real.

A context reports exactly the version that was asked for, and cannot link a shader of a later one.
    STRICT_HIGHEST=4.1    Later versions are refused.
    STRICT_NO_LINK=regex  A shader whose code matches does not link.
    STRICT_RESET=file     Making this file resets the GPU: the context says so once, and draws no more.
"""

import ctypes
import importlib.util
import os
import re
import sys

MAJOR, MINOR, VERSION, GUILTY_RESET = 0x821B, 0x821C, 0x1F02, 0x8253
context = {"version": None, "is_lost": False}


def wrap(module, name):
    def replace(wrapper):
        real = getattr(module, name)
        setattr(module, name, lambda *arguments: wrapper(real, *arguments))

    return replace


def patch_creation(module, name, keys):
    @wrap(module, name)
    def create(real, *arguments):
        attributes = dict(zip(arguments[-1][::2], arguments[-1][1::2]))
        version = tuple(attributes[key] for key in keys)
        if version > tuple(map(int, os.environ.get("STRICT_HIGHEST", "9.9").split("."))):
            return None
        context.update(version=version, is_lost=False)
        return real(*arguments)


def patch_gl(gl):
    @wrap(gl, "glGetIntegerv")
    def get_integer(real, name, answer):
        real(name, answer)
        if name in (MAJOR, MINOR):
            place = ctypes.cast(ctypes.byref(getattr(answer, "_obj", answer)), ctypes.POINTER(ctypes.c_int))
            place[0] = context["version"][name == MINOR]

    @wrap(gl, "glGetString")
    def get_string(real, name):
        if name != VERSION:
            return real(name)
        context["text"] = ctypes.create_string_buffer(b"%d.%d Strict" % context["version"])
        return ctypes.cast(context["text"], ctypes.POINTER(ctypes.c_ubyte))

    @wrap(gl, "glShaderSource")
    def set_source(real, shader, count, texts, lengths):
        code = ctypes.cast(texts, ctypes.POINTER(ctypes.c_char_p))[0].decode()
        needed, refused = int(re.search(r"#version (\d+)", code)[1]), os.environ.get("STRICT_NO_LINK")
        if needed > 100 * context["version"][0] + 10 * context["version"][1] or (
            refused and re.search(refused, code)
        ):
            text = ctypes.c_char_p(
                code.replace("void main() {", "void refused(); void main() { refused();").encode()
            )
            texts, lengths = (
                ctypes.cast(ctypes.byref(text), ctypes.POINTER(ctypes.POINTER(ctypes.c_char))),
                None,
            )
        real(shader, count, texts, lengths)

    @wrap(gl, "glGetGraphicsResetStatus")
    def reset_status(real):
        if not os.path.exists(os.environ.get("STRICT_RESET", "")):
            return real()
        os.remove(os.environ["STRICT_RESET"])
        context["is_lost"] = True
        return GUILTY_RESET

    @wrap(gl, "glDrawArrays")
    def draw(real, *arguments):
        if not context["is_lost"]:
            real(*arguments)


PATCHES = {
    "pyglet.gl.gl": patch_gl,
    "pyglet.gl.glxext_arb": lambda module: patch_creation(
        module, "glXCreateContextAttribsARB", (0x2091, 0x2092)
    ),
    "pyglet.libs.egl.egl": lambda module: patch_creation(module, "eglCreateContext", (0x3098, 0x30FB)),
}


class PatchOnImport:
    def find_spec(self, name, path, target=None):
        if (patch := PATCHES.pop(name, None)) is None:
            return None
        spec = importlib.util.find_spec(name)
        run = spec.loader.exec_module
        spec.loader.exec_module = lambda module: (run(module), patch(module))
        return spec


sys.meta_path.insert(0, PatchOnImport())
