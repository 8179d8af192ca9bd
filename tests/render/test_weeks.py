"""Looks that move as evenly after a month as at the start."""

import numpy as np
import pytest

DOT = {"type": "particles", "count": 1, "size": 1}
QUAD = DOT | {"mesh": "quad", "facing": "camera"}
TWO_PI = "6.283185307"


@pytest.mark.parametrize(
    "keys",
    [
        {"effects": [DOT | {"color": "hsv(vec3(t + seed, 1, 1))"}]},
        {"effects": [QUAD | {"angle": "90 * t"}]},
        {"effects": [QUAD | {"angle": "90 * (t + seed)"}]},
        {"effects": [QUAD | {"angle": {"by": "seed", "values": ["90 * t", "90 * t + 30"]}}]},
        {"backdrop": {"shader": "b.glsl"}},
    ],
)
def test_each_frame_is_as_it_was_a_month_before(play, gl_backend, tmp_path, keys):
    shader = (
        f"void mainImage(out vec4 c, in vec2 f) {{ c = vec4(vec3(0.5 + 0.1 * sin({TWO_PI} * iTime)), 1.0); }}"
    )
    (tmp_path / "b.glsl").write_text(shader)
    films = []
    for days in (0, 30):
        scene = play(gl_backend, space="2d", camera={"height": 2}, **keys)
        scene._simulation.skip_to(days * 86400 * 60)
        films.append(np.array([scene.step() or scene.picture((48, 48)) for _ in range(6)], int))
    assert np.diff(films[1], axis=0).any(axis=(1, 2, 3)).all()
    assert np.quantile(np.abs(films[1] - films[0]), 0.999) <= 2
