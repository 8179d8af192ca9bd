"""A game frozen by PyInstaller, with no flags but the one that leaves PyAV out."""

import os
import subprocess
import sys

import pytest

from desktop import a_display

pytestmark = pytest.mark.slow
GAME = """
import pathlib, time
import pyglet
import kinescene
open("a.hdr", "wb").write(b"#?RADIANCE\\nFORMAT=32-bit_rle_rgbe\\n\\n-Y 1 +X 1\\n\\x80\\x80\\x80\\x81")
assert kinescene.ImageFile(pathlib.Path("a.hdr")).load().min() == 1

print("started", flush=True)
window = pyglet.window.Window(160, 90)
text = {"type": "text", "text": "Frozen"}
for scene in (kinescene.load("fountain", overrides={"sparks.count": 5000}), kinescene.load({"effects": [text]})):
    scene.step(30)
    window.clear()
    scene.draw()
    print("brightest", max(pyglet.image.get_buffer_manager().get_color_buffer().get_image_data().get_data("RGB")))

crate = {"type": "bodies", "bodies": [{}]}
scene = kinescene.load({"space": "2d", "forces": [{"type": "gravity"}], "effects": [crate]}, backend="cpu")
scene.step(60)
print("fallen", round(-scene.read("bodies.center")[0, 1]))

scene = kinescene.load({"inputs": [{"type": "audio", "device": "no such microphone"}]})
while not (problems := scene._simulation.readout.input_problems()) or "yet" in problems[0]:
    scene.step()
    time.sleep(0.05)
print(problems[0])
scene.close()
try:
    kinescene.load("intro").step()
    print("music plays")
except kinescene.KinesceneError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("flags", "last_words"),
    [
        pytest.param([], "music plays", id="whole"),
        pytest.param(
            ["--exclude-module", "av"],
            "needs the package 'av'",
            id="without PyAV",
            marks=pytest.mark.platforms,
        ),
    ],
)
@pytest.mark.platforms
def test_a_frozen_game_runs(tmp_path, flags, last_words):
    pytest.importorskip("PyInstaller")
    (tmp_path / "game.py").write_text(GAME)
    built = subprocess.run(
        [sys.executable, "-m", "PyInstaller", *flags, "game.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr[-3000:]
    assert any(path.name == "av" for path in (tmp_path / "dist/game/_internal").iterdir()) == (not flags)
    with a_display() as environment:
        env = {key: value for key, value in (os.environ | environment).items() if value is not None}
        played = subprocess.run(
            [tmp_path / "dist/game/game"], env=env, capture_output=True, text=True, timeout=120
        )
    assert played.returncode == 0, played.stderr[-3000:]
    lines = played.stdout.splitlines()
    assert lines[:4] == ["started", "brightest 255", "brightest 255", "fallen 5"]
    assert "no such microphone" in lines[4] and last_words in lines[-1]
