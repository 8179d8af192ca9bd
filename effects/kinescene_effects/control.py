"""Held keys and gamepads."""

from collections.abc import Iterable
from typing import Annotated

from annotated_types import Ge, Lt
from pydantic import BeforeValidator

from kinescene import Field, Input, InputParams, Scene, Stage, Tick


def _names(given: object) -> list[str]:
    return [str(each).lower() for each in (given if isinstance(given, list) else [given])]


_Names = Annotated[list[str], BeforeValidator(_names, str | list[str])]
_PRESSED, _RELEASED = 0.5, 0.4  # Two levels, so that a stick that rests at one does not chatter.


class Control(Input):
    """Keys or a part of a gamepad, as one value from -1 to 1. Its events are `NAME.press` and `NAME.release`."""

    class Params(InputParams):
        positive: _Names = Field(
            [], "Keys that give 1 while held: letters, digits, `space`, `left` and so on.", live=True
        )
        negative: _Names = Field([], "Keys that give -1.", live=True)
        gamepad: _Names = Field(
            [], "A stick's axis, such as `left_x`; a trigger; or a button, such as `a`.", live=True
        )
        dead_zone: Annotated[float, Ge(0), Lt(1)] = Field(
            0.15, "A stick that is moved less counts as 0.", live=True
        )

        def event_names(self) -> Iterable[str]:
            return [f"{self.name}.press", f"{self.name}.release"]

        def key_names(self) -> Iterable[str]:
            return [*self.positive, *self.negative, *(f"gamepad.{name}" for name in self.gamepad)]

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            if not self.key_names():
                yield "", "a control needs `positive` or `negative` keys, or a `gamepad`"
            for key in (key for key in self.negative if key in self.positive):
                yield "negative", f"'{key}' is also positive"

    def setup(self, stage: Stage) -> None:
        self.stage, self._side = stage, 0

    def update(self, tick: Tick) -> None:
        params, held = self.params, self.stage.held
        value = float(
            any(key in held for key in params.positive) - any(key in held for key in params.negative)
        )
        tilt = max((held.get(f"gamepad.{name}", 0.0) for name in params.gamepad), key=abs, default=0.0)
        tilt *= max(abs(tilt) - params.dead_zone, 0) / (1 - params.dead_zone) / (abs(tilt) or 1)
        self.value = value = min(max(value + tilt, -1.0), 1.0)
        if self._side and value * self._side < _RELEASED:
            self.stage.fire(f"{params.name}.release")
            self._side = 0
        if not self._side and abs(value) >= _PRESSED:
            self.stage.fire(f"{params.name}.press")
            self._side = 1 if value > 0 else -1
