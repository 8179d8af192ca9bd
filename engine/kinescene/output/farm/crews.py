"""The two kinds of workers: this machine's processes, and those of a Dask cluster."""

import time
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import partial
from typing import Any

from kinescene.errors import KinesceneError, UsageError
from kinescene.measure.child import Child, Crash
from kinescene.output.farm.worker import Reply, serve, serve_in_a_child

_CONNECT_SECONDS, _SECONDS_A_LOOK = 10, 0.5


class Crew(ABC):
    """A ticket, as `ask` gives it, has `done()`."""

    shares_our_disk: bool
    patience: float  # Seconds for which it may have no workers.

    @abstractmethod
    def workers(self) -> set[str]:
        """Those that are alive."""

    @abstractmethod
    def ask(self, worker: str, method: str, *arguments: Any) -> Any: ...

    @abstractmethod
    def answer(self, worker: str, ticket: Any) -> Reply | None:
        """None if the worker died."""

    @abstractmethod
    def close(self) -> None: ...


class Processes(Crew):
    shares_our_disk, patience = True, 0.0

    def __init__(self, count: int) -> None:
        self._children = {f"process {number + 1}": Child() for number in range(count)}

    def workers(self) -> set[str]:
        return {name for name, child in self._children.items() if child.is_alive}

    def ask(self, worker: str, method: str, *arguments: Any) -> Any:
        return self._children[worker].call(serve, method, *arguments)

    def answer(self, worker: str, ticket: Any) -> Reply | None:
        try:
            return ticket.result()
        except Crash:
            return None

    def close(self) -> None:
        for child in self._children.values():
            child.kill()


class Cluster(Crew):
    shares_our_disk, patience = False, 60.0

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError('--cluster needs Dask: pip install "kinescene[cluster]"') from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise UsageError(f"--cluster {address}: no Dask scheduler answers there ({error})") from None
        self._address, self._seen, self._looked_at = address, set[str](), 0.0

    def workers(self) -> set[str]:
        if time.monotonic() > self._looked_at + _SECONDS_A_LOOK:
            try:
                self._seen, self._looked_at = set(self._client.nthreads()), time.monotonic()
            except (OSError, AttributeError, RuntimeError):
                raise KinesceneError(f"--cluster {self._address}: the scheduler has gone") from None
        return self._seen

    def ask(self, worker: str, method: str, *arguments: Any) -> Any:
        # Dask would take an argument apart, and read a text that matches a key as another task.
        return self._client.submit(
            partial(serve_in_a_child, method, *arguments), workers=[worker], pure=False
        )

    def answer(self, worker: str, ticket: Any) -> Reply | None:
        try:
            return ticket.result(timeout=self.patience)
        except ImportError as error:
            return Reply(error=f"{error}; each worker needs this version of Kinescene")
        except Exception as error:  # Dask has many ways to say that a worker has gone.
            self._looked_at = 0.0
            return Reply(error=f"{type(error).__name__}: {error}") if worker in self.workers() else None

    def close(self) -> None:
        with suppress(Exception):
            from distributed import fire_and_forget

            fire_and_forget([self.ask(worker, "close") for worker in self.workers()])
        self._client.close()
