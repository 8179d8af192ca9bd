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
from kinescene.scene.backdrop import BackdropParams
from kinescene.scene.document import Document
from kinescene.scene.entries import (
    Catalog,
    ColliderEntry,
    EffectEntry,
    EffectParams,
    ForceEntry,
    InputEntry,
    PostEntry,
)
from kinescene.scene.following import AnchorParams
from kinescene.scene.setting import CameraParams, GroundParams, LightParams
from kinescene.scene.timeline import EventParams, Timeline, TrackParams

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

    def check_event(self, name: str) -> str | None:
        """What is wrong with an event's name, if anything."""
        known = self.timeline.known_events
        return (
            None
            if name in known
            else f"no event is named {quoted(name)}{suggest(name, known) or '; list it under events'}"
        )

    def check(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        for key in ("effects", "inputs", "anchors"):
            names = [entry.name for entry in getattr(self, key)]
            for index, name in enumerate(names):
                if name in names[:index]:
                    yield f"{key}.{index}.name", f"two {key} are named {quoted(name)}; give each its own name"
        for index, effect in enumerate(self.effects):
            if effect.end is not None and effect.end <= effect.start:
                yield f"effects.{index}.end", "the effect ends before it starts"
            for name in engines_own(effect, "touches", ()):
                if problem := self._check_touch(effect, name):
                    yield f"effects.{index}.touches", problem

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
