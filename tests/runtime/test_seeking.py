import pytest

from kinescene.runtime.running.checkpoints import Checkpoints
from kinescene.runtime.seeking import seek
from support import FLOOR, GRAVITY

EFFECTS = [
    {
        "type": "particles",
        "count": 300,
        "lifetime": 1,
        "trail": {},
        "emitter": {"rate": "77 + 50 * sin(t)", "spread": 2},
    },
    {"type": "boids", "count": 100},
    {"type": "cloth", "resolution": 6, "pins": ["top"], "position": [0, 2, 0], "wind": [1, 0, 2]},
    {
        "type": "bodies",
        "bodies": [{"position": [0, 1, 0], "repeat": [1, 2, 1], "spacing": 1.8, "tumble": 40}],
    },
]


def state(run):
    return {name: run.read(name).tobytes() for name in run.channels}


@pytest.mark.parametrize(
    ("backend", "space"), [("compute", "3d"), ("feedback", "3d"), ("cpu", "3d"), ("cpu", "2d")]
)
def test_seeking_gives_the_same_arrays_as_playing(play, backend, space):
    run = play(backend, space=space, rate=30, forces=[GRAVITY], colliders=[FLOOR], effects=EFFECTS)
    run.step(36)
    played = state(run)
    for seconds in (0.1, 1.5, 1.2):
        run.seek(seconds)
    assert state(run) == played
    assert list(run._simulation.upkeep.checkpoints.saved) == ([0, 30] if space == "3d" else [])


def test_a_seek_starts_from_a_checkpoint_and_they_keep_under_the_cap(play):
    run = play(effects=[{"type": "particles", "count": 8192}])
    checkpoints = run._simulation.upkeep.checkpoints = Checkpoints(60, cap_mb=1.1)
    run.seek(10)
    assert list(checkpoints.saved) == [0, 240, 480]
    assert checkpoints.nbytes < 1.1 * 2**20
    steps = []
    seek(run._simulation, 250, lambda: steps.append(1))
    assert len(steps) == 10


def test_a_seek_after_skipping_is_still_exact(play):
    played, skipped = (play(duration=9, effects=EFFECTS[:1]) for _ in range(2))
    played.step(90)
    skipped._simulation.skip_to(30)
    skipped.seek(1.5)
    assert state(skipped) == state(played)


WATCHFUL = """
from kinescene import Effect

class Watchful(Effect):
    def setup(self, stage):
        self.points = stage.points(1, {"level": 1})
        stage.warn_if(self.points, "level", (1, 1), "", "it has spilt")

    def step(self, tick):
        self.points.write(level=float(tick.step > 20))
"""


def test_an_effect_that_was_restarted_is_still_watched_after_a_seek(play, tmp_path):
    (tmp_path / "watchful.py").write_text(WATCHFUL)
    run = play("cpu", plugins=[tmp_path], effects=[{"type": "watchful"}])
    run.seek(0.1)
    run.effect("watchful").restart()
    run.seek(0)
    with pytest.warns(RuntimeWarning, match="it has spilt"):
        run.step(40)
