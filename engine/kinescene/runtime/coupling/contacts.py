"""What contact between effects keeps from step to step."""

from collections.abc import Collection, Mapping
from typing import Any

from kinescene.physics.gpu_coupling import GpuCoupling
from kinescene.physics.gpu_obstacle import GpuObstacle, GpuTrace
from kinescene.physics.gpu_participant import GpuParticipant
from kinescene.physics.host.coupling import HostCoupling
from kinescene.physics.host.obstacles import HostObstacle, HostTrace
from kinescene.physics.host.participant import HostParticipant
from kinescene.physics.participant import Coupling, Participant
from kinescene.physics.trace import Trace
from kinescene.plugin.base import Plugin
from kinescene.plugin.obstacle import Obstacle
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Touchable
from kinescene.runtime.running.workspace import PluginWorkspace

Pair = tuple[str, str]
_ON_HOST: dict[type, Any] = {
    Participant: HostParticipant,
    Coupling: HostCoupling,
    Trace: HostTrace,
    Obstacle: HostObstacle,
}
_ON_GPU: dict[type, Any] = {
    Participant: GpuParticipant,
    Coupling: GpuCoupling,
    Trace: GpuTrace,
    Obstacle: GpuObstacle,
}


class Contacts(Plugin):
    """It runs as a plugin, so that checkpoints and the memory budget cover it. All is by the effects' names."""

    def __init__(self, params: Any) -> None:
        super().__init__(params)
        self.participants: dict[str, Participant] = {}
        self.couplings: dict[Pair, Coupling] = {}
        self.traces: dict[str, Trace[Any]] = {}

    def drop_stale_participants(self, workspace: PluginWorkspace, offers: Mapping[str, Touchable]) -> None:
        for name, participant in list(self.participants.items()):
            if name not in offers or not participant.stands_for(offers[name]):
                workspace.release(self.participants.pop(name).sets)
                self.traces.pop(name, None)

    def add_participant(self, workspace: PluginWorkspace, name: str, offer: Touchable) -> None:
        self.participants[name] = _kind(workspace, Participant)(Stage(workspace), offer)

    def keep_couplings(self, workspace: PluginWorkspace, tie_counts: Mapping[Pair, int]) -> None:
        wanted = {
            (a, b): (self.participants[a], self.participants[b], count)
            for (a, b), count in tie_counts.items()
        }
        for pair, coupling in list(self.couplings.items()):
            if wanted.get(pair) != (coupling.a, coupling.b, coupling.tie_count):
                workspace.release(self.couplings.pop(pair).sets)
        for pair, makings in wanted.items():
            if pair not in self.couplings:
                self.couplings[pair] = _kind(workspace, Coupling)(Stage(workspace), *makings)

    def keep_traces(self, workspace: PluginWorkspace, names: Collection[str]) -> None:
        for name in names:
            if name not in self.traces:
                self.traces[name] = _kind(workspace, Trace)(self.participants[name])
                self.traces[name].follow(0.0)

    def obstacle(self, workspace: PluginWorkspace, name: str) -> Obstacle:
        """A checkpoint replaces the traces, and may be from before this one was made."""
        first = self.traces[name]
        return _kind(workspace, Obstacle)(name, lambda: self.traces.get(name, first), workspace.files)


def _kind(workspace: PluginWorkspace, base: type) -> Any:
    return (_ON_HOST if workspace.backend == "cpu" else _ON_GPU)[base]
