"""The gallery's game and its exhibit, played through."""

import wave

import numpy as np
import pytest
from scipy.signal import correlate

import kinescene
from desktop import wait_for, window
from support import ROOT, command, needs_linux, sound_of

pytestmark = pytest.mark.slow
HEADLINE = (255, 226, 168)


def win_a_level(run):
    """Both courses run away from the camera to a rail, and then to the right."""
    run.press("w")
    run.step(180)
    run.press("d")
    for _ in range(1200):
        run.step()
        if run.get("state") == "won":
            break
    run.release("d")
    run.release("w")


def play_through(run):
    """Give each event that a rule waits for, with the time that it came at."""
    heard = []
    for name in ("goal.enter", "abyss.enter", "marble.collision"):
        run.on(name, lambda event: heard.append((event.name, run.time)))
    run.step(10)
    run.press("space")
    win_a_level(run)
    run.step(150)
    assert run.title == "Marble run, level 2" and (score := run.get("vars.score")) >= 50
    win_a_level(run)
    assert run.get("state") == "won" and run.get("vars.score") >= score + 50
    return heard


def test_the_game_is_short_and_has_no_python():
    texts = [path.read_text("utf-8") for path in (ROOT / "scenes").glob("*marble*.yaml")]
    assert len(texts) == 3 and sum(text.count("\n") for text in texts) < 150
    assert not any("scripts" in text for text in texts)


def test_the_same_events_come_at_the_same_steps_in_every_run(backend):
    first, second = (play_through(kinescene.load("marble", backend=backend)) for _ in range(2))
    assert first == second and len(first) > 4


def test_a_recorded_game_is_filmed_with_its_sounds_and_alike_by_two_jobs(tmp_path):
    heard = play_through(run := kinescene.load("marble", record=tmp_path / "take.jsonl"))
    run.step(60)
    run.close()
    call = ["render", "marble", "--performance", tmp_path / "take.jsonl", "--size", "64x36", "--fps", 10]
    for name, more in (("alone.mov", []), ("shared.mov", ["--jobs", 2])):
        result = command(*call, "--out", tmp_path / name, *more)
        assert result.returncode == 0, result.stderr
    assert (tmp_path / "alone.mov").read_bytes() == (tmp_path / "shared.mov").read_bytes()
    with wave.open(str(ROOT / "content/fanfare.wav")) as file:
        fanfare = np.frombuffer(file.readframes(24_000), "<i2").astype(float)
    match = correlate(sound_of(tmp_path / "alone.mov")[0], fanfare, "valid")
    goals = [
        seconds - 1 / 60 for name, seconds in heard if name == "goal.enter"
    ]  # Listeners hear after the step.
    middle = len(match) * 2 // 3
    found = np.array([np.argmax(match[:middle]), middle + np.argmax(match[middle:])]) / 48_000
    assert found == pytest.approx([goals[0], next(each for each in goals if each > goals[0] + 3)], abs=0.005)


@needs_linux
def test_the_game_is_played_to_its_end_in_a_real_window(tmp_path):
    def has_headline():
        return shown.count(HEADLINE, within=4) > 300

    def marble_is_at_the_rail():
        red, green, blue = np.moveaxis(shown.screen(), 2, 0)
        rows = np.nonzero((red > 240) & (green < 150) & (blue < 110))[0]
        return len(rows) > 20 and np.median(rows) < 135

    with window(tmp_path, "marble", size=(640, 360)) as shown:
        wait_for(lambda: shown.screen().any(), "a picture")
        shown.press("Tab")
        wait_for(has_headline, "the title")
        shown.press("space")
        for title in ("Marble run", "Marble run, level 2"):
            wait_for(lambda title=title: shown.title == f"{title} - Kinescene" and not has_headline(), title)
            shown.xdotool("keydown", "w")
            wait_for(marble_is_at_the_rail, "the far rail", 120)
            shown.xdotool("keydown", "d")
            wait_for(has_headline, "the goal", 240)
            shown.xdotool("keyup", "w", "keyup", "d")
        shown.press("space")
        shown.wait_for_title("Marble run - Kinescene")
        shown.quit()


def test_the_exhibit_wakes_for_its_visitor_and_goes_back_to_sleep(backend):
    """The recording has two seconds of an empty room, a walk of eight, and four more with no one."""
    run, states = (
        kinescene.load("exhibit", backend=backend, overrides={"words.count": 99, "aura.count": 99}),
        [],
    )
    for seconds in (1.9, 4, 9, 12):
        run.seek(seconds)
        states.append(run.get("state"))
    assert states == ["idle", "active", "active", "idle"] and run.get("vars.visits") == 1
