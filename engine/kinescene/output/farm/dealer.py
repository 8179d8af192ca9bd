"""Deal a film's frames to workers, and keep those that come back until the film is whole."""

import bisect
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.errors import KinesceneError
from kinescene.output.farm.crews import Crew
from kinescene.output.farm.order import Order
from kinescene.output.files import replacing
from kinescene.output.film import Shot

_LONGEST_RUN, _RUNS_A_WORKER, _MOST_DEATHS = 8, 4, 3
_WAITING = "waiting for workers"
_NAP_SECONDS = 0.02


class Store:
    """A hidden folder beside the output. What is there from another order is cleared out."""

    def __init__(self, out: Path, order: Order) -> None:
        self.folder = out.absolute().with_name(f".{out.absolute().name[:100]}.frames")
        self._label, self.kind = self.folder / order.name, ""
        if self._label.is_file():
            self.kind = self._label.read_text("utf-8")
        else:
            self.remove()

    def require_kind(self, kind: str, worker: str) -> None:
        if not self.kind:
            with replacing(self._label) as partial:
                partial.write_text(kind, "utf-8")
        self.kind = self.kind or kind
        if kind != self.kind:
            raise KinesceneError(
                f"{worker} has {kind}, but other frames of this film come from {self.kind}. They would simulate "
                f"differently; use workers of one kind, and to change kinds remove {self.folder}"
            )

    def _path(self, number: int) -> Path:
        return self.folder / f"{number}.npz"

    def has(self, number: int) -> bool:
        return self._path(number).is_file()

    def put(self, number: int, data: bytes) -> None:
        with replacing(self._path(number)) as partial:
            partial.write_bytes(data)

    def get(self, number: int) -> Shot:
        with np.load(self._path(number)) as arrays:
            return Shot(arrays["pixels"], arrays.get("sound"))

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass
class _Hand:
    ticket: Any
    numbers: list[int] = field(default_factory=list)  # Empty while it opens the order.
    reached: int = -1


class Dealer:
    def __init__(
        self, crew: Crew, order: Order, store: Store, frames: range, say: Callable[[str], None]
    ) -> None:
        self.crew, self.order, self.store, self.say = crew, order, store, say
        self.left = [number for number in frames if not store.has(number)]
        self._hands: dict[str, _Hand] = {}
        self._deaths: dict[int, int] = {}
        self._said: set[str] = set()
        self._parcel = None if crew.shares_our_disk else order.parcel()

    def run(self) -> Iterator[int]:
        """Gives each frame's number as it is stored."""
        staffed_at = time.monotonic()
        while self.left or any(hand.numbers for hand in self._hands.values()):
            workers = self.crew.workers()
            staffed_at = time.monotonic() if workers else staffed_at
            if not workers and self.crew.patience and _WAITING not in self._said:
                self._said.add(_WAITING)
                self.say(_WAITING)
            if time.monotonic() - staffed_at > self.crew.patience + 1:
                raise KinesceneError(
                    "there are no workers; the same command goes on from the frames that are done"
                )
            for worker in sorted(workers - self._hands.keys()):
                self._hands[worker] = _Hand(self.crew.ask(worker, "open", self.order, self._parcel))
            for worker, hand in list(self._hands.items()):
                if worker not in workers:
                    self._bury(worker)
                elif hand.ticket is None:
                    self._deal(worker, hand)
                elif hand.ticket.done():
                    yield from self._collect(worker, hand)
            time.sleep(_NAP_SECONDS)

    def _deal(self, worker: str, hand: _Hand) -> None:
        """It goes back, which starts its scenes again, only for frames that every other has passed too."""
        first = bisect.bisect(self.left, hand.reached)
        if first == len(self.left):
            if not self.left or any(other.reached < self.left[0] for other in self._hands.values()):
                return
            first = 0
        run = min(max(len(self.left) // (_RUNS_A_WORKER * len(self._hands)), 1), _LONGEST_RUN)
        hand.numbers, self.left[first : first + run] = self.left[first : first + run], []
        hand.ticket, hand.reached = (
            self.crew.ask(worker, "shoot", self.order.name, hand.numbers),
            hand.numbers[-1],
        )

    def _collect(self, worker: str, hand: _Hand) -> Iterator[int]:
        if (reply := self.crew.answer(worker, hand.ticket)) is None:
            self._bury(worker)
            return
        for remark in sorted(set(reply.said) - self._said):
            self._said.add(remark)
            self.say(remark)
        if reply.error:
            raise KinesceneError(f"{worker}: {reply.error}")
        numbers, hand.numbers, hand.ticket = hand.numbers, [], None
        if not numbers:
            self.store.require_kind(reply.value, worker)
        for number, data in zip(numbers, reply.value):
            self.store.put(number, data)
            yield number

    def _bury(self, worker: str) -> None:
        numbers = self._hands.pop(worker).numbers
        self.say(f"{worker} has gone" + "; its frames go to the others" * bool(numbers))
        self.left = sorted([*self.left, *numbers])
        for number in numbers:
            self._deaths[number] = self._deaths.get(number, 0) + 1
            if self._deaths[number] == _MOST_DEATHS:
                raise KinesceneError(f"{_MOST_DEATHS} workers have died at frame {number}")
