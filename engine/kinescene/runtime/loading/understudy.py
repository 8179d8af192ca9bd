"""Rehearse a scene in another process, so that its programs are in the caches when this one asks for them.

Some drivers, llvmpipe among them, do most of their compiling inside a program's first draw or dispatch, where nothing
can interrupt it. They keep the result on disk, by the program and the state that it ran with, so only playing the
scene finds it all.
"""

import pickle
import re
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_PROCESS = "kinescene.runtime.loading.understudy_process"


@dataclass
class Script:
    """All that decides which programs a scene needs."""

    data: Any  # The scene as it is written.
    path: Path
    quality: float
    backend: str
    memory_budget_mb: float
    size: tuple[int, int]
    hit_boxes: list[tuple[str, dict[str, Any], int, bool]]  # As `Controls.hold_hit_boxes` takes them.

    def mark(self, device: "Device") -> Path | None:
        """The file that is left among the binaries once it has been rehearsed. Numbers seldom change a program."""
        return device.binaries.path_of(
            [re.sub(r"[-+.\d]+", "", repr(self.data)), self.backend, device.prelude]
        )


class Understudy:
    """If it fails, nothing is lost but time: the programs are then compiled here, and any error is met here."""

    def __init__(self, script: Script) -> None:
        self.programs = 0  # How many it has compiled so far.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", _PROCESS],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.stop = weakref.finalize(self, _stop, self._process)
        arguments = self._process, pickle.dumps(script), weakref.ref(self)
        threading.Thread(target=_listen, args=arguments, daemon=True).start()

    @property
    def is_done(self) -> bool:
        return self._process.poll() is not None


def _listen(process: "subprocess.Popen[bytes]", script: bytes, owner: "weakref.ref[Understudy]") -> None:
    assert process.stdin and process.stdout
    with suppress(OSError), process.stdout:
        with process.stdin:
            process.stdin.write(script)
        while process.stdout.read(1):
            if understudy := owner():
                understudy.programs += 1
            del understudy


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
