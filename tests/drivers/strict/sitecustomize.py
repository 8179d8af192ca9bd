"""Makes Mesa behave as stricter drivers do. Put this folder on PYTHONPATH; the GL underneath is real.

A context reports exactly the version that was asked for, and cannot link a shader of a later one.
    STRICT_HIGHEST=4.1    Later versions are refused.
    STRICT_NO_LINK=regex  A shader whose code matches does not link.
    STRICT_RESET=file     Making this file resets the GPU: the context says so once, and draws no more.
    STRICT_CRASH=regex    A shader whose code matches crashes the process.
    STRICT_HANG=regex     A shader whose code matches never finishes compiling.
    STRICT_BREAK=old=>new Every shader has this text replaced.
    STRICT_POISON=1       New buffers and textures hold NaNs, and so does whatever is fetched from outside one.
    STRICT_INEXACT=1      Division is a last place out, cross products are fused, and points end at 64 pixels.
"""

import ctypes
import importlib.util
import os
import re
import struct
import sys
import time

import hostile_glsl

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


def matches(variable, code):
    return variable in os.environ and re.search(os.environ[variable], code)


def poison_new_memory(gl):
    """llvmpipe hands out zeros, and a real GPU whatever its last user left."""
    nan = struct.pack("<I", 0x7FC01234)

    @wrap(gl, "glBufferData")
    def fill_buffer(real, target, size, data, usage):
        real(target, size, nan * (size // 4 + 1) if data is None else data, usage)

    def fill_texture(real, target, *arguments):
        real(target, *arguments)
        if real is not multisampled and arguments[-1] is not None:
            return
        name, is_depth = gl.GLint(), gl.GLint()
        binding = {gl.GL_TEXTURE_2D: "2D", gl.GL_TEXTURE_2D_ARRAY: "2D_ARRAY"}.get(target, "2D_MULTISAMPLE")
        gl.glGetIntegerv(getattr(gl, f"GL_TEXTURE_BINDING_{binding}"), name)
        gl.glGetTexLevelParameteriv(target, 0, gl.GL_TEXTURE_DEPTH_SIZE, is_depth)
        layout, texel = (gl.GL_DEPTH_COMPONENT, bytes(4)) if is_depth.value else (gl.GL_RGBA, nan * 4)
        is_integer = real is not multisampled and arguments[-3] == gl.GL_RGBA_INTEGER
        form = (gl.GL_RGBA_INTEGER, gl.GL_INT) if is_integer else (layout, gl.GL_FLOAT)
        gl.glClearTexImage(name.value, 0, *form, texel)

    multisampled = gl.glTexImage2DMultisample
    for name in ("glTexImage2D", "glTexImage3D", "glTexImage2DMultisample"):
        wrap(gl, name)(fill_texture)


def patch_gl(gl):
    @wrap(gl, "glGetIntegerv")
    def get_integer(real, name, answer):
        place = ctypes.cast(ctypes.byref(getattr(answer, "_obj", answer)), ctypes.POINTER(ctypes.c_int))
        real(name, answer if isinstance(answer, ctypes.POINTER(ctypes.c_int)) else place)
        if name in (MAJOR, MINOR):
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
        if not (version := re.search(r"#version (\d+)", code)):
            return real(shader, count, texts, lengths)
        if matches("STRICT_CRASH", code):
            os.abort()
        if matches("STRICT_HANG", code):
            time.sleep(3600)
        highest = 100 * context["version"][0] + 10 * context["version"][1]
        if int(version[1]) > highest or matches("STRICT_NO_LINK", code):
            code = code.replace("void main() {", "void refused(); void main() { refused();")
        if "STRICT_BREAK" in os.environ:
            code = code.replace(*os.environ["STRICT_BREAK"].split("=>"))
        for name, rewrite in (("POISON", hostile_glsl.poisoned), ("INEXACT", hostile_glsl.inexact)):
            if f"STRICT_{name}" in os.environ and "//@" in code:  # Kinescene's own have these marks.
                code = rewrite(code)
        text = ctypes.pointer(ctypes.c_char_p(code.encode()))
        real(shader, count, ctypes.cast(text, ctypes.POINTER(ctypes.POINTER(ctypes.c_char))), None)

    if "STRICT_POISON" in os.environ:
        poison_new_memory(gl)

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
