"""`--quality auto`, against made-up machines and in a real window."""

import re

import numpy as np
import pytest
from PIL import Image

from desktop import wait_for, window
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.scene.description import source_of
from kinescene.scene.loader import validate
from kinescene.window.governor import FEWEST, SHARPNESSES, Cost, Governor


def settle(cost_of, governor=None, counts=1.0, noise=0.0, seed=0, **options):
    """Gives the resolution and the counts after each of many frames."""
    governor, random, history = governor or Governor(), np.random.default_rng(seed), []
    for _ in range(200):
        cost = np.array(cost_of(governor.sharpness**2, counts)) * random.uniform(1 - noise, 1 + noise, 2)
        counts = governor.hear(Cost(*cost), counts, **options)
        history.append((governor.sharpness, counts))
    return history


def test_a_scene_that_keeps_time_is_left_alone():
    assert set(settle(lambda pixels, counts: (0.7, 0.25 * pixels))) == {(1, 1)}


@pytest.mark.parametrize("seed", range(20))
def test_a_slow_scene_comes_to_keep_time_and_then_stays_as_it_is(seed):
    stepping, by_pixel, by_point = np.random.default_rng(seed).uniform(0, [3, 2.5, 1])

    def cost_of(pixels, counts):
        return stepping * counts, by_pixel * pixels + by_point * counts

    history = settle(cost_of, noise=0.03, seed=seed)
    sharpness, counts = history[-1]
    assert 0.5 < sum(cost_of(sharpness**2, counts)) < 1.05
    assert len(set(history[100:])) <= 2 and len({counts for _, counts in history}) <= 4


def test_pixels_go_before_points_and_come_back():
    governor = Governor()
    assert settle(lambda pixels, counts: (0.1 * counts, 2 * pixels), governor)[-1] == (0.6, 1)
    assert settle(lambda pixels, counts: (0.1 * counts, 0.5 * pixels), governor)[-1] == (1, 1)


def test_slow_steps_cost_points_and_not_pixels():
    assert settle(lambda pixels, counts: (2 * counts, 0.2 * pixels))[-1] == (1, 0.25)
    assert settle(lambda pixels, counts: (2 * counts, 0.2 * pixels), may_cut=False)[-1] == (1, 1)


def test_a_cut_that_gains_nothing_is_undone():
    assert settle(lambda pixels, counts: (2, 0.2 * pixels))[-1] == (1, 1)


def test_it_has_floors():
    assert settle(lambda pixels, counts: (9 * counts, 900 * pixels))[-1] == (SHARPNESSES[-1], FEWEST)
    assert settle(lambda pixels, counts: (0, 900 * pixels), Governor(rows=360))[-1][0] == 0.85


def test_one_slow_frame_changes_nothing():
    frames = iter([(9, 9) if k % 7 == 2 else (0.2, 0.2) for k in range(200)])
    assert set(settle(lambda pixels, counts: next(frames))) == {(1, 1)}


def test_it_never_changes_a_render(cli, write, tmp_path):
    path = write(effects=[{"type": "particles", "count": 500, "emitter": {"rate": 500}}])
    for quality in ("auto", "high"):
        assert cli("render", path, "--out", f"{quality}.png", "--size", "48x27", "--quality", quality)[0] == 0
    assert np.array_equal(*(np.asarray(Image.open(tmp_path / f"{name}.png")) for name in ("auto", "high")))


SLEEPER = """
import time
from kinescene import Effect, EffectParams, Field

class Sleeper(Effect):
    class Params(EffectParams):
        count: int = Field(1000, "Each takes 0.05 ms to step.")

    def setup(self, stage):
        print("count", self.params.count, flush=True)

    def step(self, tick):
        time.sleep(self.params.count * 5e-5)

    def draw(self, view):
        print("width", view.camera.size[0], flush=True)
        time.sleep(view.camera.size[0] * view.camera.size[1] * 4e-7)
"""


@pytest.mark.slow
def test_a_window_lowers_counts_and_resolution_and_still_fills_the_screen(write, tmp_path):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    path = write(background="red", effects=[{"type": "sleeper"}])
    with window(tmp_path, path, "--plugins", tmp_path, "--quality", "auto") as shown:

        def last(word):
            return int(([9999] + re.findall(rf"{word} (\d+)\n", shown.log.read_text("utf-8")))[-1])

        wait_for(lambda: last("count") < 200 and last("width") < 500, "a lower quality")
        assert shown.screen()[-3, -3].tolist() == [255, 0, 0]
        path.write_text(path.read_text("utf-8").replace("red", "blue"))
        wait_for(lambda: shown.screen()[-3, -3].tolist() == [0, 0, 255], "the reload")
        assert shown.log.read_text("utf-8").count("count 1000") == 1
        shown.quit()


@pytest.mark.parametrize(
    ("words", "holds"),
    [
        (["fountain"], True),
        (["fountain", "--quality", "1"], False),
        (["own"], False),
        (["own", "--quality", "auto"], True),
    ],
)
def test_it_is_the_default_for_the_gallery_alone(cli, write, monkeypatch, words, holds):
    seen = []
    monkeypatch.setattr("kinescene.cli.run.has_display", lambda: True)
    monkeypatch.setattr(
        "kinescene.cli.run.open_window",
        lambda manager, *_, **__: seen.append(manager.loader.holds_frame_rate),
    )
    cli("run", *(write(background="red") if word == "own" else word for word in words))
    assert seen == [holds]


def test_a_playing_liquid_takes_a_lower_quality(write):
    path = write(effects=[{"type": "liquid", "spacing": 0.05, "fill": {"size": [0.4, 0.4, 0.4]}}])
    loader = SceneLoader("cpu")
    simulation = loader.start(scene := loader.read_all([path])[0])
    document, catalog, _ = source_of(scene)
    assert simulation.readout.counts() == {"liquid": 8**3}
    with simulation.lifecycle.trying(validate(document.copy(), catalog, 1 / 8), frozenset(), ()):
        simulation.step()
    assert simulation.readout.counts() == {"liquid": 4**3}
