"""What `View` and `Canvas` promise a plugin."""

import numpy as np
import pytest

from kinescene import KinesceneError, Mesh, Texture

pytestmark = pytest.mark.parametrize("backend", ["compute"])

DELAY = """
from kinescene import Post

class Delay(Post):
    kept, level = None, 0.0

    def apply(self, picture, canvas):
        self.level = 1 - self.level
        now = canvas.filter("level.glsl", level=self.level)
        before, self.kept = self.kept or now, now
        return canvas.filter("copy.glsl", picture=before)
"""
MISTAKES = {
    r"range\(0, 4, 2\) is not a run": lambda view, points: view.points(points, span=range(0, 4, 2)),
    r"range\(2, 9\) is not a run": lambda view, points: view.meshes(points, Mesh.cube(), span=range(2, 9)),
    "'alpha' or None, not 'add'": lambda view, points: view.meshes(points, Mesh.cube(), blend="add"),
    "'alpha' or None, not 'solid'": lambda view, points: view.surface("any.glsl", 3, blend="solid"),
    "'points', not 'quads'": lambda view, points: view.surface("any.glsl", 4, primitive="quads"),
    "'solid', not 'add'": lambda view, points: view.picture(
        Texture(np.ones((1, 1))), (0, 0, 1, 1), blend="add"
    ),
    "'arrows', not 'line'": lambda view, points: view.vectors(points, style="line"),
    "limit is 1 or more": lambda view, points: view.vectors(points, limit=0),
}


def test_a_picture_that_a_post_step_keeps_lasts_through_the_next_frame(play, backend, tmp_path):
    (tmp_path / "delay.py").write_text(DELAY)
    (tmp_path / "level.glsl").write_text("uniform float level; vec4 shade(vec2 uv) { return vec4(level); }")
    (tmp_path / "copy.glsl").write_text('#include "render/flat/picture.glsl"')
    run = play(backend, plugins=[tmp_path], post=[{"type": "delay"}])
    assert [run.picture((4, 4))[0, 0, 0] for _ in range(5)] == [255, 255, 0, 255, 0]


def test_sorting_a_span_that_changes_holds_no_more_memory(bench):
    points, painter = bench.stage.points(100), bench.run._simulation.running.effects[0].painter
    held = []
    for first in range(5):
        span = range(first, first + 50)
        bench.effect.on_draw = lambda view, span=span: view.points(points, sort=True, span=span)
        bench.run.picture((4, 4))
        held.append(painter.nbytes)
    assert held[4] == held[1] > 0


def test_a_wrong_word_or_span_is_named(bench):
    points, view = bench.stage.points(4), bench.run._simulation.running.effects[0].view
    for message, mistake in MISTAKES.items():
        with pytest.raises(KinesceneError, match=message):
            mistake(view, points)
