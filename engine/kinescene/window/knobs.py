"""The values of a scene that a panel can change, found from its parameter models. No GL."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from kinescene.data.color import Rgba, to_srgb
from kinescene.data.tick import Tick
from kinescene.params.animated import Animated, live_value_of, range_of
from kinescene.params.per_point import PerPoint, same_for_all
from kinescene.scene.description import Scene
from kinescene.scene.document import TYPED_LISTS

_NOT_FOR_TUNING = ("type", "name", "version", "space", "start", "end", "autostart", "follow", *TYPED_LISTS)


@dataclass
class Knob:
    key: str
    label: str
    kind: Literal["toggle", "choice", "number", "whole", "vector", "color"]
    value: Any
    is_live: bool
    limits: tuple[float, float] = (0.0, 1.0)
    choices: tuple[str, ...] = ()

    def written(self, parts: list[float]) -> Any:
        """Slider positions as the value to put in the scene."""
        if self.kind == "color":
            return "#" + "".join(
                f"{round(part * 255):02x}"
                for part in parts + [alpha for alpha in self.value[3:] if alpha < 1]
            )
        numbers = [round(part) if self.kind == "whole" else float(f"{part:.3g}") for part in parts]
        return numbers if self.kind == "vector" else numbers[0]


def knob_groups(scene: Scene) -> list[tuple[str, list[Knob]]]:
    groups = [
        (entry.name, list(_knobs(entry, f"{key}.{index}.", "")))
        for key in TYPED_LISTS
        for index, entry in enumerate(getattr(scene, key))
    ]
    return [group for group in [*groups, ("scene", list(_knobs(scene, "", "")))] if group[1]]


def _knobs(model: BaseModel, key: str, label: str) -> Iterator[Knob]:
    for name, field in type(model).model_fields.items():
        value, where = getattr(model, name), (key + name, label + name)
        is_live = field.json_schema_extra == {"live": True} or isinstance(value, Animated | PerPoint)
        limits = {
            type(mark).__name__[0]: getattr(mark, type(mark).__name__.lower(), None)
            for mark in field.metadata
        }
        low, high = limits.get("G"), limits.get("L")
        if isinstance(value, PerPoint):
            value = same_for_all(value) or value
        # Formulas and keyframes are left to the editor.
        if isinstance(value, Animated) and (value.is_constant or live_value_of(value)):
            value, low, high = value.at(Tick()), *range_of(value)
        if name in _NOT_FOR_TUNING:
            continue
        if isinstance(value, BaseModel):
            yield from _knobs(value, f"{where[0]}.", f"{where[1]}.")
        elif isinstance(value, list):
            for index, item in enumerate(value[:16]):
                yield from (
                    _knobs(item, f"{where[0]}.{index}.", f"{where[1]}.{index}.")
                    if isinstance(item, BaseModel)
                    else ()
                )
        elif isinstance(value, bool):
            yield Knob(*where, "toggle", value, is_live)
        elif get_origin(field.annotation) is Literal:
            yield Knob(*where, "choice", value, is_live, choices=get_args(field.annotation))
        elif isinstance(value, Rgba):
            yield Knob(*where, "color", [*to_srgb(value[:3]).tolist(), value[3]], is_live)
        elif isinstance(value, int | float):
            yield Knob(
                *where,
                "whole" if isinstance(value, int) else "number",
                [value],
                is_live,
                _range([value], low, high),
            )
        elif isinstance(value, tuple) and len(value) <= 3 and all(isinstance(part, float) for part in value):
            yield Knob(*where, "vector", list(value), is_live, _range(list(value), low, high))


def _range(parts: list[float], low: float | None, high: float | None) -> tuple[float, float]:
    """The declared limits, narrowed to a few times the present value."""
    reach = 3 * max(map(abs, parts)) or 1.0
    reach = high if high is not None and high <= 1 else reach
    return max(-reach, -reach if low is None else low), min(reach, reach if high is None else high)
