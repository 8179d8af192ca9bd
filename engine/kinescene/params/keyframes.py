"""Values given at times, and eased in between."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from kinescene.data.scalars import as_seconds
from kinescene.errors import quoted, suggest
from kinescene.params.easing import EASINGS


@dataclass(frozen=True)
class Keyframes:
    """Each key's easing leads from that key to the next. The ends hold, unless it loops."""

    times: list[float]
    values: list[tuple[float, ...]]
    easings: list[str]
    loop: bool = False

    @classmethod
    def parse(cls, data: dict[str, Any], parts_of: Callable[[object], tuple[float, ...]]) -> "Keyframes":
        options = ("keys", "ease", "loop")
        for option in data:
            if option not in options:
                raise ValueError(f"unknown key {quoted(option)}{suggest(option, (*options, 'track'))}")
        keys = data.get("keys")
        if not (
            isinstance(keys, list) and keys and all(isinstance(k, list) and 2 <= len(k) <= 3 for k in keys)
        ):
            raise ValueError("expected keys: [[time, value], [time, value, easing], ...]")
        times = [as_seconds(key[0]) for key in keys]
        for earlier, later in pairwise(times):
            if later < earlier:
                raise ValueError(f"keys must be in time order, but {later:g} comes after {earlier:g}")
        easings = [str(key[2] if len(key) == 3 else data.get("ease", "linear")) for key in keys]
        for easing in easings:
            if easing not in EASINGS:
                raise ValueError(f"unknown easing {quoted(easing)}{suggest(easing, EASINGS)}")
        loop = str(data.get("loop", False)).lower()
        if loop not in ("true", "yes", "on", "false", "no", "off"):
            raise ValueError("loop is true or false")
        return cls(times, [parts_of(key[1]) for key in keys], easings, loop in ("true", "yes", "on"))

    def at(self, time: float) -> tuple[float, ...]:
        first, last = self.times[0], self.times[-1]
        if self.loop and first < last <= time:
            time = first + (time - first) % (last - first)
        after = bisect_right(self.times, time)
        if after in (0, len(self.times)):
            return self.values[max(after - 1, 0)]
        start, end = self.times[after - 1], self.times[after]
        amount = EASINGS[self.easings[after - 1]]((time - start) / (end - start))
        return tuple(a + (b - a) * amount for a, b in zip(self.values[after - 1], self.values[after]))
