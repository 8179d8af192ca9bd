"""Which scenes a film shows at each moment, and how much of each. No GL."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kinescene.scene.description import Scene
from kinescene.scene.playlist import Playlist

_LOOP_FADE_SECONDS = 1.0
_SLACK = 1e-9


class Part(NamedTuple):
    scene: int
    time: float  # Its own.
    weight: float = 1.0
    wipe: float = 1.0  # It shows left of this share of the frame,
    is_wiped_out: bool = False  # or right of it.
    is_echo: bool = False  # It is from before the start, and the end of a loop fades into it.

    @property
    def player(self) -> tuple[int, bool]:
        """What tells its simulation from the others."""
        return self.scene, self.is_echo

    @property
    def loudness(self) -> float:
        return self.weight * (1 - self.wipe if self.is_wiped_out else self.wipe)


def _eased(share: float) -> float:
    return share * share * (3 - 2 * share)


@dataclass(frozen=True)
class Cut:
    """Film time 0 is `start` seconds into the scene or the playlist."""

    # When each comes in, how, and for how long.
    turns: tuple[tuple[float, str, float], ...] = ((0.0, "cut", 0.0),)
    start: float = 0.0
    loop: float | None = None  # The film's length, if its end is to meet its beginning.

    @property
    def loop_fade(self) -> float:
        return min(_LOOP_FADE_SECONDS, self.loop / 2) if self.loop else 0.0

    def parts_at(self, seconds: float) -> list[Part]:
        time = max(self.start, self.loop_fade) + seconds
        if not self.loop or seconds <= self.loop - self.loop_fade:
            return self._playing(time)
        share = _eased(min(1 - (self.loop - seconds) / self.loop_fade, 1.0))
        late = [Part(*part[:2], part.weight * (1 - share), *part[3:5]) for part in self._playing(time)]
        return late + [
            Part(*part[:2], part.weight * share, *part[3:5], True) for part in self._playing(time - self.loop)
        ]

    def _playing(self, time: float) -> list[Part]:
        number = max((k for k, turn in enumerate(self.turns) if turn[0] <= time + _SLACK), default=0)
        since, style, seconds = self.turns[number]
        own = max(time - since, 0.0)
        if not number or style == "cut" or own >= seconds:
            return [Part(number, own)]
        before, share = time - self.turns[number - 1][0], own / seconds
        if style == "wipe":
            return [Part(number - 1, before, 1.0, share, True), Part(number, own, 1.0, share)]
        return [Part(number - 1, before, 1 - _eased(share)), Part(number, own, _eased(share))]


def turns_of(
    playlist: Playlist, scenes: Sequence[Scene]
) -> tuple[tuple[tuple[float, str, float], ...], float]:
    """A `Cut`'s turns, and the length of one round."""
    lengths = [item.length(scene.length) for item, scene in zip(playlist.playlist, scenes)]
    turns = [
        (math.fsum(lengths[:k]), item.transition, item.transition_time)
        for k, item in enumerate(playlist.playlist)
    ]
    return tuple(turns), math.fsum(lengths)
