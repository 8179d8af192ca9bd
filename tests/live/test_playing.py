"""Keys, the mouse and a recorded performance, in the real window."""

import time

import numpy as np
import pytest
from PIL import Image

from desktop import wait_for, window
from support import command, lit, particle

FLAT = {"space": "2d", "background": "black", "camera": {"height": 6, "target": [0, 0]}}
DOT = {"size": 0.3, "softness": 0, "blend": "alpha"}
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def burst(event, color, **emitter):
    emitter["bursts"] = [{"event": event, "count": 1}]
    return particle(name=event, count=9, emitter=emitter, color=color, **DOT)


@pytest.mark.slow
def test_a_played_performance_renders_to_the_same_picture(write, tmp_path):
    pen = particle(count=9999, emitter={"follow": "mouse", "per_meter": 30, "spread": 0}, **DOT)
    pen["color"] = "vec3(0, 1, mouse_down)"
    events = [{"name": "key", "key": "space"}, {"name": "tap", "key": "click"}]
    effects = [pen, burst("key", "red", position="mouse + vec3(0, 1, 0)"), burst("tap", "blue")]
    scene = write(**FLAT, events=events, effects=effects)
    with window(tmp_path, scene, "--record", "take.jsonl", "--kiosk") as shown:
        for x in range(400, 600, 10):
            shown.xdotool("mousemove", x, 300 + (x - 400) // 2)
            time.sleep(0.03)
        shown.wait_for_color(GREEN, at=(585, 392))
        shown.press("space")
        shown.wait_for_color(RED, at=(590, 295))
        shown.xdotool("mousedown", 1)
        shown.wait_for_color(BLUE, at=(590, 395))
        wait_for(lambda: shown.count((0, 255, 255)) > 100, "the pen to know of the button")
        shown.xdotool("mouseup", 1)
        wait_for(lambda: not shown.count((0, 255, 255)), "the button to be let go")
        seen = shown.screen()
        shown.quit()
    rendered = command(
        "render",
        scene,
        "--performance",
        "take.jsonl",
        "--out",
        "a.png",
        "--size",
        "800x600",
        "--time",
        60,
        cwd=tmp_path,
    )
    assert rendered.returncode == 0, rendered.stderr
    assert np.abs(np.asarray(Image.open(tmp_path / "a.png"))[..., :3] - seen).max() <= 1


@pytest.mark.slow
def test_a_layer_reads_the_mouse_through_the_games_camera(tmp_path):
    import sys

    scene = FLAT | {
        "effects": [particle(count=9, emitter={"follow": "mouse", "rate": 600}, color="lime", **DOT)]
    }
    code = f"""
import sys, arcade, kinescene
window = arcade.Window(800, 600, "Game - Kinescene")
camera, layer = arcade.Camera2D(position=(900, -70), zoom=2, up=(0.6, 0.8)), kinescene.Layer(kinescene.load({scene}))
window.on_update = layer.update
window.on_draw = lambda: (window.clear(), camera.use(), layer.draw(), None)[-1]
print("running", file=sys.stderr, flush=True)
arcade.run()
"""
    with window(tmp_path, call=[sys.executable, "-c", code]) as shown:
        shown.wait_for_log("running")  # arcade loses the moves that come while its window opens.
        shown.xdotool("mousemove", 620, 140)
        shown.wait_for_color(GREEN, at=(620, 140))
        wait_for(
            lambda: np.mean(lit(shown.screen()), axis=1) == pytest.approx([620, 140], abs=1.5), "the dot"
        )


def test_a_key_that_cannot_fire_is_refused(refusal):
    assert "events[0].key" in refusal(events=[{"name": "a", "key": "escape"}])
