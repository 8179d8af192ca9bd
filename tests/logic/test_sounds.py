"""Sounds in a film, and on a sound server."""

import subprocess
import time
import wave

import numpy as np
import pytest

from desktop import wait_for, window
from sound_servers import private_sound, pulse_audio
from support import needs_linux, sound_of

RATE = 48_000


@pytest.fixture
def tone(tmp_path):
    """A tenth of a second at 1 kHz and a quarter of full scale, in a file of another rate."""
    with wave.open(str(tmp_path / "tone.wav"), "wb") as file:
        file.setparams((2, 2, 22_050, 0, "NONE", ""))
        file.writeframes(
            (8192 * np.cos(2000 * np.pi * np.arange(2205) / 22_050)).astype("<i2").repeat(2).tobytes()
        )
    return {"sound": "tone.wav"}


@pytest.fixture
def filmed(cli, write):
    def filmed(*rules, **keys):
        code, _, err = cli(
            "render", write(rules=list(rules), duration=1, **keys), "--out", "a.mov", "--size", "16x16"
        )
        assert code == 0, err
        return sound_of("a.mov")

    return filmed


def span_of(sound):
    return np.flatnonzero(np.abs(sound).max(axis=0) > 0.02)[[0, -1]] / RATE


def level_of(sound, start, end):
    """The amplitude of a sine in each channel."""
    return np.sqrt(2 * np.mean(sound[:, int(start * RATE) : int(end * RATE)] ** 2, axis=1))


def frequency_of(sound):
    return np.argmax(np.abs(np.fft.rfft(sound[0]))) * RATE / sound.shape[1]


@pytest.mark.parametrize(("rate", "moment"), [(60, 0.5), (24, 0.313), (240, 0.777)])
def test_a_sound_is_at_its_events_moment_even_between_steps(filmed, tone, rate, moment):
    sound = filmed({"event": "hit", "do": tone}, rate=rate, events=[{"name": "hit", "time": moment}])
    assert span_of(sound) == pytest.approx([moment, moment + 0.1], abs=0.002)


def test_volume_and_pitch(filmed, tone):
    sound = filmed({"do": tone | {"volume": 0.5, "pitch": 2, "after": 0.2}})
    assert span_of(sound) == pytest.approx([0.2, 0.25], abs=0.002)
    assert frequency_of(sound) == pytest.approx(2000, abs=10)
    assert level_of(sound, 0.21, 0.24) == pytest.approx([0.125] * 2, rel=0.03)


@pytest.mark.parametrize(
    ("position", "gains"), [([0, 0, 0], (1, 1)), ([0, 0, -5], (0.5, 0.5)), ([5, 0, 5], (0, 2**0.5))]
)
def test_a_place_pans_at_constant_power_and_fades_with_distance(filmed, tone, position, gains):
    sound = filmed({"do": tone | {"position": position}}, camera={"position": [0, 0, 5]})
    assert level_of(sound, 0.02, 0.08) == pytest.approx(np.multiply(gains, 0.25), abs=0.008)


def test_a_loop_follows_its_formulas_until_it_is_silenced(filmed, tone):
    sound = filmed(
        {"do": [tone | {"loop": True, "volume": "0.2 + t"}, {"silence": "tone.wav", "after": 0.7}]}
    )
    assert span_of(sound) == pytest.approx([0, 0.705], abs=0.003)
    assert level_of(sound, 0.58, 0.62) == pytest.approx([0.25 * 0.8] * 2, rel=0.03)


@pytest.mark.parametrize("voices", [1, 2, 3])
def test_sounds_overlap_up_to_their_limit(filmed, tone, voices):
    hits = [{"name": "hit", "times": [0.2, 0.21, 0.22]}]  # Whole periods apart, so that they add up.
    sound = filmed({"event": "hit", "do": tone | {"voices": voices}}, events=hits)
    assert level_of(sound, 0.24, 0.29) == pytest.approx([0.25 * voices] * 2, rel=0.03)


def keyed(write, tone):
    rules = [{"event": "go", "do": [tone | {"pitch": 1.5}, {"set": "background", "to": "red"}]}]
    return write(background="blue", events=[{"name": "go", "key": "g"}], rules=rules)


@needs_linux
@pytest.mark.slow
def test_the_window_plays_a_sound_on_a_sound_server(write, tone, tmp_path, monkeypatch):
    call = ["parec", "--raw", "--format=s16le", f"--rate={RATE}", "--channels=1", "--latency-msec=20"]
    with private_sound(monkeypatch), pulse_audio(), window(tmp_path, keyed(write, tone)) as shown:
        shown.wait_for_color((0, 0, 255))
        with (heard := tmp_path / "heard.raw").open("wb") as file:
            recorder = subprocess.Popen(call, stdout=file)
        try:
            wait_for(lambda: heard.stat().st_size, "the recording")
            shown.press("g")
            wait_for(lambda: np.fromfile(heard, "<i2").any(), "the sound")
            time.sleep(0.5)
        finally:
            recorder.terminate()
            recorder.wait()
        shown.quit()
    sound = np.fromfile(heard, "<i2")[None] / 32768
    assert frequency_of(sound) == pytest.approx(1500, abs=15)
    assert np.ptp(span_of(sound)) == pytest.approx(0.1 / 1.5, abs=0.005)


@needs_linux
@pytest.mark.slow
def test_with_no_sound_device_the_scene_plays_on(write, tone, tmp_path, monkeypatch):
    with private_sound(monkeypatch), window(tmp_path, keyed(write, tone)) as shown:
        shown.wait_for_color((0, 0, 255))
        shown.press("g")
        shown.wait_for_color((255, 0, 0))
        shown.wait_for_log("without its sounds")
        shown.quit()
