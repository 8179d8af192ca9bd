"""The values that formulas read by name: the timeline's, and those that come from outside."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from kinescene.assets.music import ONSET_DECAY_SECONDS
from kinescene.data.event import Event, carried_part
from kinescene.data.poses import Pose
from kinescene.data.tick import LiveSignals, Timing
from kinescene.logic.memory import Memory
from kinescene.logic.variables import Followers, parts_of
from kinescene.params.animated import LiveValue
from kinescene.params.movement import is_sudden
from kinescene.params.variable import filled
from kinescene.plugin.input import Input
from kinescene.plugin.pointer import Pointer
from kinescene.runtime.live.reports import Letter
from kinescene.runtime.running.instances import Schedule
from kinescene.scene.description import Scene

_STEPS_REMEMBERED = 3
_MOUSE = " mouse"  # No live value has this name.


class _Frame(NamedTuple):
    """Where vectors had been put when a frame ended."""

    end: float  # In steps. It is whole only if frames and steps go in pairs.
    places: dict[str, Any]


@dataclass
class History:
    """What a checkpoint keeps of them."""

    past: list[LiveSignals] = field(default_factory=list)
    fired: dict[str, Event] = field(default_factory=dict)  # The last of each name, but not the timeline's.
    has_stepped: bool = False
    frames: list[_Frame] = field(default_factory=list)  # The last three, the latest first.
    placed: dict[str, Event] = field(
        default_factory=dict
    )  # The last of each name, if the timeline's carried anything.
    inbox: list[Letter] = field(default_factory=list)
    memory: Memory = field(default_factory=Memory)


class SceneSignals:
    """Call it with a signal's kind, its name and a time."""

    schedule: Schedule

    def __init__(self, pointer: Pointer) -> None:
        self._pointer = pointer
        self.jumped: set[str] = set()  # Those that are known to jump in the coming step.
        self._on_the_way: dict[str, Any] = {}
        self._was_inside = False
        self.history = History()
        self.pose_of: Callable[[str], Pose | None] = lambda instance: None
        self.sensors: Mapping[str, Any] = {}  # Each has `signals`.

    def follow(
        self, scene: Scene, inputs: Mapping[str, Input], values: list[LiveValue], reads_mouse: bool
    ) -> None:
        self._timeline, self._inputs, self.reads_mouse = scene.timeline, inputs, reads_mouse
        self._vectors = {value.name: value for value in values if value.kind.size == 3}
        self._rate = scene.rate
        self._longest_stride = scene.jump_speed / scene.rate
        listeners = [entry.name for entry in scene.inputs if entry.gives_music and not scene.music]
        self._listener = inputs[listeners[0]] if listeners else None
        self.followers = Followers(scene.vars)

    def hear(self, events: Iterable[Event]) -> None:
        """These were fired live, or by the scene itself."""
        for event in events:
            self.history.fired[event.name] = event

    @property
    def timing(self) -> Timing:
        return Timing(self.history.past, self._longest_stride)

    def __call__(self, kind: str, name: str, time: float) -> Any:
        if kind == "value":
            return self.history.memory.held.get(name, self._on_the_way.get(name))
        if kind == "var":
            value: Any = self.history.memory.values.get(name[:-2], 0.0)  # An edit may have taken it away.
            return value if type(value) is float else value[int(name[-1])]
        if kind == "state":
            return float(self.history.memory.is_in(name))
        if kind == "start":
            return (self.schedule.first_step(self.history.memory, name) or 0) / self._rate
        if kind == "pose":
            return self.pose_of(name)
        if kind == "frame":  # An instance's origin, and then its axes.
            instance, row, part = name.rsplit(".", 2)
            if not (pose := self.pose_of(instance)):
                return 0.0
            way = pose.position if row == "0" else pose.framed_vector(np.eye(3)[int(row) - 1])
            return float(way[int(part)])
        if kind == "filled":
            instance, _, text = name.partition("\n")
            return filled(text, self.history.memory.values, instance)
        if kind == "sensor":
            owner, *field = name.rsplit(".", 1 + name[-1].isdecimal())
            source = self.sensors.get(owner) or self._inputs.get(owner)
            return getattr(source, "signals", {}).get(".".join(field), 0.0)
        if kind == "input":
            return self._input(name)
        if kind == "mouse":
            return self._mouse()[kind, name]
        if kind == "jumped":
            return name in self.jumped or not self.history.has_stepped
        fired = self.history.fired
        if kind == "event":
            event, carried, part = name.rsplit(".", 2)
            known = filter(None, (fired.get(event), self.history.placed.get(event)))
            return carried_part(
                max(known, key=attrgetter("time"), default=Event(event, 0.0)), carried, int(part)
            )
        if kind == "music" and self._listener:
            if name == "onset":
                return math.exp(-self("since", name, time) / ONSET_DECAY_SECONDS)
            return self._listener.signals.get(name, 0.0)
        value = self._timeline.value(kind, name, time)
        return min(value, max(time - fired[name].time, 0.0)) if kind == "since" and name in fired else value

    def _input(self, name: str) -> float:
        if name in self._inputs:
            return self._inputs[name].value
        owner = max((each for each in self._inputs if name.startswith(f"{each}.")), key=len, default=None)
        return 0.0 if owner is None else self._inputs[owner].signals.get(name[len(owner) + 1 :], 0.0)

    def _mouse(self) -> dict[tuple[str, str], float]:
        pointer = self._pointer
        return dict(
            zip(
                _MOUSE_KEYS,
                (*self._on_the_way.get(_MOUSE, pointer.position), *pointer.screen, float(pointer.pressed)),
            )
        )

    def add_value(self, value: LiveValue) -> None:
        """One that has only now become live has always been as it is."""
        if value.kind.size == 3:
            self._vectors[value.name] = value
            self.history.past[:] = [
                {**past, ("value", value.name): value.value} for past in self.history.past or [{}]
            ]
            for frame in self.history.frames:
                frame.places[value.name] = value.value

    def begin_step(self, step: int, steps_left: float) -> None:
        """What is set once a frame moves evenly from frame to frame, and a step sees it where it then is."""
        frames, end = self.history.frames, step + steps_left
        if self._pointer.inside and not self._was_inside:
            self.jumped.update([_MOUSE, *(name for _, name in _MOUSE_KEYS)])
        places = {
            name: live.value for name, live in self._vectors.items() if name not in self.history.memory.held
        }
        places |= {_MOUSE: self._pointer.position} if self.reads_mouse else {}
        if not frames or abs(end - frames[0].end) > 1e-6:
            frames[:] = [_Frame(end, places), *frames[:2]]
        for name in self.jumped & places.keys():
            for frame in frames:
                frame.places[name] = places[name]
        if steps_left != 1 and len(frames) > 1 and self.history.has_stepped:
            for name, place in places.items():
                if place == frames[0].places.get(name) != frames[1].places.get(name, place):
                    self._pace(name, steps_left - 1)

    def _pace(self, name: str, steps_early: float) -> None:
        frames, live = self.history.frames, self._vectors.get(name)
        now, last, earlier = (
            frame.places.get(name, frames[1].places[name]) for frame in (*frames, frames[-1])[:3]
        )
        elapsed = max(frames[0].end - frames[1].end, 0.5)
        longest = math.degrees(self._longest_stride) if live and live.kind.degrees else self._longest_stride
        # A step may end after its frame does. Only what was already moving is carried on so far.
        if not is_sudden([now, last, earlier], longest * elapsed) and (steps_early > 0 or last != earlier):
            place = [a - (a - b) * steps_early / elapsed for a, b in zip(now, last)]
            self._on_the_way[name] = live.kind.value(place) if live else tuple(place)

    def end_step(self) -> None:
        self.remember()
        self.history.has_stepped, self._was_inside = True, self._pointer.inside
        self.jumped.clear()
        self._on_the_way.clear()

    def remember(self) -> None:
        now: dict[tuple[str, str], Any] = self._mouse() if self.reads_mouse else {}
        for name, live in self._vectors.items():
            now["value", name] = self("value", name, 0.0) or live.value
        for name, value in self.history.memory.values.items():
            if not isinstance(value, str):
                now.update({("var", f"{name}.{k}"): part for k, part in enumerate(parts_of(value))})
        for name, sensor in self.sensors.items():
            now.update(
                {("sensor", f"{name}.{key}"): part for key, part in getattr(sensor, "signals", {}).items()}
            )
        for name, source in self._inputs.items():
            now["input", name] = source.value
            now.update({("input", f"{name}.{key}"): value for key, value in source.signals.items()})
        self.history.past[:] = [now, *self.history.past[: _STEPS_REMEMBERED - 1]] if now else []


_MOUSE_KEYS = [
    ("mouse", name)
    for name in ("mouse.0", "mouse.1", "mouse.2", "mouse_screen.0", "mouse_screen.1", "mouse_down")
]
