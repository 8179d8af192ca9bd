"""What is moved from outside has a velocity, and a jump is not a movement."""

import numpy as np
import pytest

import kinescene
from support import GRAVITY, lit, particle

SLIDER = """
from kinescene import Input

class Slider(Input):
    def update(self, tick):
        self.value = 3 * (tick.time + tick.dt)
"""


@pytest.fixture(params=["set", "input"])
def slide(request, play, tmp_path):
    """Start the scene that `keys(position)` gives, and move the value at `key` along x at 3 m/s."""

    def slide(backend, key, keys, steps=30):
        (tmp_path / "plugins").mkdir()
        (tmp_path / "plugins/slider.py").write_text(SLIDER)
        position = [0, 0, 0] if request.param == "set" else "vec3(input('slider'), 0, 0)"
        run = play(backend, plugins=[tmp_path / "plugins"], inputs=[{"type": "slider"}], **keys(position))
        for step in range(steps):
            if request.param == "set":
                run.set(key, (3 * (step + 1) / 60, 0, 0))
            run.step()
        return run

    return slide


def stream(position, count=3000, **emitter):
    return particle(count=count, emitter={"rate": count, "position": position, **emitter})


def test_a_moved_emitter_leaves_no_beads(slide, backend):
    run = slide(backend, "p.emitter.position", lambda position: {"effects": [stream(position)]})
    xs = np.sort(run.read("p.position")[:, 0])[50:]  # In the first step it jumps into place.
    assert len(xs) == 1450 and np.diff(xs) == pytest.approx(0.001, abs=1e-4)


def test_a_moved_emitter_passes_on_its_speed(slide, backend):
    run = slide(backend, "p.emitter.position", lambda position: {"effects": [stream(position, inherit=1)]})
    assert np.abs(run.read("p.velocity")[50:] - (3, 0, 0)).max() < 1e-3


@pytest.mark.parametrize("space", ["2d", "3d"])
@pytest.mark.parametrize("thrown", ["particle", "body"])
def test_a_moved_paddle_throws_things(slide, backend, space, thrown):
    def keys(position):
        paddle = {"type": "box", "name": "paddle", "size": [0.1, 2, 2], "position": position, "bounce": 1}
        ball = {"shape": "sphere", "radius": 0.1, "position": [0.93, 0, 0]}
        effect = (
            particle((0.83, 0, 0))
            if thrown == "particle"
            else {"type": "bodies", "name": "p", "bodies": [ball]}
        )
        return {"space": space, "colliders": [paddle], "effects": [effect]}

    assert slide(backend, "paddle.position", keys).read("p.velocity")[0] == pytest.approx([6, 0, 0], abs=0.2)


def test_a_moved_anchor_and_a_moved_pin_have_a_velocity(slide, backend):
    def keys(position):
        cloth = {"type": "cloth", "resolution": 3, "pins": [{"at": "top", "follow": "hand"}]}
        return {"anchors": [{"name": "hand", "position": position}], "effects": [cloth]}

    run = slide(backend, "hand.position", keys)
    assert run.read("cloth.velocity")[1] == pytest.approx([3, 0, 0], abs=0.01)
    assert run.read("cloth.position")[1] == pytest.approx([1.5, 0, 0], abs=1e-3)


def test_a_frame_of_several_steps_shares_out_what_was_set(play, backend):
    run = play(backend, rate=240, effects=[stream([0, 0, 0], inherit=1)])
    run.step()
    for frame in range(20):
        run.set("p.emitter.position", (3 * (frame + 1) / 60, 0, 0))
        run.update(1 / 60)
    assert np.abs(run.read("p.velocity")[20:] - (3, 0, 0)).max() < 1e-3


@pytest.mark.parametrize("inherit", [0, 1])
@pytest.mark.parametrize(
    "position",
    [
        {"keys": [[0, [0, 0, 0], "step"], [0.5, [5, 0, 0]]]},
        {"keys": [[0, [0, 0, 0], "step"], [0.506, [5, 0, 0]]]},
        "vec3(t < 0.51 ? 0 : 5, 0, 0)",
    ],
    ids=["between steps", "inside a step", "formula"],
)
@pytest.mark.parametrize("through", ["itself", "an anchor"])
def test_a_scripted_jump_leaves_nothing_in_between(play, backend, position, inherit, through):
    own = stream(position) if through == "itself" else stream([0, 0, 0], follow="a")
    own["emitter"]["inherit"] = inherit
    run = play(backend, anchors=[{"name": "a", "position": position}], effects=[own])
    run.step(45)
    xs = run.read("p.position")[:, 0]
    assert set(xs.round(3)) == {0, 5} and (xs == 0).sum() == pytest.approx(1515, abs=20)


