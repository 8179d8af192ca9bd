"""A rule: when something happens, or comes true, do some things."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, create_model

from kinescene.params.animated import Animated
from kinescene.params.params import Field, Params, place_of, placement_of, written_of
from kinescene.params.values import Condition, Seconds, Text, listed
from kinescene.scene.entries import NamesInScene
from kinescene.scene.logic.actions import AnyAction

if TYPE_CHECKING:
    _WithKeywords = Params
else:  # Python has these two names for itself.
    _WithKeywords = create_model(
        "RuleKeywords",
        __base__=Params,
        **{
            "in": (NamesInScene, Field([], "The states in which it holds. The default is all.")),
            "for": (Seconds, Field(0, "How long `in` and `when` must have held.")),
        },
    )


class RuleParams(_WithKeywords):
    name: Text = Field("", "What messages and the overlay call it. The default is its file and line.")
    event: NamesInScene = Field(
        [], "It fires on each of these. With none, it fires when `in` and `when` turn true."
    )
    where: dict[str, Any] = Field({}, "Only events with these details, such as `{body: ball, other: floor}`.")
    when: Animated[Condition] | None = Field(None, "A comparison, or a number that is not 0.")
    once: bool = Field(False, "Fire just the first time.")
    do: Annotated[list[AnyAction], BeforeValidator(listed, AnyAction | list[AnyAction])] = Field(
        description="Its actions, in order.", min_length=1, max_length=256
    )

    @property
    def states(self) -> list[str]:
        return getattr(self, "in")

    @property
    def seconds(self) -> float:
        return getattr(self, "for")

    @property
    def label(self) -> str:
        place = place_of(self, "")
        return self.name or f"{Path(place.file).name}:{place.line or '?'}"

    def wanted(self, key: str) -> list[Any]:
        """The values that `where` takes for a detail. In an instance, a name may be a body's, or one of its own."""
        values = self.where[key] if isinstance(self.where[key], list) else [self.where[key]]
        placement = placement_of(self)
        return values + [placement.named(each) for each in values if placement and isinstance(each, str)]

    @cached_property
    def spelling(self) -> str:
        """The same through edits of the other rules."""
        return repr(written_of(self))

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        for name in self.event:
            if problem := scene.check_event(name):
                yield "event", problem
        for name in self.states:
            if problem := scene.check_state(name):
                yield "in", problem
        if self.where and not self.event:
            yield "where", "it picks among events, so the rule needs an `event`"
