import numpy as np
import pytest

from support import GRAVITY

KICK = {
    "type": "field",
    "formula": "t > 0.2 && t < 0.3 && seed < %g ? (p + 1) * 1e29 : vec3(0)",
    "strength": 1e30,
}
EFFECTS = [
    {"type": "cloth", "resolution": 6, "pins": ["top"]},
    {"type": "bodies", "bodies": [{"repeat": [9, 1, 1], "spacing": 2}]},
    {"type": "ribbons", "strips": 5, "anchors": 5},
]


def kick(share):
    return KICK | {"formula": KICK["formula"] % share}


@pytest.mark.parametrize("effect", EFFECTS, ids=lambda effect: effect["type"])
def test_a_spoilt_effect_is_reported_and_restarted_on_the_same_step_in_any_run(play, backend, effect):
    name = f"{effect['type']}.position"
    kicked, fresh = (
        play(backend, rate=30, forces=forces, effects=[effect])
        for forces in ([GRAVITY, kick(0.3)], [GRAVITY])
    )
    kicked.step(30)
    assert not (np.abs(kicked.read(name)) < 1e18).all()
    with pytest.warns(RuntimeWarning, match=rf"scene0.yaml:\d+: the effect '{effect['type']}' was restarted"):
        kicked.step(35)
    fresh.step(35)
    played = kicked.read(name)
    assert played == pytest.approx(fresh.read(name), abs=1e-4)
    for steps in (3, 70, 20, 65):
        kicked.seek(steps / 30)
    assert kicked.read(name).tobytes() == played.tobytes()


@pytest.mark.parametrize(("share", "restarts"), [(0.2, False), (0.8, True)])
def test_particles_are_restarted_only_once_most_are_lost(play, backend, share, restarts, recwarn):
    run = play(backend, forces=[kick(share)], effects=[{"type": "particles", "count": 5000}])
    run.step(61)
    assert (len(recwarn), np.isfinite(run.read("particles.position")).all()) == (restarts, restarts)
