"""Errors that are shown to people as they are, with no traceback."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self


class KinesceneError(Exception):
    """A failure with a message fit to print."""

    exit_code = 1

    def __reduce__(self) -> tuple[Any, ...]:
        """For crossing between processes. The default passes the message to `__init__`, which may want other things."""
        return Exception.__new__, (type(self), *self.args), vars(self)


class UsageError(KinesceneError):
    """The call was wrong."""

    exit_code = 2


class WrongThread(UsageError):
    def __init__(self, right_one: str) -> None:
        super().__init__(f"a GL context works on one thread alone: step and draw scenes from {right_one}")


class BrokenInstall(KinesceneError):
    """A package that Kinescene needs does not import."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(
            f"a package that Kinescene needs is missing or broken ({type(cause).__name__}: {cause}).\n"
            "Install Kinescene again, in a new virtual environment."
        )


@dataclass(frozen=True)
class Place:
    """A line of a file, or a command-line option when `line` is 0."""

    file: str = ""
    line: int = 0
    placed_by: str = ""  # For a line of an instance's file, the place of the entry that placed it.

    def __str__(self) -> str:
        own = f"{self.file}:{self.line}" if self.line else self.file
        return f"{own}, placed by {self.placed_by}" if self.placed_by else own


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a scene."""

    place: Place
    key: str
    message: str

    def __str__(self) -> str:
        return printable(": ".join(part for part in (str(self.place), self.key, self.message) if part))


class SceneError(UsageError):
    """Everything wrong with a scene, in file order."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        # Every copy of an instance has the same fault, at an index that is not its file's.
        told: dict[object, Problem] = {}
        for each in problems:
            key = re.sub(r"^(\w+)(\[\d+\]|\.[^.]+(?=/))", r"\1", each.key) if each.place.placed_by else None
            told.setdefault(each if key is None else (each.place, key), replace(each, key=key or each.key))
        self.problems = sorted(told.values(), key=lambda p: (p.place.file, p.place.line))
        super().__init__("\n".join(map(str, self.problems)))

    @classmethod
    def at(cls, place: Place, message: str, key: str = "") -> Self:
        return cls([Problem(place, key, message)])


class LinkError(SceneError):
    """A driver would not link a program whose parts it had compiled. Another backend's may do."""

    depends_on_backend = False  # Not so for the programs that draw.


class DeviceError(KinesceneError):
    """The GPU's fault, and no plugin's."""


class OutOfVideoMemory(DeviceError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"out of video memory for {what}; try a lower --quality or --size, or close other GPU programs"
        )


class ContextLost(DeviceError):
    def __init__(self) -> None:
        super().__init__("the GL context was lost: the driver reset the GPU, or the GPU was removed")


def printable(text: str) -> str:
    """Spell out control characters, so that text from a scene cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """A value as a message shows it, cut short when long."""
    text = str(value)
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def suggest(word: object, choices: Iterable[str]) -> str:
    """The tail of a message: the nearest choice, or else all of them."""
    known = sorted(choices)
    word = str(word)[:80].lower()
    longer = [choice for choice in known if len(word) > 2 and choice.startswith(word)]
    # In a short word, two swapped letters or a doubled one look like a large difference.
    jumbled = [choice for choice in known if set(choice) == set(word)]
    completed = longer if len(longer) == 1 else []
    if close := difflib.get_close_matches(word, known, n=1, cutoff=0.7) or jumbled or completed:
        return f"; did you mean '{close[0]}'?"
    return f"; choose from {', '.join(known[:40])}" if known else ""
