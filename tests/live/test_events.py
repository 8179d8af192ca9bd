"""What `fire` carries."""

import numpy as np
import pytest

import kinescene
from support import lit, particle, rgb

FLAT = {"space": "2d", "background": "black", "camera": {"height": 4, "target": [0, 0]}}


@pytest.fixture
def blast(play):
    def blast(backend, each=1, emitter=None, look=None, count=5000, **keys):
        emitter = {"bursts": [{"event": "hit", "count": each}], **(emitter or {})}
        effect = particle(count=count, emitter=emitter, **look or {})
        return play(backend, events=[{"name": "hit"}], effects=[effect], **keys)

    return blast


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_hundreds_in_one_step_each_land_at_their_own_place(blast, backend, space):
    run, places = blast(backend, 3, space=space), np.random.default_rng(1).uniform(-9, 9, (700, 3))
    for place in places:
        run.fire("hit", position=place)
    run.step()
    places[:, 2] *= space == "3d"
    assert run.read("p.position") == pytest.approx(places.repeat(3, axis=0), abs=1e-5)


def test_more_births_than_room_keep_the_last_events(blast, backend):
    run = blast(backend, 3, count=10)
    for x in range(9):
        run.fire("hit", (x, 0))
    run.step()
    assert sorted(run.read("p.position")[:, 0]) == [5, 6, 6, 6, 7, 7, 7, 8, 8, 8]


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, -2, 0), (0, 1, 0), (3, 0, 4)])
def test_direction_scale_and_velocity_carry_the_emitter(blast, backend, direction):
    run = blast(backend, emitter={"shape": "cone", "angle": 0, "speed": 2, "position": [0, 1, 0]})
    run.fire("hit", (5, 0, 0), velocity=(0, 0, 7), direction=direction, scale=3)
    run.step()
    way = np.divide(direction, np.linalg.norm(direction))
    velocity = 6 * way + (0, 0, 7)
    assert run.read("p.velocity")[0] == pytest.approx(velocity, abs=1e-3)
    assert run.read("p.position")[0] == pytest.approx((5, 0, 0) + 3 * way + velocity / 60, abs=1e-3)


def test_an_event_with_no_position_fires_where_its_emitter_follows(blast, backend):
    run = blast(backend, emitter={"follow": "a"}, anchors=[{"name": "a", "position": [4, 0, 0]}])
    run.fire("hit")
    run.fire("hit", (1, 0))
    run.step()
    assert run.read("p.position")[:, 0].tolist() == [4, 1]


@pytest.mark.parametrize(
    "look", [{"blend": "alpha"}, {}, {"blend": "alpha", "trail": {}}], ids=["alpha", "additive", "trail"]
)
def test_each_event_gives_its_own_colour_and_size(blast, backend, look):
    run = blast(backend, look={"color": "white", "size": 0.5, "softness": 0, **look}, **FLAT)
    run.fire("hit", (-1, 0), color="red")
    run.fire("hit", (1, 0), color=(0, 0, 255), scale=2)
    run.step()
    picture = run.picture((128, 128))
    assert rgb(picture, 32, 64)[:2] == [255, 0] and rgb(picture, 96, 64)[1:] == [0, 255]
    assert [np.ptp(lit(half, 128)[1]) + 1 for half in np.hsplit(picture, 2)] == pytest.approx([16, 32], abs=1)


def test_a_sub_emitter_keeps_its_parents_colour(play, backend):
    rocket = {"name": "a", "bursts": [{"event": "hit", "count": 1}], "lifetime": 0.05}
    effect = {"type": "particles", "count": 2, "color": "white", "size": 1, "softness": 0}
    effect["emitters"] = [rocket, {"parent": "a", "each": 1}]
    run = play(backend, events=[{"name": "hit"}], effects=[effect], **FLAT)
    run.fire("hit", (1, 0), color="lime")
    run.step(9)
    assert rgb(run.picture((64, 64)), 48, 32) == [0, 255, 0]


def test_a_bursts_formulas_read_their_own_event(blast, backend):
    run = blast(backend, "2 * event('hit').scale", {"velocity": "event('hit').color"})
    run.fire("hit", color="red")
    run.fire("hit", color="blue", scale=2)
    run.step()
    assert run.read("p.velocity") == pytest.approx(np.array([[1, 0, 0]] * 2 + [[0, 0, 2]] * 4), abs=1e-5)


def test_other_formulas_read_the_last_event(blast, backend):
    pull = {"type": "field", "formula": "event('hit').position * (since('hit') < 0.5 ? 1 : 0)"}
    run = blast(backend, forces=[pull])
    run.step(5)
    run.fire("hit", (9, 9))
    run.fire("hit", (2, 0))
    run.step(60)
    assert run.read("p.velocity")[0] == pytest.approx([1, 0, 0], abs=1e-4)


HEARERS = """
from kinescene import Effect

class Hearer(Effect):
    heard = []

    def on_events(self, events):
        self.heard += [(event.name, event.position, event.scale) for event in events]

class OldHearer(Effect):
    heard = []

    def on_event(self, name, time):
        self.heard.append((name, time))
"""


def test_plugins_hear_what_is_carried(play, tmp_path):
    (tmp_path / "hearers.py").write_text(HEARERS)
    effects = [{"type": "hearer"}, {"type": "old_hearer"}]
    run = play("cpu", plugins=[tmp_path], events=[{"name": "hit"}], effects=effects)
    run.step(30)
    run.fire("hit", (1, 2), scale=3)
    run.step()
    heard = [each.plugin.heard for each in run._simulation.running.effects]
    assert heard == [[("hit", (1, 2, 0), 3)], [("hit", 0.5)]]


@pytest.mark.parametrize(
    ("name", "carried", "message"),
    [
        ("hti", {}, "did you mean 'hit'"),
        ("hit", {"position": (1,)}, "position takes two or three finite numbers"),
        ("hit", {"position": "12"}, "position takes"),
        ("hit", {"velocity": (0, float("nan"))}, "velocity takes"),
        ("hit", {"color": "rde"}, "did you mean 'red'"),
        ("hit", {"scale": -1}, "cannot be negative"),
    ],
)
def test_a_wrong_event_is_refused(blast, name, carried, message):
    run = blast("cpu")
    with pytest.raises(kinescene.KinesceneError, match=message):
        run.fire(name, **carried)
    run.step()
    assert not len(run.read("p.age"))
