"""The validated description of a scene."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from annotated_types import Gt
from pydantic import AfterValidator, PrivateAttr, field_validator

from kinescene.data.nodes import plain
from kinescene.errors import quoted, suggest
from kinescene.params.animated import Animated, LiveValue
from kinescene.params.files import SoundFile
from kinescene.params.params import Field, Params, engines_own
from kinescene.params.values import Color, NonNegative, Positive, Seconds, Text
from kinescene.params.variable import Vars
from kinescene.scene.backdrop import BackdropParams
from kinescene.scene.document import Document
from kinescene.scene.entries import (
    Catalog,
    ColliderEntry,
    EffectEntry,
    EffectParams,
    ForceEntry,
    InputEntry,
    Names,
    PostEntry,
    ScriptEntry,
)
from kinescene.scene.following import AnchorParams
from kinescene.scene.logic.actions import FireAction, SceneAction, SoundAction, StateAction
from kinescene.scene.logic.rules import RuleParams
from kinescene.scene.logic.sensors import SensorEntry
from kinescene.scene.setting import CameraParams, GroundParams, LightParams
from kinescene.scene.timeline import EventParams, Timeline, TrackParams, check_held_key

FORMAT_VERSION = 1
_BACKDROP_WORDS = {
    "image",
    "panorama",
    "shader",
    "png",
    "jpg",
    "jpeg",
    "webp",
    "svg",
    "hdr",
    "exr",
    "glsl",
    "mp4",
}


def _hotkey(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9]", text.lower()):
        raise ValueError(f"a hotkey is one letter from a to z or one digit, not {quoted(text)}")
    return text.lower()


class Source(NamedTuple):
    """What a scene was read from, and with."""

    document: Document
    catalog: Catalog
    quality: float = 1.0


class Scene(Params):
    """A scene as its file describes it."""

    version: int = Field(FORMAT_VERSION, "The version of the scene format.", ge=1)
    name: Text = Field("", "Shown in the window. The default is the file's name.")
    hotkey: Annotated[Text, AfterValidator(_hotkey)] | None = Field(None, "A letter or digit that shows it.")
    space: Literal["2d", "3d"] = Field("3d", "In 2d everything stays in the plane z = 0.")
    seed: int = Field(0, "Seeds everything random.", ge=0, lt=2**32)
    rate: float = Field(60, "Simulation steps a second.", ge=1, le=10_000)
    background: Animated[Color] = Field("black", "The colour behind everything.")
    horizon: Animated[Color] | None = Field(None, "A second colour, which the sky fades to at the horizon.")
    backdrop: BackdropParams | None = Field(None, "A picture, a panorama or a shader, over the background.")
    fog: Animated[NonNegative] = Field(0, "How fast solids fade with distance, per metre.")
    camera: CameraParams = Field({}, "The point of view.")
    lights: list[LightParams] = Field(
        [], "The default is a sun and a soft sky light, or a panorama alone.", max_length=8
    )
    ground: GroundParams | None = Field(None, "A floor that takes shadows and fades into the distance.")
    antialias: bool = Field(True, "Smooth the edges of solids by multisampling.")
    music: SoundFile | None = Field(None, "A sound file. It becomes the clock, and formulas can read it.")
    bpm: float | None = Field(
        None, "Roughly the music's beats a minute. The default is to find that out.", ge=30, le=300
    )
    duration: Annotated[Seconds, Gt(0)] | None = Field(
        None, "The window loops here. The default is the music's length."
    )
    events: list[EventParams] = Field([], "Named moments, for bursts, formulas and plugins.")
    tracks: TrackParams | None = Field(None, "Curves for `track('name')`, from GNU Rocket.")
    inputs: list[InputEntry] = Field([], "Live or recorded data.")
    anchors: list[AnchorParams] = Field([], "Named places for other things to follow.", max_length=1024)
    jump_speed: Positive = Field(30, "A live value that suddenly moves faster than this, m/s, has jumped.")
    forces: list[ForceEntry] = Field([], "Accelerations on every effect.", max_length=64)
    colliders: list[ColliderEntry] = Field([], "Solid shapes for every effect.", max_length=10_000)
    effects: list[EffectEntry] = Field([], "What is simulated and drawn.", max_length=256)
    post: list[PostEntry] = Field([], "Steps applied to the finished picture, in order.", max_length=32)
    vars: Vars = Field({}, "Named values, which formulas read as `var('name')`.", max_length=1024)
    state: Text = Field("", "The state that it starts in. The default is the first of `states`.")
    states: Names = Field([], "All its states. The default is `state`, and those that rules go to.")
    sensors: list[SensorEntry] = Field([], "Regions that count what is in them.", max_length=256)
    rules: list[RuleParams] = Field([], "What it does when something happens.", max_length=4096)
    scripts: list[ScriptEntry] = Field([], "Plugins with logic of their own.", max_length=32)

    _source: Source = PrivateAttr()

    @field_validator("background", mode="before")
    @classmethod
    def _point_to_backdrop(cls, value: object) -> object:
        names = value if isinstance(value, dict) else re.findall(r"^[^()]*\.([a-zA-Z]\w{2,3})$", str(value))
        if {str(name).lower() for name in names} & _BACKDROP_WORDS:
            raise ValueError(
                "this is a colour; for a picture, write backdrop: {image: ...}, {panorama: ...} or {shader: ...}"
            )
        return value

    @property
    def path(self) -> Path:
        return self._source.document.path

    @property
    def title(self) -> str:
        return self.name or self.path.stem

    @property
    def length(self) -> float | None:
        return self.duration or (self.music.load().duration if self.music else None)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self)

    @property
    def first_state(self) -> str:
        return self.state or next(iter(self.states), "")

    def _actions(self) -> list[object]:
        return [action for rule in self.rules for action in rule.do]

    @cached_property
    def known_states(self) -> list[str]:
        reached = [each.state for each in self._actions() if isinstance(each, StateAction)]
        return self.states or list(dict.fromkeys([self.state] * bool(self.state) + reached))

    @cached_property
    def held_keys(self) -> frozenset[str]:
        """Those that its inputs read."""
        return frozenset(name for entry in self.inputs for name in entry.key_names())

    @property
    def has_sound(self) -> bool:
        """Whether it may make any, itself or in a scene that it goes on to."""
        return bool(self.music or self.scripts) or any(
            isinstance(each, SoundAction | SceneAction) for each in self._actions()
        )

    def raised_events(self) -> Iterable[str]:
        """The names of those that its inputs, effects, sensors and rules may fire."""
        yield from (name for entry in self.inputs for name in entry.event_names())
        for effect in self.effects:
            kinds = getattr(self._source.catalog.find("effect", effect.type), "report_kinds", ())
            yield from (f"{effect.name}.{kind}" for kind in ("finished", *kinds))
        yield from (f"{sensor.name}.{kind}" for sensor in self.sensors for kind in ("enter", "exit"))
        yield from (f"state.{name}" for name in self.known_states)
        yield from (each.fire for each in self._actions() if isinstance(each, FireAction))

    def check_state(self, name: str) -> str | None:
        """What is wrong with a state's name, if anything."""
        if name in (known := self.known_states):
            return None
        hint = suggest(name, known)
        if "did you" not in hint and not self.states:
            hint += "; if only a script or a program goes to it, list them all under `states`"
        return f"no state is named {quoted(name)}{hint}"

    def check_event(self, name: str) -> str | None:
        """What is wrong with an event's name, if anything. A report becomes an event once this has been asked of it."""
        known = self.timeline.known_events
        self.timeline.heard.add(name)
        return None if name in known else f"no event is named {quoted(name)}{_hint_for_event(name, known)}"

    def check(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        for key in ("effects", "inputs", "anchors", "sensors"):
            names = [entry.name for entry in getattr(self, key)]
            for index, name in enumerate(names):
                if name in names[:index]:
                    yield f"{key}.{index}.name", f"two {key} are named {quoted(name)}; give each its own name"
        if self.state and (problem := self.check_state(self.state)):
            yield "state", problem
        for index, entry in enumerate(self.inputs):
            for name in entry.key_names():
                if (
                    problem := f"'{name}' is already this scene's hotkey"
                    if name == self.hotkey
                    else check_held_key(name)
                ):
                    yield f"inputs.{index}", problem
        for index, effect in enumerate(self.effects):
            if effect.end is not None and effect.end <= effect.start:
                yield f"effects.{index}.end", "the effect ends before it starts"
            for name in engines_own(effect, "touches", ()):
                if problem := self._check_touch(effect, name):
                    yield f"effects.{index}.touches", problem

    def unused_keys(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        return [] if self.music else [("bpm", "it is for finding the beats of `music`")]

    def _check_touch(self, effect: EffectParams, name: str) -> str | None:
        others = {each.name: each for each in self.effects}
        if name not in others:
            return f"no effect is named {quoted(name)}{suggest(name, others)}"
        if name == effect.name:
            return None if effect.can_touch_itself else f"an effect of type {effect.type} cannot touch itself"
        for each in (effect, others[name]):
            if not each.can_touch:
                return f"an effect of type {each.type} touches nothing"
        return (
            None
            if any(map(self._is_touchable, (effect, others[name])))
            else nothing_to_touch(effect.name, name)
        )

    def _is_touchable(self, effect: EffectParams) -> bool:
        """The base class of effects gives None, and is the last that has the method."""
        bases = getattr(self._source.catalog.find("effect", effect.type), "__mro__", ())
        return sum("touchable" in vars(base) for base in bases) > 1 and effect.is_touchable()

    def touched_by(self, name: str) -> tuple[str, ...]:
        """The other effects that one touches, whichever of each two says so."""
        lists = {effect.name: engines_own(effect, "touches", ()) for effect in self.effects}
        own = lists.get(name, ())
        return tuple(other for other in lists if other != name and (other in own or name in lists[other]))

    def check_surface(self, name: str) -> str | None:
        """What is wrong with the name of an effect whose surface is wanted, if anything."""
        known = [effect.name for effect in self.effects if effect.has_surface]
        return None if name in known else f"no model or cloth is named {quoted(name)}{suggest(name, known)}"

    def check_channel(self, reference: str) -> str | None:
        """What is wrong with a reference such as `sparks.velocity`, if anything."""
        name, _, channel = reference.rpartition(".")
        types = {entry.name: ("input", entry.type) for entry in self.inputs}
        types |= {entry.name: ("effect", entry.type) for entry in self.effects}
        if name not in types:
            return f"no effect or input is named {quoted(name)}{suggest(name, types)}"
        plugin = self._source.catalog.find(*types[name])
        channels = getattr(plugin, "channels", None)
        if channels is not None and channel not in channels:
            return f"{quoted(name)} has no channel {quoted(channel)}{suggest(channel, channels)}"
        return None


def _hint_for_event(name: str, known: Iterable[str]) -> str:
    hint = suggest(name, known)
    return hint if "did you" in hint else f"; list it under events{hint.replace(';', ', or', 1)}"


def nothing_to_touch(one: str, other: str) -> str:
    return (
        f"{quoted(one)} and {quoted(other)} have nothing to touch each other with; "
        "one must be bodies, a cloth, a model, or particles with a `mass`"
    )


def source_of(scene: Scene) -> Source:
    return scene._source


def set_source(scene: Scene, source: Source) -> None:
    scene._source = source


def written_data(scene: Scene) -> object:
    """The scene as plain data, with its includes in place and its live values as they are now."""

    def written(node: object) -> object:
        if isinstance(node, dict):
            return {key: written(value) for key, value in node.items()}
        if isinstance(node, list):
            return list(map(written, node))
        return plain(node.value) if isinstance(node, LiveValue) else node

    return written(scene._source.document.data)
