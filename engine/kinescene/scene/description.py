"""The validated description of a scene."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, cast

from annotated_types import Gt
from pydantic import AfterValidator, PrivateAttr, ValidationInfo, field_validator

from kinescene.data.nodes import plain
from kinescene.data.tick import Tick
from kinescene.errors import quoted, suggest
from kinescene.params.animated import Animated, LiveValue
from kinescene.params.files import SoundFile
from kinescene.params.params import Field, Params, engines_own, placement_of
from kinescene.params.placement import outer_name
from kinescene.params.values import Color, NonNegative, Positive, Seconds, Text, listed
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
from kinescene.scene.expansion import is_brought, records_of
from kinescene.scene.following import AnchorParams
from kinescene.scene.instances import InstanceParams, Nesting, Sharing, lineage
from kinescene.scene.logic.actions import FireAction, SceneAction, SoundAction, StateAction
from kinescene.scene.logic.rules import RuleParams
from kinescene.scene.logic.sensors import SensorEntry, SensorParams
from kinescene.scene.setting import MOST_LIGHTS, CameraParams, GroundParams, LightParams
from kinescene.scene.timeline import EventParams, Timeline, TrackParams, check_held_key
from kinescene.scene.touches import Touches

FORMAT_VERSION = 1
# Of entries in the scene's own files. Its instances bring more.
_MOST_WRITTEN = {
    **{"lights": MOST_LIGHTS, "anchors": 1024, "forces": 64, "colliders": 10_000, "effects": 256},
    **{"vars": 1024, "sensors": 256, "rules": 4096, "scripts": 32},
}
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
    shafts: Animated[NonNegative] = Field(
        0, "How much of the lights' light the fog scatters. 1 is as real fog."
    )
    camera: CameraParams = Field({}, "The point of view.")
    lights: list[LightParams] = Field([], "The default is a sun and a soft sky light, or a panorama alone.")
    ground: GroundParams | None = Field(None, "A floor that takes shadows and fades into the distance.")
    reflections: bool = Field(False, "Solids show in one another.", live=True)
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
    anchors: list[AnchorParams] = Field([], "Named places for other things to follow.")
    jump_speed: Positive = Field(30, "A live value that suddenly moves faster than this, m/s, has jumped.")
    forces: list[ForceEntry] = Field([], "Accelerations on every effect.")
    colliders: list[ColliderEntry] = Field([], "Solid shapes for every effect.")
    effects: list[EffectEntry] = Field([], "What is simulated and drawn.")
    post: list[PostEntry] = Field([], "Steps applied to the finished picture, in order.", max_length=32)
    vars: Vars = Field({}, "Named values, which formulas read as `var('name')`.")
    state: Text = Field("", "The state that it starts in. The default is the first of `states`.")
    states: Names = Field([], "All its states. The default is `state`, and those that rules go to.")
    sensors: list[SensorEntry] = Field([], "Regions that count what is in them.")
    rules: list[RuleParams] = Field([], "What it does when something happens.")
    scripts: list[ScriptEntry] = Field([], "Plugins with logic of their own.")
    instances: list[InstanceParams] = Field([], "Other scenes, placed in this one.")
    as_instance: Sharing = Field({}, "Its defaults, where it is placed in another scene.")
    help: Text = Field("", "A line on what it is, for `kinescene list`.")

    _source: Source = PrivateAttr()

    @field_validator(*_MOST_WRITTEN, mode="before")
    @classmethod
    def _hold_to_limit(cls, value: object, info: ValidationInfo) -> object:
        entries = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        count, most = sum(not is_brought(each) for each in entries), _MOST_WRITTEN[str(info.field_name)]
        if count > most:
            raise ValueError(f"list should have at most {most} items, not {count}")
        return value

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

    @cached_property
    def nesting(self) -> Nesting:
        return Nesting(self.instances, self.effects)

    def for_any_copy(self, event: str) -> str | None:
        return self.nesting.for_any_copy(event) if self.instances else None

    def seed_of(self, instance: str) -> int:
        return self.seed + (records_of(self._source.document.data)[instance]["seed"] if instance else 0)

    def instance_at(self, key: str) -> str:
        """The one that the entry at a key such as `effects.3.size` lies in."""
        kind, _, rest = key.partition(".")
        entries, index = getattr(self, kind, None), rest.partition(".")[0]
        is_there = isinstance(entries, list) and index.isdecimal() and int(index) < len(entries)
        return placement_of(entries[int(index)]).name if entries and is_there else ""

    def check_pool(self, name: str) -> str | None:
        pools = [each.name for each in self.instances if each.pool]
        if name in pools:
            return None
        if name in self.nesting.instances:
            return f"the instance {quoted(name)} has no `pool` to spawn from"
        return f"no instance with a pool is named {quoted(name)}{suggest(name, pools)}"

    def _actions(self) -> list[object]:
        return [action for rule in self.rules for action in rule.do]

    @cached_property
    def _written_states(self) -> dict[str, tuple[str, list[str]]]:
        """The `state` and `states` of the outermost scene, as "", and of each instance that has any."""
        written = {"": (self.state, self.states)}
        for name, record in records_of(self._source.document.data).items():
            state, states = record.get("state"), cast(list[object], listed(record.get("states")) or [])
            if state or states:
                written[name] = f"{name}/{state}" * bool(state), [f"{name}/{each}" for each in states]
        return written

    @cached_property
    def first_states(self) -> dict[str, str]:
        firsts = {self.owner_of_state(name): "" for name in self.known_states}
        return firsts | {
            name: state or next(iter(states), "") for name, (state, states) in self._written_states.items()
        }

    @cached_property
    def known_states(self) -> list[str]:
        """A scene's or an instance's `states` are all that it has."""
        written = self._written_states
        reached = [each.state for each in self._actions() if isinstance(each, StateAction)]
        names = [name for state, states in written.values() for name in states or [state] * bool(state)]
        unlisted = [name for name in reached if not written.get(self.owner_of_state(name), ("", []))[1]]
        return list(dict.fromkeys(names + unlisted))

    def owner_of_state(self, state: str) -> str:
        return owner if (owner := outer_name(state)) in self.nesting.instances else ""

    def event_of_state(self, state: str) -> str:
        owner = self.owner_of_state(state)
        return f"{owner}/state.{state[len(owner) + 1 :]}" if owner else f"state.{state}"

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
        yield from map(self.event_of_state, self.known_states)
        yield from (f"{each.name}.finished" for each in self.instances if not each.has_copies)
        yield from (each.fire for each in self._actions() if isinstance(each, FireAction))

    def check_state(self, name: str) -> str | None:
        """What is wrong with a state's name, if anything."""
        if name in (known := self.known_states):
            return None
        hint = suggest(name, known)
        if "did you" not in hint and not self.states:
            hint += f"; if no rule in {self.path.name} goes to it, list them all under `states`"
        return f"no state is named {quoted(name)}{hint}"

    def check_event(self, name: str) -> str | None:
        """What is wrong with an event's name, if anything. A report becomes an event once this has been asked of it."""
        known = self.timeline.known_events
        if name not in self.timeline.heard:
            self.timeline.heard.add(name)
            for each in [each for each, alias in self.timeline.aliases.items() if alias == name]:
                self.check_event(each)
        return None if name in known else f"no event is named {quoted(name)}{_hint_for_event(name, known)}"

    def check(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        for key in ("effects", "inputs", "anchors", "sensors"):
            seen = set[str]()
            for index, name in enumerate(entry.name for entry in getattr(self, key)):
                if name in seen:
                    yield f"{key}.{index}.name", f"two {key} are named {quoted(name)}; give each its own name"
                if name in self.nesting.instances:
                    yield (
                        f"{key}.{index}.name",
                        f"an instance is also named {quoted(name)}; give each its own name",
                    )
                seen.add(name)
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
            around = [self.nesting.instances[each] for each in lineage(placement_of(effect).name)]
            if not effect.can_be_placed and any(each.may_move for each in around):
                yield (
                    f"effects.{index}",
                    f"an effect of type {effect.type} cannot be moved, turned or scaled with its instance",
                )
            for name in engines_own(effect, "touches", ()):
                if problem := self._touches.check(effect, name):
                    yield f"effects.{index}.touches", problem

    def unused_keys(self, scene: "Scene") -> Iterable[tuple[str, str]]:
        if not self.music:
            yield "bpm", "it is for finding the beats of `music`"
        if self.space == "2d":
            yield from ((key, "a 2D scene has no depth for that") for key in ("reflections", "shafts"))
        elif self.fog.is_constant and not self.fog.at(Tick()):
            yield "shafts", "they show in `fog`, and there is none"

    def touched_by(self, name: str) -> tuple[str, ...]:
        """The other effects that one touches, whichever of each two says so."""
        return self._touches.others.get(name, ())

    @cached_property
    def _touches(self) -> Touches:
        return Touches(self.effects, self.nesting, self._source.catalog)

    def watched_by(self, sensor: SensorParams) -> list[str] | None:
        """The effects that it counts, or None for all."""
        around = (self.nesting.instances[each].watches for each in lineage(placement_of(sensor).name))
        names = next((each for each in (sensor.watches, *around) if each is not None), None)
        return None if names is None else self.nesting.effects_named(names)

    def check_surface(self, name: str) -> str | None:
        """What is wrong with the name of an effect whose surface is wanted, if anything."""
        known = [effect.name for effect in self.effects if effect.has_surface]
        return None if name in known else f"no model or cloth is named {quoted(name)}{suggest(name, known)}"

    def camera_named(self, name: str) -> tuple[EffectParams | None, str]:
        """The effect that a name such as `set.Closeup` begins with, and the rest of it."""
        owners = [effect for effect in self.effects if f"{name}.".startswith(f"{effect.name}.")]
        owner = max(owners, key=lambda effect: len(effect.name), default=None)
        return owner, name[len(owner.name) + 1 :] if owner else ""

    def check_camera(self, name: str) -> str | None:
        owner, own = self.camera_named(name)
        if owner is None:
            return f"no model is named {quoted(name)}{suggest(name, [each.name for each in self.effects])}"
        if not (known := owner.camera_names()):
            return f"{quoted(owner.name)} has no cameras"
        return f"it has no camera {quoted(own)}{suggest(own, known)}" if own and own not in known else None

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
