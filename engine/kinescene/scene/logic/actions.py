"""What a rule can do. `resolving.py` checks each against the rest of the scene."""

from typing import Annotated, Any, Literal

from annotated_types import Ge, Le
from pydantic import ConfigDict, PlainValidator, PrivateAttr, ValidationInfo

from kinescene.data.scalars import describe
from kinescene.errors import quoted, suggest
from kinescene.params.animated import Animated, animated_signals
from kinescene.params.asset import Asset
from kinescene.params.easing import EASINGS
from kinescene.params.files import ClipOfSound
from kinescene.params.params import Field, Params, placement_of
from kinescene.params.values import Angles, Color, Name, NonNegative, Seconds, Text, Vec3, context_of
from kinescene.scene.entries import Names

VERBS = ("start", "restart", "stop", "clear", "pause", "resume")  # What every effect can be told.


class SceneFile(Asset):
    """A parameter type for another scene's file."""


class Action(Params):
    after: Seconds = Field(0, "Wait this long first. Its formulas are read then.")

    # Its `to`, or a command's arguments, once they are resolved. A formula among them is an `Animated`.
    _values: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def values(self) -> dict[str, Any]:
        return self._values

    @property
    def formula_signals(self) -> set[tuple[str, str]]:
        formulas = [value for value in self._values.values() if isinstance(value, Animated)]
        return set().union(*map(animated_signals, formulas))


class SetAction(Action):
    set: Name = Field(description="A key, as for `--set`: `vars.score`, `sparks.emitter.rate`.")
    to: Any = Field(description="The value. A formula is worked out once, as the action runs.")
    over: Seconds = Field(0, "Ease there over this long.")
    ease: Text = Field("smooth", "With `over`: any easing that keyframes take.")

    def check(self, scene: Any) -> list[tuple[str, str]]:
        is_known = self.ease in EASINGS
        return (
            [] if is_known else [("ease", f"unknown easing {quoted(self.ease)}{suggest(self.ease, EASINGS)}")]
        )

    def unused_keys(self, scene: Any) -> list[tuple[str, str]]:
        return [] if self.over else [("ease", "it is for a value that is set `over` some time")]


class FireAction(Action):
    fire: Name = Field(description="An event. Rules and effects hear it in the same step.")
    position: Animated[Vec3] | None = Field(None, "Where it happens.")
    velocity: Animated[Vec3] | None = Field(None, "Of what made it.")
    direction: Animated[Vec3] | None = Field(None, "Where its bursts are aimed.")
    color: Animated[Color] | None = Field(None, "Tints its bursts.")
    scale: Animated[NonNegative] | None = Field(None, "Multiplies their size and speed.")


class CallAction(Action):
    model_config = ConfigDict(extra="allow")

    call: Name = Field(
        description=f"`EFFECT.COMMAND`, with its arguments as further keys. Every effect has {', '.join(VERBS)}."
    )


class SpawnAction(Action):
    spawn: Name = Field(description="An instance with a `pool`, to bring a copy out of.")
    position: Animated[Vec3] = Field([0, 0, 0], "Where, from the pool's own place.")
    rotation: Animated[Angles] = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    vars: dict[str, Any] = Field({}, "Values for that copy's vars. A formula is worked out once.")


class SoundAction(Action):
    sound: ClipOfSound = Field(description="A sound file to play.")
    volume: Animated[Annotated[float, Ge(0), Le(10)]] = Field(1, "Multiplies it.")
    pitch: Animated[Annotated[float, Ge(0.1), Le(10)]] = Field(1, "Multiplies its speed: 2 is an octave up.")
    position: Animated[Vec3] | None = Field(
        None, "Where it is. It is panned as the camera sees that, and is quieter beyond the camera's target."
    )
    loop: bool = Field(False, "Play until it is silenced. Its formulas are then read in every step.")
    voices: int | None = Field(
        None, "How many of it may play at once, before the oldest stops: 8, or 1 of a loop.", ge=1, le=64
    )


class SilenceAction(Action):
    silence: ClipOfSound = Field(description="A sound file to stop, wherever it is playing.")
    over: Seconds = Field(0, "Fade it out over this long.")

    def unused_keys(self, scene: Any) -> list[tuple[str, str]]:
        played = [each.sound for rule in scene.rules for each in rule.do if isinstance(each, SoundAction)]
        return (
            [] if scene.scripts or self.silence in played else [("silence", "no rule here plays that sound")]
        )


class StateAction(Action):
    state: Name = Field(description="The state to go to. That fires the event `state.NAME`.")

    def check(self, scene: Any) -> list[tuple[str, str]]:
        return [("state", problem)] if (problem := scene.check_state(self.state)) else []

    def unused_keys(self, scene: Any) -> list[tuple[str, str]]:
        """With no list of `states`, a misspelt one would be a new one."""
        rules = [rule for rule in scene.rules if placement_of(rule) == placement_of(self)]
        asked, own = (
            {state.rpartition("/")[2] for rule in rules for state in rule.states},
            self.state.rpartition("/")[2],
        )
        hint = "" if scene.states or own in asked else suggest(own, asked)
        return [("state", f"no rule is `in` that state{hint}")] if "did you" in hint else []


class SceneAction(Action):
    scene: SceneFile = Field(description="The scene to go to, which must have the same `rate`.")
    carry: Names | None = Field(
        None, "The vars that keep their values there. The default is all that both have."
    )
    transition: Literal["fade", "wipe", "cut"] = Field("fade", "How it goes to black, and comes back.")
    transition_time: Seconds = Field(0.6, "How long that takes. The scene changes half-way through.")

    def check(self, scene: Any) -> list[tuple[str, str]]:
        return (
            [("scene", "an instance cannot change the scene; have it fire an event")]
            if placement_of(self)
            else []
        )


# `call` comes first, as a command's arguments may have any names.
_BY_KEY: dict[str, type[Action]] = {
    "call": CallAction,
    "set": SetAction,
    "fire": FireAction,
    "spawn": SpawnAction,
    "sound": SoundAction,
    "silence": SilenceAction,
    "state": StateAction,
    "scene": SceneAction,
}


def _action(data: object, info: ValidationInfo) -> Action:
    if not isinstance(data, dict):
        raise ValueError(f"expected an action such as {{fire: boom}}, not {describe(data)}")
    keys = [key for key in _BY_KEY if key in data]
    if not keys:
        raise ValueError(f"an action needs one of the keys {', '.join(_BY_KEY)}")
    if len(keys) > 1 and keys[0] != "call":
        raise ValueError(f"an action does one thing; list `{keys[0]}` and `{keys[1]}` apart")
    return _BY_KEY[keys[0]].model_validate(data, context=context_of(info))


_Any = (
    SetAction
    | FireAction
    | CallAction
    | SpawnAction
    | SoundAction
    | SilenceAction
    | StateAction
    | SceneAction
)
AnyAction = Annotated[_Any, PlainValidator(_action, json_schema_input_type=_Any)]
