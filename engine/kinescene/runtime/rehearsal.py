"""Play a little of everything in a scene, so that its shaders are compiled before they are needed."""

from collections.abc import Callable

from kinescene.data.event import Event
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.journal import Journal

_STEPS = 3  # A birth, its first move, and its offspring.


def rehearse(controls: Controls, draw: Callable[[], object]) -> None:
    """Only effects take part, and they then start afresh. No listener or performance hears of it."""
    simulation = controls.simulation
    shared, running = simulation.shared, simulation.running
    set_aside = shared.journal, running.inputs, running.hearers
    shared.journal, running.inputs = Journal(), []
    running.hearers = [each for each in running.hearers if each.key.kind == "effect"]
    try:
        for effect in running.effects:
            controls.tell(effect.key.name, "start")
            with simulation.gl():
                effect.call(effect.plugin.rehearse)
        for name in sorted(simulation.scene.timeline.known_events):
            simulation.fire(Event(name, simulation.time))
        for _ in range(_STEPS):
            simulation.step()
            draw()
        simulation.step(round(simulation.scene.rate / 2))  # As far as the first look for spoilt points.
    finally:
        shared.journal, running.inputs, running.hearers = set_aside
        shared.reports.drop(simulation.device)
    simulation.rewind()
