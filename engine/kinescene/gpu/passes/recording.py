"""The passes that a kernel or a shader ran in the last step or drawing, in the order of its calls."""

from typing import Generic, TypeVar

from kinescene.gpu.passes.commands import Commands

_MOST_CALLS = 512  # Further calls of one step take the same places again.
_MOST_ALTERNATIVES = 4
Recorded = TypeVar("Recorded")


class Recording(Generic[Recorded]):
    """The n-th call of a step is nearly always the n-th of the step before, with a few values changed.

    Each place keeps a few alternatives, for a plugin that swaps two sets, or does something every few steps.
    """

    def __init__(self, commands: Commands) -> None:
        self._commands = commands
        self._places: list[list[Recorded]] = []
        self._epoch, self._next = -1, 0

    def next_place(self) -> list[Recorded]:
        """What the call that is being made may be, the likeliest first."""
        if self._epoch != self._commands.epoch:
            self._epoch, self._next = self._commands.epoch, 0
        elif self._next == _MOST_CALLS:
            self._commands.passes.flush()  # A pass must not be filled again while it waits to run.
            self._next = 0
        if self._next == len(self._places):
            self._places.append([])
        self._next += 1
        return self._places[self._next - 1]


def record(place: list[Recorded], recorded: Recorded) -> Recorded:
    place[:] = [recorded, *place[: _MOST_ALTERNATIVES - 1]]
    return recorded
