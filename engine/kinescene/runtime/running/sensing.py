"""Show each sensor the effects that it watches."""

from collections.abc import Sequence

from kinescene.data.cells import Cells
from kinescene.errors import quoted
from kinescene.physics.sensors.sensor import Sensor, Watched
from kinescene.plugin.effect import Effect
from kinescene.plugin.touchable import Shapes
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState


def _countable(effect: RunningPlugin[Effect]) -> Watched:
    if isinstance(shapes := effect.call(effect.plugin.shapes), Shapes) and shapes.bodies:
        return shapes
    points, channel = effect.workspace.published.get(f"{effect.key.name}.position", (None, ""))
    is_grid = any(isinstance(each, Cells) for each, _ in effect.workspace.published.values())
    is_fit = points and channel == "position" and not is_grid and points.size_of(channel) == 3
    return points if is_fit else None


def step_sensors(
    shared: SharedState, sensors: Sequence[RunningPlugin[Sensor]], effects: Sequence[RunningPlugin[Effect]]
) -> None:
    step, rate = shared.tick.step, shared.scene.rate
    showing = {
        each.key.name: _countable(each) for each in effects if each.is_set_up and each.is_there(step, rate)
    }
    for sensor in (each for each in sensors if each.is_live):
        names, all_named = sensor.plugin.params.watches, shared.scene.watched_by(sensor.plugin.params)
        watched = {name: each for name, each in showing.items() if all_named is None or name in all_named}
        for name in (name for name in names or () if name in watched and watched[name] is None):
            sensor.fail(
                sensor.plugin.params.error("watches", f"{quoted(name)} has no bodies or points to count")
            )
        if sensor.stage.world.colliders:  # Its shape may have failed.
            sensor.call(sensor.plugin.sense, watched, shared.waiting.append)
    shared.run_passes()
