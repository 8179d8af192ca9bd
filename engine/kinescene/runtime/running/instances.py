"""When each of a running scene's instances starts, which copies of pools are out, and the events that they make."""

import math
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from kinescene.data.event import Event, as_triple, at_time
from kinescene.data.tick import Tick
from kinescene.logic.memory import Memory
from kinescene.params.params import Params, placement_of
from kinescene.params.placement import Placement, outer_name
from kinescene.scene.description import Scene
from kinescene.scene.instances import lineage
from kinescene.scene.timeline import Timeline

_UNITS = {
    **{"position": "m", "at": "m", "velocity": "m/s", "direction": "1", "rotation": "1", "spin": "1/s"},
    **{"impulse": "N s", "force": "N", "torque": "N m", "mass": "kg"},
}


def first_step_at(time: float, rate: float) -> int:
    return math.ceil(time * rate - 1e-6)


def placed_event(event: Event, placement: Placement, tick: Tick) -> Event:
    """From an instance's own frame to the scene's."""
    carried = {key: getattr(event, key) for key in ("position", "velocity", "direction")}
    return Event(
        event.name,
        event.time,
        color=event.color,
        scale=event.scale,
        **placed_arguments(carried, placement, tick),
    )


def placed_by(source: Params, event: Event, tick: Tick) -> Event:
    return placed_event(event, placement_of(source), tick)


def placed_arguments(given: dict[str, Any], placement: Placement, tick: Tick) -> dict[str, Any]:
    """Those of a command, from an instance's own frame to the scene's. What each is, is told by its name."""
    if not placement:
        return given
    pose, placed = placement.pose(tick), dict(given)
    for name, value in given.items():
        if value is None or name not in _UNITS:
            continue
        factor = placement.factor(_UNITS[name])
        if name == "mass":
            placed[name] = value * factor
            continue
        vector = np.multiply(as_triple((0, 0, value) if np.ndim(value) == 0 else value, name), factor)
        if name == "rotation":
            from scipy.spatial.transform import Rotation

            turn = Rotation.from_quat(pose.turn) * Rotation.from_euler("xyz", vector, degrees=True)
            with warnings.catch_warnings(action="ignore"):  # At gimbal lock, any of the answers will do.
                vector = turn.as_euler("xyz", degrees=True)
        else:
            vector = pose.framed_point(vector) if name in ("position", "at") else pose.framed_vector(vector)
        placed[name] = tuple(vector.tolist())
    return placed


class Schedule:
    """It has no state of its own: what has been spawned is in the `Memory` that it is given."""

    def __init__(self, scene: Scene) -> None:
        self._scene, nesting = scene, scene.nesting
        self._absent = {name for name, each in nesting.instances.items() if not each.present}
        # The steps from the start of the instance round each to its own. A copy from a pool has none.
        self._waits = {
            name: 0 if each.pool else first_step_at(each.start, scene.rate)
            for name, each in nesting.instances.items()
            if not nesting.is_from_a_pool(name)
        }

    def first_step(self, memory: Memory, instance: str) -> int | None:
        """None while it, or one that it lies in, is waiting in a pool or is gone."""
        if not instance:
            return 0
        outer = self.first_step(memory, outer_name(instance))
        if outer is None or instance in memory.gone or instance in self._absent:
            return None
        if instance in memory.spawned:
            return memory.spawned[instance].step
        return outer + self._waits[instance] if instance in self._waits else None

    def has_begun(self, memory: Memory, instance: str, step: float) -> bool:
        return not instance or ((first := self.first_step(memory, instance)) is not None and first <= step)

    def is_live(self, memory: Memory, instance: str, step: int) -> bool:
        """Whether its rules, scripts, sensors and timeline run."""
        is_stopping = memory.stopping and not memory.stopping.isdisjoint(lineage(instance))
        return self.has_begun(memory, instance, step) and not is_stopping

    def copies_of(self, pool: str) -> list[str]:
        return [f"{pool}/{k}" for k in range(self._scene.nesting.instances[pool].pool or 0)]

    @cached_property
    def _timed(self) -> Mapping[str, Timeline]:
        return {name: each for name, each in self._scene.timeline.of_instances.items() if each.last_time >= 0}

    def has_events_to_come(self, memory: Memory, instance: str, step: int) -> bool:
        first, timeline = self.first_step(memory, instance), self._timed.get(instance)
        return bool(timeline and first is not None and timeline.last_time * self._scene.rate >= step - first)

    def timed_events(self, memory: Memory, tick: Tick, until: int) -> Iterator[Event]:
        """Those of instances' own timelines, from now to a step."""
        rate, step = self._scene.rate, tick.step
        for name, timeline in self._timed.items():
            if (first := self.first_step(memory, name)) is not None and self.is_live(memory, name, until):
                for event in timeline.between(*((each - first - 1e-6) / rate for each in (step, until))):
                    yield placed_event(at_time(event, event.time + first / rate), timeline.placement, tick)
