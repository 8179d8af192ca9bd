"""Keys, gamepads, scripts and the inspector, in the stock window."""

import socket
import sys

import numpy as np
import pytest
import yaml
from pythonosc.udp_client import SimpleUDPClient

from desktop import in_a_window, wait_for, window
from support import needs_linux

pytestmark = [needs_linux, pytest.mark.slow]

SCRIPT = """
from kinescene import Script

class Painter(Script):
    def on_events(self, events):
        if any(event.name == "jump.press" for event in events):
            self.scene.set("vars.tint", "COLOUR")
"""
STEER = {"type": "control", "name": "steer", "negative": "left", "positive": "right", "gamepad": "left_x"}
JUMP = {"type": "control", "name": "jump", "positive": "space", "gamepad": "a"}


def test_held_keys_are_the_scenes_and_not_the_windows(write, tmp_path):
    steered = write(inputs=[STEER], background="vec3(max(input('steer'), 0), max(-input('steer'), 0), 1)")
    with window(tmp_path, steered, write(background="black")) as shown:
        for call, key, color in (
            ("keydown", "Right", (255, 0, 255)),
            ("keydown", "Left", (0, 0, 255)),
            ("keyup", "Right", (0, 255, 255)),
            ("keyup", "Left", (0, 0, 255)),
        ):
            shown.xdotool(call, key)
            shown.wait_for_color(color)
        shown.quit()


def test_a_script_is_reloaded_when_it_is_saved(write, tmp_path):
    (script := tmp_path / "plugins/painter.py").parent.mkdir()
    script.write_text(SCRIPT.replace("COLOUR", "red"))
    scene = write(
        vars={"tint": "blue"}, background="var('tint')", inputs=[JUMP], scripts=[{"type": "painter"}]
    )
    with window(tmp_path, scene, "--plugins", script.parent) as shown:
        shown.wait_for_color((0, 0, 255))
        shown.press("space")
        shown.wait_for_color((255, 0, 0))
        script.write_text(SCRIPT.replace("COLOUR", "lime"))
        wait_for(lambda: shown.press("space") or shown.count((0, 255, 0)) > 10**5, "the new script")
        shown.quit()


def test_a_program_opens_the_stock_window_with_a_script_of_its_own(tmp_path):
    scene = {"name": "Mine", "vars": {"tint": "blue"}, "background": "var('tint')", "inputs": [JUMP]}
    scene["scripts"] = [{"type": "painter"}]
    call = f"import kinescene\nkinescene.play({scene}, plugins=[Painter], size=(800, 600))\nprint('closed')"
    (game := tmp_path / "game.py").write_text(SCRIPT.replace("COLOUR", "red") + call)
    with window(tmp_path, call=[sys.executable, game]) as shown:
        shown.wait_for_color((0, 0, 255))
        shown.press("space")
        shown.wait_for_color((255, 0, 0))
        assert shown.title.startswith("Mine")
        shown.quit()
        assert "closed" in shown.log.read_text()


def test_a_gamepads_events_reach_a_control(write):
    """No device is made: these are the events that pyglet's own `Controller` sends for one."""
    code = """
import sys, kinescene
from pyglet.event import EventDispatcher
from pyglet.input import Controller
from pyglet.math import Vec2
from kinescene.runtime.playback import simulation_of
from kinescene.window.gamepads import Gamepads

class Pad(EventDispatcher):
    event_types = Controller.event_types
    def open(self): pass

run = kinescene.load(sys.argv[1], backend="cpu")
(pads := Gamepads(simulation_of(run).hold, print)).take(pad := Pad())
pads.open()
for event in (("on_stick_motion", "leftstick", Vec2(-1, 0)), ("on_button_press", "a"), ("on_button_release", "a")):
    pad.dispatch_event(event[0], pad, *event[1:])
    run.step(2)
    print(run.get("vars.seen"))
"""
    scene = write(inputs=[STEER, JUMP], vars={"seen": "10 * input('steer') + input('jump')"})
    assert in_a_window(code, scene).stdout.split() == ["-10.0", "-9.0", "-10.0"]


def test_instances_reload_with_their_file_and_take_osc(write, tmp_path):
    def save(color):
        effect = {"type": "particles", "name": "dot", "count": 1, "size": 2, "softness": 0, "color": color}
        (tmp_path / "dot.yaml").write_text(yaml.safe_dump({"vars": {"tint": "red"}, "effects": [effect]}))

    def wait_for_dots(color, count):
        wait_for(lambda: round(shown.count(color) / (np.pi * 60**2)) == count, f"{count} of {color}")

    save("var('tint')")
    row = {"name": "row", "scene": "dot", "repeat": 2, "spacing": [3, 0], "position": [0, -3]}
    scene = write(space="2d", instances=[row, {"name": "more", "scene": "dot", "pool": 4}])
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.1", 0))
        port = sender.getsockname()[1]
    with window(tmp_path, scene, "--osc", port) as shown:
        client = SimpleUDPClient("127.0.0.1", port)
        shown.wait_for_color((255, 0, 0), (400, 480))
        shown.press("Tab")
        wait_for_dots((255, 0, 0), 2)
        client.send_message("/set/row/1/vars/tint", "blue")
        wait_for_dots((0, 0, 255), 1)
        client.send_message("/spawn/more", [0.0, 2.0])
        wait_for_dots((255, 0, 0), 2)
        save("lime")
        wait_for_dots((0, 255, 0), 3)
        client.send_message("/set/row/0/dot/color", "blue")
        wait_for_dots((0, 0, 255), 1)
        shown.press("F3")
        wait_for(lambda: shown.screen()[20, 500:].any(), "the inspector")
        shown.quit()
