"""Play a little of everything in a scene, so that its shaders are compiled before they are needed."""

from collections.abc import Callable
from typing import Any, cast

from kinescene.data.event import Event
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.journal import Journal
from kinescene.runtime.live.spawning import spawn
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene
from kinescene.scene.expansion import MOST_INSTANCES

_STEPS = 3  # A birth, its first move, and its offspring.
_BOXES, _POLYGONS, _DEADLY = _WALLS = "rehearsed boxes", "rehearsed polygons", "rehearsed deadly walls"
# A group and its slots. Bodies have other programs for boxes, for polygons and for both, and particles for walls that kill.
_WALL_CHANGES = ((_BOXES, 128), (_POLYGONS, 128), (_BOXES, 0), (_DEADLY, 128))


class _NoDevices(Journal):
    """To an input it is a replay, in which nothing was ever sensed."""

    is_replaying = True

    def sense(self, key: str, read: Callable[[], Any]) -> Any:
        return None


def without_devices(scene: Scene, backend: str, memory_budget_mb: float) -> Simulation:
    """A second start of a scene, which opens no camera or port, says nothing, and passes over what fails."""
    return Simulation(
        scene, backend, memory_budget_mb, lambda error: None, lambda text: None, journal=_NoDevices()
    )


def rehearse(controls: Controls, draw: Callable[[], object], *, with_walls: bool = False) -> None:
    """Only effects take part, and they then start afresh. No listener or performance hears of it.

    `with_walls` plays it again among hit boxes, for those that a game may add later.
    """
    simulation = cast(Simulation, controls.simulation)
    shared, running = simulation.shared, simulation.running
    set_aside = shared.journal, running.inputs, running.hearers
    shared.journal, running.inputs, running.reacts = Journal(), [], False
    running.hearers = [each for each in running.hearers if each.key.kind == "effect"]
    try:
        _play_everything(controls, draw)
        simulation.upkeep.rehearse(running)
        for name, room in _WALL_CHANGES if with_walls else ():
            _hold_walls(controls, name, room)
            _play_everything(controls, lambda: None)
    finally:
        for name in sorted(shared.hit_boxes.keys() & _WALLS):
            _hold_walls(controls, name, 0)
        shared.journal, running.inputs, running.hearers = set_aside
        running.reacts = True
        shared.reports.drop(simulation.device)
    simulation.lifecycle.rewind()


def _hold_walls(controls: Controls, name: str, room: int) -> None:
    controls.hold_hit_boxes(name, {"name": "walls", "kills": name == _DEADLY}, room, name == _BOXES)


def _play_everything(controls: Controls, draw: Callable[[], object]) -> None:
    simulation = cast(Simulation, controls.simulation)
    # One copy alone is drawn by other programs than several are. Bodies must not start inside one another.
    for numbers in (range(1), range(1, MOST_INSTANCES)):
        for pool in (each for each in simulation.scene.instances if each.pool):
            for number in numbers[: cast(int, pool.pool) - numbers.start]:
                spawn(simulation, pool.name, (100.0 * number, 0, 0), 0, {})
            for _ in range(_STEPS):
                simulation.step()
                draw()
    for effect in simulation.running.effects:
        controls.tell(effect.key.name, "start")
        with simulation.gl():
            effect.call(effect.plugin.rehearse)
    for name in sorted(simulation.scene.timeline.known_events):
        simulation.fire(Event(name, simulation.time))
    for _ in range(_STEPS):
        simulation.step()
        draw()
