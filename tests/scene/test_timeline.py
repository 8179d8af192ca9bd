import json
import wave
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

import kinescene
from kinescene.params.files import SoundFile
from support import particle, sample


def save_sound(path, samples, rate=44100):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((samples * 30000).astype("<i2").tobytes())
    return SoundFile(path)


def test_onsets_of_a_click_track_are_found_within_20_ms(tmp_path):
    dice, clicks = np.random.default_rng(0), np.array([0, 0.25, 0.5, 0.62, 1.1, 1.77, 2.0, 2.9])
    samples, t = dice.normal(0, 0.001, 44100 * 3 + 9000), np.arange(1500) / 44100
    for time in clicks:
        samples[int(time * 44100) :][:1500] += (
            dice.uniform(0.3, 1) * np.sin(2 * np.pi * 1000 * t) * np.exp(-t / 0.005)
        )
    onsets = save_sound(tmp_path / "clicks.wav", samples).load().onsets
    print("onset errors", onsets, clicks)
    assert onsets == pytest.approx(clicks, abs=0.01)


def test_bands_follow_their_tones(tmp_path):
    t = np.arange(44100) / 44100
    analysis = save_sound(
        tmp_path / "tones.wav", np.concatenate([np.sin(2 * np.pi * f * t) for f in (70, 1000, 8000)])
    ).load()
    for names in (("bass", "mid", "treble"), ("band0", "band4", "band7")):
        assert np.array(
            [[analysis.level(name, time) for name in names] for time in (0.8, 1.8, 2.8)]
        ) == pytest.approx(np.eye(3), abs=0.1)
    assert (analysis.level("loudness", 1.5), analysis.level("loudness", 9)) == pytest.approx((1, 0), abs=0.05)


def test_the_sample_music_drives_the_intros_bars():
    overrides = {
        "music": str(sample("audio/Kevin_MacLeod_-_Vibe_Ace.ogg")),
        "dust.count": 2000,
        "dust.morph.amount": 1,
        "dust.morph.strength": 1,
        "dust.emitter": None,
        "forces": [],
    }
    run = kinescene.load("intro", overrides=overrides)
    analysis, heights = run._simulation.scene.music.load(), []
    assert analysis.duration == pytest.approx(61.46, abs=0.05)
    for _ in range(40):
        run.step(7)
        position = run.read("dust.position")
        heights.append(
            (np.ptp(position[position[:, 0] < -1.7, 1]), 0.3 + 3.8 * analysis.level("band0", run.time))
        )
    measured, wanted = np.transpose(heights)
    assert measured == pytest.approx(wanted, rel=0.03)
    assert np.ptp(measured) > 1


def test_rocket_files_give_the_values_of_their_keys(play):
    curves = {"0": lambda u: 0, "1": lambda u: u, "2": lambda u: u * u * (3 - 2 * u), "3": lambda u: u * u}
    seen = set()
    for path in (sample("sync/example_bass.rocket"), sample("sync/cube.rocket")):
        tracks = list(ElementTree.parse(path).iter("track"))
        forces = [{"type": "attractor", "strength": {"track": track.get("name")}} for track in tracks]
        scene = play(
            "cpu", tracks={"file": str(path), "bpm": 150, "rows_per_beat": 8}, forces=forces
        )._simulation
        for track, force in zip(tracks, scene.scene.forces):
            keys = [
                (float(key.get("row")), float(key.get("value")), key.get("interpolation")) for key in track
            ]
            for (row, value, kind), (next_row, next_value, _) in zip(keys, keys[1:]):  # noqa: RUF007
                time = (row + 0.3 * (next_row - row)) / 20
                assert force.strength.at(scene.tick.later(time)) == pytest.approx(
                    value + (next_value - value) * curves[kind](0.3), abs=1e-5
                )
                seen.add(kind)
    assert seen == set(curves)


def test_events_fire_bursts_and_callbacks(play, backend, tmp_path):
    (tmp_path / "cues.json").write_text(json.dumps([{"name": "hit", "time": 0.25}]))
    track = mido.MidiTrack(
        [
            mido.MetaMessage("set_tempo", tempo=250_000),
            mido.Message("note_on", note=36, time=960),
            mido.Message("note_on", note=36, velocity=0, time=10),
        ]
    )
    mido.MidiFile(tracks=[track], ticks_per_beat=480).save(tmp_path / "drums.MID")
    (tmp_path / "ear.py").write_text(
        "from kinescene import Effect\nclass Ear(Effect):\n    heard = ()\n    def on_event(self, name, time):\n        self.heard += ((name, time),)"
    )
    events = [{"file": "cues.json"}, {"file": "drums.MID"}, {"name": "tick", "time": 0, "every": 0.4}]
    bursts = [{"event": "hit", "count": 100}, {"event": "note36", "count": 10}, {"event": "tick", "count": 1}]
    run = play(
        backend,
        plugins=[tmp_path],
        events=events,
        effects=[{"type": "particles", "emitter": {"bursts": bursts}}, {"type": "ear"}],
    )
    run.step(60)
    assert np.sort(1 - run.read("particles.age")) == pytest.approx(
        [0] + [0.25] * 100 + [0.4] + [0.5] * 10 + [0.8], abs=1e-4
    )
    assert ("hit", 0.25) in run._simulation.running.effects[1].plugin.heard
    assert run._simulation.tick.signals("since", "tick", 1) == pytest.approx(0.2)
    run.fire("hit")
    run.step()
    assert len(run.read("particles.age")) == 213


def test_effects_start_and_end(play, backend):
    run = play(backend, effects=[particle(velocity=(1, 0, 0), start=0.5, end="0:01")])
    assert [
        run.step(steps) or run.read("p.position")[:, 0].round(4).tolist() for steps in (29, 1, 15, 15)
    ] == [[], [0], [0.25], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fog: bass", "has no `music`"),
        ("fog: since('boom')", "no event is named 'boom'"),
        ("fog: {track: a}", "no track is named 'a'"),
        ("music: scene0.yaml", "cannot read 'scene0.yaml'"),
        ("fog: {track: a}\ntracks: {file: scene0.yaml}", "cannot read"),
    ],
)
def test_mistakes_are_explained(refusal, text, message):
    assert message in refusal(text)
