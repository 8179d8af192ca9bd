"""Play a little of everything in a scene, so that its shaders are compiled before they are needed."""

from collections.abc import Callable

from kinescene.data.event import Event
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.journal import Journal

_STEPS = 3  # A birth, its first move, and its offspring.


def rehearse(controls: Controls, draw: Callable[[], object]) -> None:
    """No listener or performance hears of it, and the scene then starts afresh."""
    simulation = controls.simulation
    shared = simulation.shared
    journal, shared.journal = shared.journal, Journal()
    try:
        for effect in simulation.running.effects:
            controls.tell(effect.key.name, "start")
        for name in sorted(simulation.scene.timeline.known_events):
            simulation.fire(Event(name, simulation.time))
        for _ in range(_STEPS):
            simulation.step()
            draw()
    finally:
        shared.journal = journal
        shared.reports.drop(simulation.device)
    simulation.restart()
