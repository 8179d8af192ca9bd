"""Drive the real window, on an X server of the test's own."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

SCREEN = (800, 600)


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return result


class Window:
    def __init__(self, display, process, log):
        self.display, self.process, self.log = display, process, log
        wait_for(lambda: self.title or process.poll() is not None, "the window")
        assert process.poll() is None, log.read_text()
        self.xdotool("mousemove", 400, 300)

    def xdotool(self, *arguments):
        call = ["xdotool", *map(str, arguments)]
        return subprocess.run(
            call, env={**os.environ, "DISPLAY": self.display}, capture_output=True, text=True
        ).stdout.strip()

    @property
    def title(self):
        return self.xdotool("search", "--name", " - Kinescene", "getwindowname")

    def press(self, *keys):
        self.xdotool("key", *keys)

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display).convert("RGB")).astype(int)

    def wait_for_title(self, text):
        wait_for(lambda: self.title == text, f"the title '{text}'")

    def wait_for_color(self, color, at=(700, 300)):
        wait_for(lambda: np.abs(self.screen()[at[1], at[0]] - color).max() <= 2, f"the colour {color}")

    def count(self, color, within=12):
        return int((np.abs(self.screen() - color).max(axis=2) <= within).sum())

    def wait_for_log(self, text):
        wait_for(lambda: text in self.log.read_text(), f"the message '{text}'")


@contextmanager
def window(folder, *arguments):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        assert not os.environ.get("CI"), "window tests must not skip in CI"
        pytest.skip("needs Xvfb and xdotool")
    size = "{}x{}".format(*SCREEN)
    server_call = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", f"{size}x24"]
    with subprocess.Popen(
        server_call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        display = f":{server.stdout.readline().strip()}"
        env = {key: value for key, value in os.environ.items() if key != "ARCADE_HEADLESS"} | {
            "DISPLAY": display
        }
        log = folder / "window.log"
        with log.open("w") as output:
            call = [sys.executable, "-m", "kinescene", "run", "--size", size, *map(str, arguments)]
            process = subprocess.Popen(call, cwd=folder, env=env, stdout=output, stderr=output)
        try:
            yield Window(display, process, log)
            assert "Traceback" not in log.read_text(), log.read_text()
        finally:
            process.kill()
            process.wait()
            server.terminate()
