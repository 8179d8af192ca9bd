"""Call functions in another process, which may crash or hang without taking this one with it.

multiprocessing will not do: a Dask worker may not start its processes, and they import from the current folder.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from kinescene.errors import KinesceneError
from kinescene.gpu.context import claim_process

Result = TypeVar("Result")


class Crash(KinesceneError):
    """The child process ended before it answered."""


class Child:
    """It makes each call on its main thread, as macOS asks of a window, and ends when its parent does."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**(environment or {}), **os.environ},
        )
        self._caller = ThreadPoolExecutor(1)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Result], *arguments: Any) -> "Future[Result]":
        """The function must be one of a module. Its exceptions arrive as `KinesceneError`s."""
        return self._caller.submit(self._ask, pickle.dumps((function, arguments)))

    def _ask(self, question: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(question)
            self._process.stdin.flush()
            value, error = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code:#x}"
            raise Crash(f"the process crashed ({cause})") from None
        if error:
            raise error
        return value

    def kill(self) -> None:
        self._process.kill()
        self._caller.shutdown()
        with suppress(OSError):  # A question may be stuck in the pipe.
            self._process.__exit__(None, None, None)


def serve() -> None:
    """The child's side."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what Ctrl-C means.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a plugin or a driver prints must stay out of the answers.
    claim_process()
    with suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            answers.write(pickle.dumps(_answer(function, arguments)))
            answers.flush()


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, KinesceneError | None]:
    try:
        return function(*arguments), None
    except KinesceneError as error:
        return None, error
    except Exception as error:
        return None, KinesceneError(f"{type(error).__name__}: {error}")
