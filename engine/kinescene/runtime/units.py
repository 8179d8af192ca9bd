"""Between a game's pixels and the scene's metres. What is a place or a velocity is told by its name."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from kinescene.runtime.live.reports import Listener

# Keys of a scene, and fields and arguments of effects' reports and commands.
PLACES = frozenset(("position", "to", "point", "goal", "offset", "anchor", "at", "origin", "velocity"))
_IN_CALLS = PLACES | {"impulse", "distance", "reach", "speed"}
_signature = lru_cache(maxsize=256)(inspect.signature)


def _times(value: Any, factor: float) -> Any:
    """Anything but numbers, such as a formula, stays as it is."""
    if isinstance(value, tuple | list | np.ndarray):
        return tuple(part * factor if isinstance(part, float | int | Real) else part for part in value)
    return value * factor if isinstance(value, Real) and not isinstance(value, bool) else value


def _is_a_place(key: str, value: Any) -> bool:
    """A part of one counts. A model's `offset` is a time, and a pin's `point` is a column and a row."""
    *parents, name = re.split(r"[.\[]", str(key).replace("]", ""))
    if len(name) == 1 and parents:
        name = parents.pop()
    elif name == "offset" and isinstance(value, Real):
        return False
    return name in PLACES and not (name == "point" and "pins" in parents[1:])


@dataclass(frozen=True)
class Units:
    pixels_per_meter: float | None = None  # None for a program that works in metres.
    sprite_named: Callable[[str], Any] = lambda name: None

    def written(self, key: str, value: Any) -> Any:
        """A value for a key of a scene, with the places in it, keyframes included, brought into metres."""
        is_a_place = _is_a_place(key, value)
        if isinstance(value, dict) and is_a_place and isinstance(keys := value.get("keys"), list | tuple):
            return value | {
                "keys": [
                    [*k[:1], *map(self.inward, k[1:])] if isinstance(k, list | tuple) else k for k in keys
                ]
            }
        if isinstance(value, dict):
            return {inner: self.written(f"{key}.{inner}", each) for inner, each in value.items()}
        if is_a_place:
            return self.inward(value)
        has_mappings = isinstance(value, list | tuple) and any(isinstance(each, dict) for each in value)
        return [self.written(key, each) for each in value] if has_mappings else value

    def given(self, key: str, value: Any) -> Any:
        """The value that a key of a scene has, with the places in it brought into pixels."""
        if isinstance(value, dict):
            return {inner: self.given(f"{key}.{inner}", each) for inner, each in value.items()}
        if _is_a_place(key, value):
            return self.in_pixels(value)
        return [self.given(key, each) for each in value] if isinstance(value, list) else value

    def inward(self, value: Any) -> Any:
        return _times(value, 1 / self.pixels_per_meter) if self.pixels_per_meter else value

    def in_pixels(self, value: Any) -> Any:
        """A vector comes out with two parts."""
        value = _times(value, self.pixels_per_meter or 1)
        return value[:2] if isinstance(value, tuple) else value

    def outward(self, news: Any) -> Any:
        """A named tuple, such as a collision."""
        if not self.pixels_per_meter or not (names := getattr(news, "_fields", None)):
            return news
        return type(news)(*(self._field(name, value) for name, value in zip(names, news)))

    def _field(self, name: str, value: Any) -> Any:
        if name == "other" and isinstance(value, str):
            sprite = self.sprite_named(value)
            return value if sprite is None else sprite
        return self.in_pixels(value) if name in _IN_CALLS else value[:2] if name == "normal" else value

    def listener(self, listener: Listener) -> Listener:
        return lambda news: listener(self.outward(news))

    def arguments(
        self, method: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Those of a call to a class's `method`, without its `self`."""
        if not self.pixels_per_meter:
            return arguments, keywords
        bound = _signature(method).bind(None, *arguments, **keywords)
        for name, value in bound.arguments.items():
            bound.arguments[name] = (
                self.inward(value)
                if name in _IN_CALLS
                else self.listener(value)
                if callable(value)
                else value
            )
        return bound.args[1:], bound.kwargs


METRES = Units()
