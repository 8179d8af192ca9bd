"""Drive the real window, on an X server of the test's own."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext

import numpy as np
from PIL import ImageGrab

import likeness
from support import python, require

SCREEN = (800, 600)


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return result


class Window:
    def __init__(self, display, process, log, is_stock):
        """The stock window is known by its title, and a game's by its first picture."""
        self.display, self.process, self.log = display, process, log
        wait_for(
            lambda: (self.title if is_stock else self.screen().any()) or process.poll() is not None,
            "the window",
        )
        assert process.poll() is None, log.read_text("utf-8")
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
        wait_for(
            lambda: text in self.log.read_text("utf-8") or self.process.poll() is not None,
            f"the message '{text}'",
        )
        assert text in self.log.read_text("utf-8")

    def quit(self):
        """Only now may the show end."""
        assert self.process.poll() is None, self.log.read_text("utf-8")
        self.press("Escape")
        assert self.process.wait(30) == 0, self.log.read_text("utf-8")


@contextmanager
def x_server(size=SCREEN):
    require("Xvfb", "xdotool")
    call = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "{}x{}x24".format(*size)]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def a_display():
    """The environment in which a process can open a window: an X server of our own, or the system's desktop."""
    with x_server() if sys.platform == "linux" else nullcontext() as display:
        yield {"DISPLAY": display, "ARCADE_HEADLESS": None}


def in_a_window(code, *arguments, **environment):
    with a_display() as display:
        return python(code, *arguments, **display, **environment)


def _hear_hangups():
    """Under nohup, a child would inherit deafness to them."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@contextmanager
def window(folder, *arguments, call=None, size=SCREEN, is_stock=True, **environment):
    """`kinescene run` with these arguments, or another `call` that opens its window."""
    call = call or [sys.executable, "-m", "kinescene", "run", "--size", "{}x{}".format(*size), *arguments]
    with x_server(size) as display:
        env = {key: value for key, value in os.environ.items() if key != "ARCADE_HEADLESS"}
        env |= {"DISPLAY": display, **environment}
        log = folder / "window.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                list(map(str, call)),
                cwd=folder,
                env=env,
                stdout=output,
                stderr=output,
                preexec_fn=_hear_hangups,
            )
        try:
            yield Window(display, process, log, is_stock)
            assert "Traceback" not in log.read_text("utf-8"), log.read_text("utf-8")
        finally:
            process.kill()
            process.wait()


def _wait_for_a_picture(shown):
    wait_for(lambda: np.ptp(shown.screen()[200:]) > 40, "a picture")


def play_the_gallery(shown, see_it=_wait_for_a_picture):
    """See each scene's picture in turn, and quit."""
    titles = []
    for _ in likeness.GALLERY:
        titles.append(shown.title)
        see_it(shown)
        shown.press("Right")
        wait_for(lambda: shown.title != titles[-1], "the next scene")
    shown.quit()
    assert len(set(titles)) == len(likeness.GALLERY)
