"""llvmpipe needs no barriers, so they are audited instead: against what the driver says is bound at each pass."""

import ctypes
from contextlib import contextmanager

import pytest

import kinescene
from kinescene.gpu.context import current_device
from support import HAS_COMPUTE

pytestmark = pytest.mark.skipif(not HAS_COMPUTE, reason="only compute shaders need barriers")
LAUNCHES = ["glDispatchCompute", "glDispatchComputeIndirect", "glDrawArrays"]
LAUNCHES += ["glDrawArraysInstanced", "glDrawElementsInstanced"]


def number(query, *arguments):
    query(*arguments, value := ctypes.c_int())
    return value.value


def buffers_in_use(gl):
    """Those that the current program samples, and those of its storage blocks."""
    program, sampled = number(gl.glGetIntegerv, gl.GL_CURRENT_PROGRAM), set()
    was_active, name = number(gl.glGetIntegerv, gl.GL_ACTIVE_TEXTURE), ctypes.create_string_buffer(256)
    for index in range(number(gl.glGetProgramiv, program, gl.GL_ACTIVE_UNIFORMS)):
        gl.glGetActiveUniform(program, index, 256, None, ctypes.c_int(), kind := ctypes.c_uint(), name)
        if kind.value in (gl.GL_SAMPLER_BUFFER, gl.GL_INT_SAMPLER_BUFFER, gl.GL_UNSIGNED_INT_SAMPLER_BUFFER):
            unit = number(gl.glGetUniformiv, program, gl.glGetUniformLocation(program, name))
            gl.glActiveTexture(gl.GL_TEXTURE0 + unit)
            store = gl.GL_TEXTURE_BUFFER_DATA_STORE_BINDING
            sampled.add(number(gl.glGetTexLevelParameteriv, gl.GL_TEXTURE_BUFFER, 0, store))
    gl.glActiveTexture(was_active)
    blocks = number(gl.glGetProgramInterfaceiv, program, gl.GL_SHADER_STORAGE_BLOCK, gl.GL_ACTIVE_RESOURCES)
    stored = {number(gl.glGetIntegeri_v, gl.GL_SHADER_STORAGE_BUFFER_BINDING, k) for k in range(blocks)}
    return sampled - {0}, stored


@contextmanager
def audit(*, drops_barriers=False):
    """Gives a list with an entry for each pass or copy: the buffers that it used while a store to them was in flight."""
    current_device()
    from pyglet import gl

    from kinescene.gpu.driver import hot

    in_flight, found = set(), []

    def look(name):
        if name == "glMemoryBarrier":
            in_flight.intersection_update(in_flight if drops_barriers else ())
            return
        if name in LAUNCHES:
            used, stored = buffers_in_use(gl)
            used |= (
                {number(gl.glGetIntegerv, gl.GL_DISPATCH_INDIRECT_BUFFER_BINDING)}
                if "Indirect" in name
                else set()
            )
        else:
            ends = [gl.GL_COPY_WRITE_BUFFER, *[gl.GL_COPY_READ_BUFFER] * ("Copy" in name)]
            used, stored = {number(gl.glGetIntegerv, end) for end in ends}, set()
        found.append(in_flight & (used | stored))
        in_flight.update(stored)

    def watched(name, function):
        return lambda *arguments: (look(name), function(*arguments))[1]

    names = [*LAUNCHES, "glMemoryBarrier", "glCopyBufferSubData", "glClearBufferData"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            hot, "glUseProgram", lambda name, use=hot.glUseProgram: use(name)
        )  # Tapes are then written anew.
        for module, name in (
            (module, name) for module in (gl, hot) for name in names if hasattr(module, name)
        ):
            patch.setattr(module, name, watched(name, getattr(module, name)))
        yield found


def audited(name, **keys):
    scene = kinescene.load(name, backend="compute")
    with audit(**keys) as found:
        for _ in range(4):
            scene.step()
            scene.picture((64, 36))
    return found


@pytest.mark.parametrize(
    "name",
    ["fountain", *(pytest.param(name, marks=pytest.mark.slow) for name in ("flock", "net", "ink", "fox"))],
)
def test_nothing_uses_a_buffer_until_a_barrier_follows_its_store(name):
    found = audited(name)
    assert len(found) > 20 and not any(found)


def test_the_audit_sees_a_missing_barrier():
    assert any(audited("fountain", drops_barriers=True))
