"""Sound and MIDI inputs, through real servers."""

import subprocess
import sys
import time
import wave
from contextlib import contextmanager

import numpy as np
import pytest

import kinescene
from desktop import wait_for
from sound_servers import jack, private_sound, pulse_audio
from support import particle

RATE = 44100
MEASURES = ("loudness", "bass", "mid", "treble")


@pytest.fixture(autouse=True)
def own_servers(monkeypatch):
    with private_sound(monkeypatch):
        yield


def notes(*pitches, rate=RATE):
    """Each is struck, and has half a second to fade."""
    t = np.arange(rate // 2) / rate
    return np.concatenate(
        [0 * t, *(0.5 * np.sin(2 * np.pi * pitch * t) * np.exp(-12 * t) for pitch in pitches)]
    )


def save(path, samples):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((samples * 32767).astype("<i2").tobytes())
    return path


def gauges(*formulas):
    return [{"name": f"g{k}", "position": f"vec3({formula})"} for k, formula in enumerate(formulas)]


def readings(scene, count):
    return [scene.get(f"g{k}.position.x") for k in range(count)]


def counter(event):
    return particle(
        name=event, count=99, emitter={"bursts": [{"event": event, "count": 1}], "velocity": [1, 0, 0]}
    )


def play_until(scene, condition, what):
    wait_for(lambda: scene.step() or condition(), what)


def problems(scene):
    return " ".join(scene._simulation.readout.input_problems())


@pytest.mark.parametrize("rate", [16000, 44100, 96000])
def test_live_sound_measures_as_its_file_does(tmp_path, rate):
    pitches = [80, 900, 5000] * 4
    scene = {"music": save(tmp_path / "a.wav", notes(*pitches)), "anchors": gauges(*MEASURES)}
    scene, meter = kinescene.load(scene, backend="cpu"), kinescene.MusicMeter(rate)
    onsets, live, filed = [], [], []
    for block in np.array_split(notes(*pitches, rate=rate), 30 * (len(pitches) + 1)):
        scene.step()
        onsets += [scene.time] * meter.hear(block)
        live.append([meter.levels[name] for name in MEASURES])
        filed.append(readings(scene, 4))
    assert onsets == pytest.approx(0.52 + np.arange(len(pitches)) / 2, abs=0.02)
    # Once it has heard each band at its loudest; and a window of sound takes two steps to arrive.
    assert np.abs(np.subtract(live[122:], filed[120:-2])).mean() < 0.03


def test_hiss_is_not_turned_up():
    meter, hiss = kinescene.MusicMeter(RATE), np.random.default_rng(0).normal(0, 2e-4, (200, 441))
    assert sum(map(meter.hear, hiss)) == 0 and max(meter.levels.values()) < 0.2


@pytest.mark.slow
def test_a_sound_input_is_heard_unplugged_heard_again_and_replayed(tmp_path):
    tune, take = save(tmp_path / "a.wav", notes(80, 5000, 80, 5000, 0)), tmp_path / "take.jsonl"
    push = {"type": "field", "formula": "vec3(bass, treble, onset)"}
    described = {"inputs": [{"type": "audio"}], "anchors": gauges("bass", "treble"), "forces": [push]}
    described["effects"] = [counter("onset")]
    scene = kinescene.load(described, backend="cpu", record=take)
    for onsets in (4, 8):
        play_until(scene, lambda: "trying again" in problems(scene), "the missing device to be said")
        assert readings(scene, 2) == [0, 0]
        with pulse_audio():
            play_until(scene, lambda: not problems(scene), "the device")
            levels = []
            with subprocess.Popen(["paplay", tune]) as player:
                while player.poll() is None:
                    time.sleep(0.01)
                    scene.step()
                    levels.append(readings(scene, 2))
        leads = np.sign([bass - treble for bass, treble in levels if abs(bass - treble) > 0.5])
        assert leads[np.diff(leads, prepend=0) != 0].tolist() == [1, -1, 1, -1]
        assert len(scene.read("onset.age")) == onsets
    scene.close()
    replay = kinescene.load(described, backend="cpu", performance=take)
    replay.seek(scene.time)
    assert np.array_equal(replay.read("onset.position"), scene.read("onset.position")) and not problems(
        replay
    )


CONTROLLER = """
import sys, mido
with mido.Backend("mido.backends.rtmidi/UNIX_JACK").open_output("keys", virtual=True, client_name="Desk") as port:
    for line in sys.stdin:
        port.send(mido.Message.from_str(line))
"""


@contextmanager
def controller():
    """A virtual port in another process, and a way to play it."""
    with subprocess.Popen([sys.executable, "-c", CONTROLLER], stdin=subprocess.PIPE, text=True) as process:
        yield lambda *messages: print(*messages, sep="\n", file=process.stdin, flush=True)


@pytest.mark.slow
def test_a_midi_controller_is_played_unplugged_and_played_again():
    pytest.importorskip("rtmidi")
    desk = {"type": "midi", "port": "desk", "channel": 1, "knobs": [{"name": "glow", "cc": 7, "start": 0.25}]}
    signals = gauges(*(f"input('midi.{name}')" for name in ("glow", "cc9", "note60", "bend")))
    with jack():
        scene = kinescene.load(
            {"inputs": [desk], "anchors": signals, "effects": [counter("note60")]}, backend="cpu"
        )
        for turn, (glow, hard) in enumerate([(127, 127), (0, 64)]):
            play_until(scene, lambda: "no MIDI input" in problems(scene), "the missing port to be said")
            assert readings(scene, 3)[::2] == [(0.25, 1)[turn], 0]
            with controller() as send:
                play_until(scene, lambda: not problems(scene), "the port")
                send(f"control_change control=7 value={glow}", "control_change channel=1 control=9 value=99")
                send(
                    "pitchwheel pitch=-8192", "note_on note=60 velocity=0", f"note_on note=60 velocity={hard}"
                )
                play_until(scene, lambda: readings(scene, 3)[2], "the note")
                assert readings(scene, 4) == [glow / 127, 0, hard / 127, -1]
        scene.close()
    assert scene.read("note60.velocity")[:, 0] == pytest.approx([1, 64 / 127])


@pytest.mark.parametrize(
    ("formula", "message"),
    [("input('midi.glwo')", "did you mean 'midi.glow'"), ("input('midi.cc128')", "cc128"), ("bass", "music")],
)
def test_a_wrong_signal_is_refused(refusal, formula, message):
    assert message in refusal(
        inputs=[{"type": "midi", "knobs": [{"name": "glow", "cc": 7}]}], anchors=gauges(formula)
    )
