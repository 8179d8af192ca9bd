"""What can be asked of a running scene: its channels, its inputs' problems and its memory."""

from typing import NamedTuple

from kinescene.data.arrays import Array
from kinescene.data.nodes import KeyPath
from kinescene.data.tick import Tick
from kinescene.errors import UsageError, quoted, suggest
from kinescene.runtime.lifecycle import Lifecycle
from kinescene.runtime.running.shared_state import SharedState


class Readout(NamedTuple):
    shared: SharedState
    lifecycle: Lifecycle

    def channel_names(self) -> list[str]:
        return list(self.shared.channels())

    def read(self, reference: str) -> Array:
        """A channel's live points, in a stable order."""
        shared, channels = self.shared, self.shared.channels()
        if reference not in channels:
            raise UsageError(f"no channel {quoted(reference)}{suggest(reference, channels)}")
        points, channel = channels[reference]
        instances = self.lifecycle.running.instances.values()
        owner = next(instance for instance in instances if reference in instance.workspace.published)
        is_on = owner.key.kind != "effect" or owner.is_on(shared.tick.step, shared.scene.rate)
        with shared.gl():
            return points.read(channel)[points.alive() & is_on]

    def tick_for(self, path: KeyPath) -> Tick:
        """The present moment, on the clock that the value at this path of the scene goes by."""
        tick, effects = self.shared.tick, self.lifecycle.running.effects
        is_own = (
            path[0] == "effects" and len(path) > 2 and path[2] not in ("forces", "colliders", "time_scale")
        )
        return effects[int(path[1])].clock.tick_at(tick) if is_own else tick

    def input_problems(self) -> list[str]:
        return [
            f"input {quoted(name)}: {source.problem}"
            for name, source in self.shared.inputs.items()
            if source.problem
        ]

    def counts(self) -> dict[str, int]:
        """The number of points that each effect has room for."""
        return {
            instance.key.name: next(iter(instance.workspace.published.values()))[0].count
            for instance in self.lifecycle.running.effects
            if instance.workspace.published
        }

    @property
    def nbytes(self) -> int:
        """Those of the point sets and grids."""
        return sum(points.nbytes for workspace in self.shared.workspaces for points in workspace.sets)

    @property
    def footprint(self) -> int:
        """All that counts against the memory budget."""
        return self.lifecycle.running.held_bytes + self.lifecycle.upkeep.checkpoints.nbytes
