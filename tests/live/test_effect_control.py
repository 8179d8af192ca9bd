"""Starting, stopping, pausing and slowing one effect."""

import numpy as np
import pytest

import kinescene
from support import FLOOR, GRAVITY, lit, particle

EVERY_KIND = {
    "particles": particle(count=99, lifetime=1, emitter={"rate": 90, "spread": 1, "position": [0, 3, 0]}),
    "boids": {"type": "boids", "count": 9},
    "cloth": {"type": "cloth", "resolution": 4, "position": [0, 3, 0], "pins": ["top-left"]},
    "bodies": {"type": "bodies", "bodies": [{"position": [0, 3, 0], "spin": [9, 9, 9]}]},
    "ribbons": {"type": "ribbons", "strips": 2, "anchors": 4},
}


@pytest.fixture(params=EVERY_KIND)
def start(request, play, backend):
    def start(rate=60, **keys):
        effects = [EVERY_KIND[request.param] | {"name": "p", **keys}, particle(name="other")]
        return play(backend, rate=rate, forces=[GRAVITY], colliders=[FLOOR], effects=effects)

    return start


def after(run, steps):
    run.step(steps)
    return run.read("p.position")


def test_a_paused_effect_holds_still_and_then_goes_on_as_it_would_have(start):
    run = start()
    held = after(run, 10)
    run.effect("p").pause()
    assert run.effect("p").is_paused and np.array_equal(after(run, 7), held)
    run.effect("p").resume()
    assert after(run, 10) == pytest.approx(after(start(), 20), abs=1e-5)
    assert run.read("other.age") == pytest.approx(27 / 60)


def test_half_speed_is_half_the_step(start):
    run = start()
    run.effect("p").speed = 0.5
    assert after(run, 20) == pytest.approx(after(start(rate=120), 20), abs=1e-4)


def test_prewarm_starts_it_as_if_it_had_been_playing(start):
    assert after(start(prewarm=0.25), 5) == pytest.approx(after(start(), 20), abs=1e-5)


def test_it_waits_to_be_started_and_restarts_alike(start):
    run, expected = start(autostart=False), after(start(), 10)
    assert not len(after(run, 7)) and run.effect("p").is_finished
    for verb in ("start", "restart"):
        getattr(run.effect("p"), verb)()
        assert after(run, 10) == pytest.approx(expected, abs=1e-5)
    run.effect("p").stop(clear=True)
    assert not len(after(run, 1))


def test_a_formula_of_time_goes_by_the_effects_own_clock(play, backend):
    emitter = {"rate": 60, "position": "vec3(t, 0, 0)", "inherit": 1}
    run = play(backend, effects=[particle(count=99, emitter=emitter, time_scale="t < 0.5 ? 2 : 0")])
    assert np.abs(after(run, 60) - (1, 0, 0)).max() < 1e-4 and len(run.read("p.age")) == 60


def test_a_slowed_effect_seeks_exactly(play, backend):
    run = play(
        backend,
        duration=3,
        effects=[EVERY_KIND["particles"] | {"time_scale": "1 + sin(5 * t)", "prewarm": 0.3}],
    )
    played = after(run, 80)
    for _ in range(2):
        run.step(3)
        run.seek(80 / 60)
        assert np.array_equal(run.read("p.position"), played)


def test_stopped_particles_play_out_and_it_is_heard_once(play, backend):
    run, heard = play(backend, background="black", effects=[EVERY_KIND["particles"] | {"lifetime": 0.5}]), []
    sparks = run.effect("p")
    sparks.on("finished", lambda name: heard.append((name, run.time)))
    run.step(60)
    sparks.stop()
    assert len(after(run, 15)) == pytest.approx(22.5, abs=1) and not sparks.is_finished
    run.step(60)
    assert heard == [("p", pytest.approx(1.5, abs=0.06))] and not len(lit(run.picture((32, 32)))[0])
    sparks.start()
    assert len(after(run, 10)) == 15


def test_starting_again_keeps_the_living(play, backend):
    run = play(backend, effects=[particle(count=99, emitter={"bursts": [{"count": 5}]})])
    run.effect("p").stop()
    run.effect("p").start()
    assert len(after(run, 1)) == 10


def test_a_listener_may_restart_its_effect_and_can_leave(play):
    run, times = play("cpu", effects=[particle(end=0.25)]), []
    leave = run.effect("p").on("finished", lambda name: (times.append(run.time), run.effect(name).start()))
    run.step(40)
    leave()
    run.step(40)
    assert times == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda run: run.effect("pp"), "did you mean 'p'"),
        (lambda run: run.effect("p").on("collision", print), "reports no 'collision'"),
        (lambda run: run.effect("p").on("finished", None), "a listener is a function"),
        (lambda run: setattr(run.effect("p"), "speed", 11), "at most 10"),
        (lambda run: setattr(run.effect("p"), "time_scale", 2), "set its `speed`"),
        (lambda run: run.seek("0:01"), "a number of seconds"),
        (lambda run: run.picture((0, 0)), "width and height"),
        (lambda run: run.effect("p").puase(), "did you mean 'pause'"),
    ],
)
def test_mistakes_are_named(play, act, message):
    with pytest.raises((kinescene.KinesceneError, AttributeError), match=message):
        act(play("cpu", effects=[particle()]))


@pytest.mark.parametrize("rate", [30, 120])
def test_an_effect_that_was_started_again_keeps_its_span_when_the_rate_changes(play, rate):
    scene = play("cpu", effects=[particle(end=0.5)])
    scene.step(60)
    scene.effect("p").restart()
    scene.set("rate", rate)
    scene.step(rate // 2 - 1)
    assert len(scene.read("p.position")) == 1
    scene.step()
    assert scene.effect("p").is_finished