@pytest.mark.parametrize(("to", "jump"), [(5, False), (0.1, True)], ids=["sudden", "declared"])
def test_a_live_jump_leaves_nothing_in_between(play, backend, to, jump):
    run = play(backend, effects=[stream([0, 0, 0], inherit=1, per_meter=100)])
    run.step(5)
    run.set("p.emitter.position", (to, 0, 0), jump=jump)
    run.step(5)
    assert run.read("p.position")[:, 0] == pytest.approx([0] * 250 + [to] * 250)


def test_jump_speed_says_what_is_sudden(play):
    run = play("cpu", jump_speed=1000, effects=[stream([0, 0, 0], inherit=1)])
    run.step(5)
    run.set("p.emitter.position", (5, 0, 0))
    run.step()
    assert run.read("p.velocity")[-1] == pytest.approx([300, 0, 0])


def test_a_collider_that_jumps_throws_nothing(play, backend):
    place = {"keys": [[0, [0, 0, 0], "step"], [0.1, [5, 0, 0]]]}
    run = play(backend, colliders=[{"type": "box", "position": place}], effects=[particle((2, 0, 0))])
    run.step(12)
    assert run.read("p.position").tolist() == [[2, 0, 0]]


def test_a_cloth_goes_with_pins_that_jump(play, backend):
    cloth = {"type": "cloth", "resolution": 5, "pins": [{"at": "top"}]}
    run = play(backend, forces=[GRAVITY], effects=[cloth])
    run.step(10)
    before = run.read("cloth.position")
    run.set("cloth.pins.0.offset", (9, 0, 0))
    run.step(2)
    assert run.read("cloth.position") == pytest.approx(before + np.array([9, 0, 0]), abs=0.02)


def test_the_camera_may_read_an_input(play, backend, tmp_path):
    (tmp_path / "slider.py").write_text(SLIDER)
    camera = {"position": ["input('slider')", 0, 6], "target": ["input('slider')", 0, 0]}
    keys = {"camera": camera, "background": "black", "inputs": [{"type": "slider"}]}
    run = play(backend, plugins=[tmp_path], effects=[particle(velocity=(3, 0, 0), size=0.5)], **keys)
    for _ in range(2):
        assert lit(run.picture((65, 65)))[0].mean() == pytest.approx(32, abs=0.5)
        run.step(20)


@pytest.mark.parametrize("fps", [45, 50, 75, 120, 144, "uneven"])
def test_a_velocity_is_right_at_any_frame_rate(play, fps, monkeypatch):
    import arcade

    monkeypatch.setattr("kinescene.runtime.clock.MAX_CATCH_UP", 1e6)  # Or a busy machine would drop steps.
    frames = (
        np.random.default_rng(0).uniform(0.008, 0.025, 40)
        if fps == "uneven"
        else np.full(fps // 2 + 9, 1 / fps)
    )
    paddle = {"type": "box", "name": "paddle", "size": 0.2, "position": [0, 5], "bounce": 1}
    effects = [stream([0, 0], inherit=1), *(particle((1, y, 0), name=f"at{y}") for y in (5, 9))]
    run = play("cpu", space="2d", colliders=[paddle], effects=effects)
    layer, bat = kinescene.Layer(run, 100), arcade.SpriteSolidColor(20, 20, 0, 900)
    layer.add_colliders([bat], bounce=1)
    for seconds, x in zip(frames, 4 * np.cumsum(frames)):
        run.set("p.emitter.position", (x, 0))
        run.set("paddle.position.x", x)
        bat.center_x = 100 * x
        layer.update(seconds)
    assert np.abs(run.read("p.velocity")[200:, 0] - 4).max() < 0.01
    assert [run.read(f"at{y}.velocity")[0, 0] for y in (5, 9)] == pytest.approx([8, 8], abs=0.02)
    for _ in range(9):
        layer.update(frames[0])
    assert run.read("p.position")[-1, 0] == pytest.approx(x) and abs(run.read("p.velocity")[-1, 0]) < 1e-6
