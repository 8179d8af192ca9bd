"""Live sources, and the thread and process that keep them from ever holding up a frame."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from kinescene import Array
from kinescene_effects.depth import devices
from kinescene_effects.depth.clips import checked

STALL_SECONDS = 2.0
OPEN_SECONDS = 30.0  # For the first frame. It doubles each time that it was not enough.
RETRY_SECONDS = 1.0
# The scene before may still be letting go of the camera, so the first failures are retried soon and in silence.
_HANDOVER_SECONDS, _HANDOVER_RETRY_SECONDS = 1.0, 0.1
_MOST_STUCK_THREADS = 4


class CameraProcess:
    """A built-in camera's frames. In its own process, its library can neither hold the GIL nor crash the show."""

    def __init__(self, webcam: str | None) -> None:
        call = [sys.executable, "-P", devices.__file__, *([] if webcam is None else [webcam])]
        self._process = subprocess.Popen(
            call,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )

    def __iter__(self) -> "CameraProcess":
        return self

    def __next__(self) -> Array:
        assert self._process.stdout
        try:
            message = pickle.load(self._process.stdout)  # Only our own script writes there.
        except (EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            message = f"its driver crashed with code {code}" if code else "it ended"
        if isinstance(message, str):
            raise RuntimeError(message)
        return message

    def kill(self) -> None:
        """Unlike `close`, this is safe from any thread."""
        self._process.kill()

    def close(self) -> None:
        with self._process:
            self.kill()


def built_in_frames(webcam: str | None) -> Iterator[Array]:
    """A frozen app has no interpreter to start."""
    return devices.frames_of(webcam) if getattr(sys, "frozen", False) else CameraProcess(webcam)


class Capture:
    """Keeps the newest frame. A source that fails, ends or stalls is opened again."""

    def __init__(self, frames: Callable[[], Iterator[Array]]) -> None:
        self._frames = frames
        self._newest: tuple[float, Array] | None = None
        self._threads: list[threading.Thread] = []
        self._source: Iterator[Array] | None = None
        self._is_over = threading.Event()  # Each thread has its own.
        self._is_over.set()
        self.problem: str | None = None
        self.open()

    @property
    def is_open(self) -> bool:
        return not self._is_over.is_set()

    @property
    def is_slow_to_open(self) -> bool:
        return self.is_open and self._is_opening and time.monotonic() - self._heard > STALL_SECONDS

    def open(self) -> None:
        if not self.is_open:
            self.problem, self._opened_at, self._patience = None, time.monotonic(), OPEN_SECONDS
            self._start()

    def _start(self) -> None:
        """A thread stuck in a driver cannot be stopped, only left behind."""
        self._heard, self._is_opening = time.monotonic(), True
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        if len(self._threads) < _MOST_STUCK_THREADS or not self.is_open:
            self.close()
            self._is_over = threading.Event()
            self._threads.append(threading.Thread(target=self._run, args=(self._is_over,), daemon=True))
            self._threads[-1].start()

    def _run(self, is_over: threading.Event) -> None:
        while not is_over.is_set():
            try:
                self._read(is_over)
                problem = "it ended"
            except (Exception, SystemExit) as error:  # Whatever a camera's library throws, the show goes on.
                problem = str(error) or type(error).__name__
            in_handover = time.monotonic() - self._opened_at < _HANDOVER_SECONDS
            if not is_over.is_set():
                self.problem, self._heard, self._is_opening = (
                    None if in_handover else problem,
                    time.monotonic(),
                    True,
                )
            is_over.wait(_HANDOVER_RETRY_SECONDS if in_handover else RETRY_SECONDS)

    def _read(self, is_over: threading.Event) -> None:
        source = self._source = self._frames()
        try:
            for frame in () if is_over.is_set() else source:
                if is_over.is_set():
                    return
                self._heard, self._is_opening = time.monotonic(), False
                self._newest, self.problem = (self._heard, checked(np.array(frame))), None
        finally:
            if close := getattr(source, "close", None):
                close()

    def newest(self) -> tuple[float, Array] | None:
        """The latest frame, with the time when it came."""
        silence = (time.monotonic() - self._heard) * self.is_open
        if self._is_opening and silence > self._patience:
            self.problem, self._patience = f"it did not open in {self._patience:g} s", 2 * self._patience
            self._start()
        elif not self._is_opening and silence > STALL_SECONDS:
            self.problem = f"no frame for {STALL_SECONDS:g} s"
            if silence > 3 * STALL_SECONDS:
                self._start()
        return self._newest

    def close(self) -> None:
        self._is_over.set()
        self._newest = None
        if isinstance(self._source, CameraProcess):
            with suppress(OSError):
                self._source.kill()
