"""What the timeline's events carry, and the beat of music."""

import json
import wave

import numpy as np
import pytest

import kinescene

BURST = {
    "type": "particles",
    "lifetime": 1,
    "emitter": {"speed": 0, "bursts": [{"event": "boom", "count": 4}]},
}
CUES = [
    {"name": "boom", "time": 0.1, "position": [-2.5, 0, 0], "color": "red", "scale": 0.5},
    {"name": "boom", "time": 0.1, "position": [2.5, 1, 0], "color": [0, 1, 1]},
]


@pytest.mark.parametrize("is_in_a_file", [False, True])
def test_timed_events_carry_a_place_a_colour_and_a_scale(play, backend, tmp_path, is_in_a_file):
    (tmp_path / "cues.json").write_text(json.dumps(CUES))
    events = [{"file": "cues.json"}] if is_in_a_file else CUES
    run, heard = play(backend, events=events, effects=[BURST], fog="event('boom').position.y"), []
    run.on("boom", heard.append)
    run.step(10)
    assert np.unique(run.read("particles.position"), axis=0).tolist() == [[-2.5, 0, 0], [2.5, 1, 0]]
    assert [(event.color, event.scale) for event in heard] == [((1, 0, 0, 1), 0.5), ((0, 1, 1, 1), 1)]
    assert run.get("fog") == 1


def test_a_cue_with_a_key_that_means_nothing_is_warned_of_and_a_wrong_value_refused(play, tmp_path):
    (tmp_path / "cues.json").write_text(json.dumps([CUES[0] | {"colour": "red"}]))
    with pytest.warns(RuntimeWarning, match="'colour' has no effect; did you mean 'color'"):
        play("cpu", events=[{"file": "cues.json"}])
    (tmp_path / "bad.json").write_text(json.dumps([CUES[0] | {"position": "left"}]))
    with pytest.raises(kinescene.SceneError, match="the event 'boom': position takes"):
        play("cpu", events=[{"file": "bad.json"}])


def write_drums(path, bpm, first, seconds=20):
    """A kick on each beat but every seventh, and a quieter hat between the beats."""
    rate, random = 48_000, np.random.default_rng(1)
    sound, since = np.zeros(rate * (seconds + 1)), np.arange(4800) / rate
    beats = np.arange(first, seconds - 0.5, 60 / bpm)
    for number, time in enumerate(beats):
        for offset, level in ((0, 1.0 * (number % 7 != 3)), (30 / bpm, 0.1)):
            at = round((time + offset) * rate)
            sound[at : at + 4800] += level * random.normal(size=4800) * np.exp(-since * 60)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((sound * 6000).astype(np.int16).tobytes())
    return beats


@pytest.mark.parametrize(
    ("bpm", "keys"), [(96, {}), (128, {}), (141, {}), (70, {"bpm": 72}), (174, {"bpm": 170})]
)
def test_music_gives_its_beat_and_phase(play, tmp_path, bpm, keys):
    beats = write_drums(tmp_path / "drums.wav", bpm, 0.73)
    run, heard = play("cpu", music="drums.wav", vars={"at": "vec2(beat, phase)"}, **keys), []
    run.on("beat", lambda event: heard.append(event.time))
    run.step(600)
    assert heard == pytest.approx(beats[beats < 10], abs=0.012)
    assert sum(run.get("vars.at")) == pytest.approx((10 - 0.73) * bpm / 60, abs=0.04)
