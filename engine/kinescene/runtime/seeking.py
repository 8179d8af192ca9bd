"""Move a simulation to another step: exactly, by checkpoints and replay, or by a jump of the clock."""

from collections.abc import Callable

from kinescene.plugin.pointer import Pointer
from kinescene.runtime.live.journal import Replay
from kinescene.runtime.simulation import Simulation


def seek(simulation: Simulation, step: int, should_pause: Callable[[], bool] = lambda: False) -> bool:
    """Go to the state that playing from the start gives. False means it paused, and wants calling again."""
    shared, upkeep = simulation.shared, simulation.upkeep
    was_keeping = upkeep.keeps_checkpoints
    shared.reports.catch_up(shared.device)
    shared.reports.drop(shared.device)
    with shared.gl():
        _go_back_for(simulation, step)
        upkeep.keeps_checkpoints = shared.reports.is_muted = True
        try:
            while simulation.turns < step:
                simulation.step()
                if should_pause():
                    break
        finally:
            upkeep.keeps_checkpoints, shared.reports.is_muted = was_keeping, False
    return simulation.turns == step


def _go_back_for(simulation: Simulation, step: int) -> None:
    shared, upkeep, lifecycle = simulation.shared, simulation.upkeep, simulation.lifecycle
    if isinstance(shared.journal, Replay):
        if step < simulation.turns:
            shared.journal.rewind()
            shared.hit_boxes.clear()
            vars(shared.pointer).update(vars(Pointer()))
            lifecycle.start_from_the_first(lifecycle.first_scene)
        return
    shared.pointer.pressed = shared.pointer.inside = False
    shared.held.clear()
    if step < shared.earlier_steps:
        lifecycle.start_from_the_first()
    step -= shared.earlier_steps
    nearest = upkeep.checkpoints.latest(step)
    # A scene with no end may have run for days, so going forward there just plays on.
    must_go_back = step < simulation.steps or (not shared.is_exact and simulation.scene.length is not None)
    if nearest >= 0 and (must_go_back or nearest > simulation.steps):
        upkeep.checkpoints.restore(nearest, shared)
        upkeep.forget_checks()
        shared.is_exact = True
        shared.go_to(nearest)
        simulation.running.frames.settle(shared.tick)
    elif must_go_back:
        lifecycle.restart()
