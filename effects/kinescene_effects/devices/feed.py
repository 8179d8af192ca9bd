"""What a device's process gives, kept coming through faults."""

import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from kinescene import Input, Stage

_SILENT_SECONDS, _OPENING_SECONDS, _RETRY_SECONDS = 2.0, 30.0, 1.0
_MOST_WAITING = 4096


class Feed:
    """A process that fails, ends or falls silent is started again, which is also how a driver finds new devices."""

    def __init__(self, *arguments: str) -> None:
        self.problem: str | None = None
        self._call = [sys.executable, "-P", str(Path(__file__).with_name("serve.py")), *arguments]
        self._items: deque[tuple[str, Any]] = deque(maxlen=_MOST_WAITING)
        self._process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._deadline = 0.0

    def __reduce__(self) -> str:
        raise pickle.PicklingError("no checkpoint can hold a live device")

    def take(self) -> list[tuple[str, Any]]:
        """What has come since the last call. It never waits."""
        if self._reader and not self._reader.is_alive():
            self.close(_RETRY_SECONDS)
        elif time.monotonic() > self._deadline and self._process:
            self.problem = "the device has gone silent"
            self.close(_RETRY_SECONDS)
        elif time.monotonic() > self._deadline:
            self._start()
        return [self._items.popleft() for _ in range(len(self._items))]

    def _start(self) -> None:
        self._deadline = time.monotonic() + _OPENING_SECONDS
        self._process = subprocess.Popen(
            self._call, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._reader = threading.Thread(target=self._read, args=(self._process,), daemon=True)
        self._reader.start()

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        problem = "the device has gone"
        with process, suppress(EOFError, pickle.UnpicklingError):
            while process.stdout and process is self._process:
                kind, value = pickle.load(process.stdout)
                if kind == "problem":
                    problem = value
                    process.kill()
                elif process is self._process:
                    self.problem, self._deadline = None, time.monotonic() + _SILENT_SECONDS
                    self._items.append((kind, value))
        if process is self._process:
            self.problem = problem

    def close(self, for_seconds: float = 0.0) -> None:
        """Until `take` is next called, after that long."""
        process, self._process, self._reader = self._process, None, None
        self._deadline = time.monotonic() + for_seconds
        if process:
            process.kill()


class DeviceInput(Input):
    """In a replay it leaves the device alone, and the performance gives its signals and events."""

    def open(self, stage: Stage, *arguments: str) -> None:
        self.stage, self.feed = stage, None if stage.is_replaying else Feed(*arguments)
        self.resume()

    def take(self) -> list[tuple[str, Any]]:
        items = self.feed.take() if self.feed else []
        self.problem = f"{self.feed.problem}; trying again" if self.feed and self.feed.problem else None
        return items

    def suspend(self) -> None:
        if feed := getattr(self, "feed", None):
            feed.close()

    def resume(self) -> None:
        self.take()

    def close(self) -> None:
        self.suspend()
