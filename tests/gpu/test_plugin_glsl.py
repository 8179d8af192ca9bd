"""Valid GLSL that a plugin may write, and values that do not fit it."""

import numpy as np
import pytest

from kinescene import KinesceneError
from support import particle

pytestmark = pytest.mark.every_backend

FORCE = """
from kinescene import Force, ForceParams

class Push(Force):
    shader = "push.glsl"

    class Params(ForceParams):
        gain: float = 1
"""
OWN_NAMES = """
precision highp float;
uniform highp float gain;
#define DOUBLED (2.0 * gain)
struct Lever { float gain, arms[2]; };
float/* scratch */sum;
{}

vec3
helper(Lever lever) { return vec3(lever.gain + lever.arms[1], sum, 0.0); }

vec3 acceleration(Probe point) {
    sum = DOUBLED;
    return helper(Lever(gain, float[2](0.0, 1.0)));
}
"""
INITIALISED = "uniform vec2 first = vec2(1.0, PI), second = vec2(0.0); float kept = max(1.0, PI), more[2];"


@pytest.mark.parametrize(("count", "more"), [(2, INITIALISED), (9, "")])
def test_copies_of_a_force_keep_their_own_names(play, tmp_path, count, more):
    (tmp_path / "push.py").write_text(FORCE)
    (tmp_path / "push.glsl").write_text(OWN_NAMES.replace("{}", more))
    forces = [{"type": "push", "name": f"push{k}", "gain": k} for k in range(count)]
    run = play(plugins=[tmp_path], forces=forces, effects=[particle()])
    run.step()
    total = sum(range(count))
    assert run.read("p.velocity")[0] * 60 == pytest.approx([total + count, 2 * total, 0], abs=1e-4)


@pytest.mark.parametrize("backend", ["compute"])
def test_a_uniform_takes_only_whole_elements(bench):
    kernel = bench.kernel(
        "uniform mediump mat3 turn; uniform vec3 ways[2]; uniform int k;"
        "void update(inout Point p) { p.position = turn * ways[k]; }",
        None,
    )
    points, good = bench.stage.points(1), {"turn": 2 * np.eye(3), "ways": ((0, 0, 0), (1, 2, 3)), "k": 1}
    for name, value in [("turn", np.eye(4)), ("k", np.inf), *[("ways", ((1, 2), (3, 4)))] * 2]:
        with pytest.raises(KinesceneError, match=f"uniform '{name}' cannot take"):
            kernel(points, **good | {name: value})
    kernel(points, **good)
    assert points.read("position").tolist() == [[2, 4, 6]]


@pytest.mark.parametrize("name", ["sprite.vert", "surface.vert", "unpainted.glsl", "present.glsl"])
def test_a_render_shader_is_found_without_its_subfolder(name):
    from kinescene.gpu.glsl.source import ShaderFiles

    found = ShaderFiles().find(f"render/{name}")
    assert (found.parents[1].name, found.name) == ("render", name)
