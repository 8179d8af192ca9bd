"""Play the example game in a real window."""

import json
import sys

import numpy as np
import pytest

from desktop import wait_for, window
from support import ROOT

# The game as it is, with a log of what became of its debris.
WATCHED = f"""
import json, random, runpy, arcade
game = runpy.run_path({str(ROOT / "examples/cavern/cavern.py")!r})
shown, view = game["open_window"](), game["Cavern"]()

def note(hit):
    in_wall = bool(arcade.get_sprites_at_point(tuple(a - 6 * b for a, b in zip(hit.position, hit.normal)), view.walls))
    print("HIT", json.dumps([hit.other in view.walls, hit.speed, in_wall]), flush=True)

def sum_up(key, modifiers):
    if key == arcade.key.ESCAPE:
        shards = view.effects.read("debris.center").tolist()
        lost = [place for place in shards if arcade.get_sprites_at_point(place, view.rock)]
        print("END", json.dumps([len(shards), len(lost), view.camera.position.x]))

view.debris.on("collision", note)
random.seed(1)
shown.set_location(0, 0)
shown.show_view(view)
shown.push_handlers(on_key_press=sum_up)
arcade.run()
"""


def logged(shown, tag):
    return [
        json.loads(line[4:])
        for line in shown.log.read_text("utf-8").splitlines(True)
        if line[:3] == tag and line[-1] == "\n"
    ]


def count(shown, is_wanted):
    return int(is_wanted(*shown.screen().transpose(2, 0, 1)).sum())


@pytest.mark.slow
def test_the_game_is_played(tmp_path):
    def warm(red, green, blue):
        return (red > 150) & (red > blue + 40)

    def violet(red, green, blue):
        return (blue > 150) & (red > green + 15)

    with window(tmp_path, call=[sys.executable, "-c", WATCHED]) as shown:
        shown.wait_for_title("16 mines left - Kinescene")
        mine = wait_for(lambda: count(shown, warm), "the first mine")
        shown.press("space")
        shown.wait_for_title("15 mines left - Kinescene")
        wait_for(lambda: count(shown, warm) > mine + 1500, "the explosion")
        wait_for(lambda: sum(is_a_wall for is_a_wall, _, _ in logged(shown, "HIT")) >= 10, "debris to bounce")
        rock = shown.screen()[:40]
        shown.xdotool("keydown", "Up")
        wait_for(lambda: count(shown, violet) > 150, "the engine's trail")
        wait_for(lambda: np.abs(shown.screen()[:40] - rock).mean() > 8, "the map to scroll")
        shown.xdotool("keyup", "Up")
        shown.quit()
        assert all(in_wall for is_a_wall, _, in_wall in logged(shown, "HIT") if is_a_wall)
        ((shards, lost, camera),) = logged(shown, "END")
        assert shards >= 8 and lost == 0 and camera > 485
