"""Sound, MIDI, JSON and Rocket files in the forms that their makers write."""

import io
import struct

import av
import mido
import numpy as np
import pytest

from kinescene import SceneError
from kinescene.params.files import EventFile, SoundFile


@pytest.fixture
def put(tmp_path):
    def put(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return put


def clicks(form, codec, rate=44100):
    """Three seconds, with a click at 0.5, 1.5 and 2.5."""
    t = np.arange(3 * rate) / rate
    sound = (0.8 * np.sin(2e4 * t) * np.exp(-80 * ((t - 0.5) % 1))).astype("f4")
    with av.open(data := io.BytesIO(), "w", format=form) as file:
        file.metadata["title"] = "CafX"
        stream, frame = (
            file.add_stream(codec, rate, layout="mono"),
            av.AudioFrame.from_ndarray(sound[None], "flt", "mono"),
        )
        frame.rate = rate
        file.mux(stream.encode(frame) + stream.encode(None))
    return data.getvalue()


def damaged(data):
    middle = len(data) // 3
    return data[:middle] + np.random.default_rng(0).bytes(150) + data[middle + 150 :]


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.wav", lambda: clicks("wav", "pcm_s16le").replace(b"CafX", b"Caf\xe9")),
        (
            "a.mp3",
            lambda: clicks("mp3", "mp3").replace(b"TIT2", b"XXXX") + b"TAGCaf\xe9 \xf6".ljust(128, b"\0"),
        ),
        ("a.flac", lambda: clicks("flac", "flac").replace(b"CafX", b"\x83\x65\x83\x58")),
        ("a.mp3", lambda: damaged(clicks("mp3", "mp3"))),
        ("a.flac", lambda: damaged(clicks("flac", "flac"))),
        ("a.m4a", lambda: damaged(clicks("mp4", "aac"))),
    ],
    ids=["wav tag", "id3v1", "shift-jis", "damaged mp3", "damaged flac", "damaged aac"],
)
def test_sound_plays_in_time_whatever_its_tags_or_damage(put, name, make):
    analysis = SoundFile(put(name, make())).load()
    assert analysis.duration == pytest.approx(3, abs=0.11)
    assert [analysis.onsets[0], analysis.onsets[-1]] == pytest.approx([0.5, 2.5], abs=0.06)


@pytest.mark.parametrize("rate", [44100, 22050])
def test_joined_mp3s_play_through(put, rate):
    file = SoundFile(put("a.mp3", clicks("mp3", "mp3") + clicks("mp3", "mp3", rate)))
    assert len(file.samples()) / 48000 == pytest.approx(6, abs=0.2) and file.load().onsets[
        -1
    ] == pytest.approx(5.5, abs=0.15)


def smf(*tracks, form=1, division=96, between=b""):
    bodies = [bytes.fromhex(track + "00ff2f00") for track in tracks]
    chunks = [b"MTrk" + struct.pack(">I", len(body)) + body for body in bodies]
    return b"MThd" + struct.pack(">IHHh", 6, form, len(tracks), division) + between + b"".join(chunks)


TWO_NOTES = "60903c40 603c40"  # A beat apart, the second by running status.


@pytest.mark.parametrize(
    ("content", "times"),
    [
        (smf(TWO_NOTES, form=0), [0.5, 1]),
        (smf("60ff51030f4240", TWO_NOTES), [0.5, 1.5]),
        (smf("00ff51030f4240" + TWO_NOTES, TWO_NOTES, form=2), [1, 2, 2.5, 3]),
        (smf("00ff51030f4240" + TWO_NOTES, division=-25 * 256 + 48), [0.08, 0.16]),
        (smf(TWO_NOTES, between=b"XFIH\0\0\0\2ab"), [0.5, 1]),
        (smf("00f0037e7ff7 00f702f8fa 00ff5902637f 00ff7f01ff 00c005" + TWO_NOTES + "003c00"), [0.5, 1]),
        (b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + smf(TWO_NOTES), [0.5, 1]),
    ],
    ids=["format 0", "tempo track", "format 2", "smpte", "alien chunk", "sysex and odd metas", "riff"],
)
def test_midi_files(put, content, times):
    assert EventFile(put("a.kar", content)).load()["note60"] == pytest.approx(times)


