"""A frame as a list of passes with named inputs and outputs. Which of them run, and in what memory, follows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

Job = TypeVar("Job")


@dataclass(frozen=True, eq=False)
class RenderPass(Generic[Job]):
    """One that draws over what is already in a picture both reads and writes it."""

    run: Callable[[Job], None]
    reads: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    may_read: tuple[str, ...] = ()  # What only these need is made only if the pass asks for it as it runs.


class Format(NamedTuple):
    """Of a scratch picture. Those of one format share memory, if no pass needs one while the other is in use."""

    texel: str
    is_smooth: bool = True
    is_multisampled: bool = False
    has_mipmaps: bool = False


class Plan(NamedTuple, Generic[Job]):
    passes: list[tuple[RenderPass[Job], bool]]  # Each with whether it is put off until it is asked for.
    scratch: dict[str, tuple[Format, int]]  # For each name, which of the pictures of its format it is.


class Planner:
    def __init__(self, formats: Mapping[str, Format]) -> None:
        """`formats` has the scratch pictures."""
        self._formats = formats
        self.plan = lru_cache(maxsize=64)(self._plan)

    def _plan(self, passes: tuple[RenderPass[Job], ...], wanted: tuple[str, ...]) -> Plan[Job]:
        """`wanted` is what the frame is drawn for."""
        kept = self._culled(passes, wanted)
        return Plan(kept, self._allocated([each for each, _ in kept], wanted))

    @staticmethod
    def _culled(
        passes: Sequence[RenderPass[Job]], wanted: Sequence[str]
    ) -> list[tuple[RenderPass[Job], bool]]:
        """From the last back to the first, keep each pass that writes what a later one reads."""
        needed, wished, kept = set(wanted), set[str](), []
        for each in reversed(passes):
            is_needed = not needed.isdisjoint(each.writes)
            if is_needed or not wished.isdisjoint(each.writes):
                kept.append((each, not is_needed))
                needed.difference_update(each.writes)
                wished.difference_update(each.writes)
                (needed if is_needed else wished).update(each.reads)
                wished.update(each.may_read)
        return kept[::-1]

    def _allocated(
        self, passes: Sequence[RenderPass[Job]], wanted: Sequence[str]
    ) -> dict[str, tuple[Format, int]]:
        """A picture is in use from the first pass that writes it to the last that names it."""
        ends = {
            name: at for at, each in enumerate(passes) for name in each.reads + each.writes + each.may_read
        }
        ends |= dict.fromkeys(wanted, len(passes))
        scratch: dict[str, tuple[Format, int]] = {}
        busy_until: dict[tuple[Format, int], int] = {}
        for at, each in enumerate(passes):
            for name in each.writes:
                if name in self._formats and name not in scratch:
                    places = ((self._formats[name], number) for number in range(len(self._formats)))
                    scratch[name] = next(place for place in places if busy_until.get(place, -1) < at)
                    busy_until[scratch[name]] = ends[name]
        return scratch