def test_midi_times_match_midos(tmp_path):
    random, file = np.random.default_rng(3), mido.MidiFile(ticks_per_beat=384)
    for _ in range(3):
        file.add_track().extend(
            mido.MetaMessage("set_tempo", tempo=int(random.integers(2e5, 2e6)), time=wait)
            if wait % 5 == 0
            else mido.Message("note_on", time=wait)
            for wait in random.integers(0, 20_000, 60).tolist()
        )
    file.save(tmp_path / "a.mid")
    times = np.cumsum([each.time for each in file])[[each.type == "note_on" for each in file]]
    assert EventFile(tmp_path / "a.mid").load()["note"] == pytest.approx(times)


@pytest.mark.parametrize(("name", "encoding"), [("Größe", "utf-8"), ("Größe", "cp1252"), ("サビ", "cp932")])
def test_a_markers_name(put, name, encoding):
    text = name.encode(encoding)
    assert EventFile(put("a.mid", smf(f"60ff06{len(text):02x}{text.hex()}"))).load()[name] == [0.5]


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ('{"a\\/b":[1E0,2.5e-1],"\\ud83c\\udf89"\n:\t[3]}', {"a/b": [1, 0.25], "🎉": [3]}),
        ('{"a": [1], "a": [2], "b": 3, "c": ["1:30"]}', {"a": [1, 2], "b": [3], "c": [90]}),
        ('[{"time": 1, "name": 1.50, "more": {"x": null}}]', {"1.50": [1]}),
        ('{"' + "a" * 2000 + '": [1]}', {"a" * 2000: [1]}),
        ("{hit: [1, 2,],}", {"hit": [1, 2]}),
    ],
    ids=["escapes", "repeats", "list", "long name", "by hand"],
)
def test_json_cues(put, text, events):
    assert EventFile(put("a.json", text)).load() == events


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mid", smf(TWO_NOTES)[:-7], "middle of a track"),
        ("a.mid", smf(TWO_NOTES, TWO_NOTES)[:-19], "1 of its 2 tracks"),
        ("a.mid", "text", "no MIDI header"),
        ("a.json", '{"a": [NaN]}', "the event 'a'"),
        ("a.json", '[{"name": "a", "time": 1, "time": 2}]', "event 1 needs one name and one time"),
    ],
    ids=str,
)
def test_wrong_cues_are_refused(put, name, content, message):
    with pytest.raises(SceneError, match=message):
        EventFile(put(name, content)).load()


TRACK = '<track name="a"><key row="0" value="1.5" interpolation="1"/><key row="8" value="3.5" interpolation="0"/></track>'


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (f'<sync rows="99"><tracks>{TRACK}</tracks><bookmarks/></sync>', 2.5),
        (f"<tracks>{TRACK.replace('.5', ',5')}</tracks>", 2.5),
        (
            f'<?xml version="1.0"?>\n<rootElement><bookmark row="4"/><tracks rowsPerBeat="8">{TRACK}</tracks></rootElement>',
            2.5,
        ),
        (
            f'<?xml version="1.0"?>\n<group name="g"/><tracks beatsPerMin="60" rowsPerBeat="4">{TRACK}</tracks>',
            1.75,
        ),
    ],
    ids=["rocket", "decimal commas", "rocket editor", "several roots, with a tempo"],
)
def test_rocket_files(put, play, text, value):
    run = play("cpu", tracks={"file": str(put("a.rocket", text))}, camera={"roll": {"track": "a"}})
    run.step(15)
    assert run.get("camera.roll") == pytest.approx(value)


def test_one_nan_among_the_samples_spoils_no_measure(put):
    data = clicks("wav", "pcm_f32le")
    analysis = SoundFile(put("a.wav", data[:-4000] + struct.pack("<f", np.nan) + data[-3996:])).load()
    assert analysis.onsets == pytest.approx([0.5, 1.5, 2.5], abs=0.06)
    assert analysis.level("loudness", 0.51) > 0.5
