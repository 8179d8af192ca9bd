"""What contact between effects keeps from step to step."""

from collections.abc import Collection, Mapping
from typing import Any

from kinescene.plugin.base import Plugin
from kinescene.plugin.obstacle import Obstacle
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Touchable
from kinescene.runtime.running.workspace import PluginWorkspace
from kinescene.runtime.touch.gpu_link import GpuLink
from kinescene.runtime.touch.gpu_obstacle import GpuObstacle, GpuTrace
from kinescene.runtime.touch.gpu_party import GpuParty
from kinescene.runtime.touch.host.link import HostLink
from kinescene.runtime.touch.host.obstacles import HostObstacle, HostTrace
from kinescene.runtime.touch.host.party import HostParty
from kinescene.runtime.touch.party import Link, Party
from kinescene.runtime.touch.trace import Trace

Pair = tuple[str, str]
_ON_HOST: dict[type, Any] = {Party: HostParty, Link: HostLink, Trace: HostTrace, Obstacle: HostObstacle}
_ON_GPU: dict[type, Any] = {Party: GpuParty, Link: GpuLink, Trace: GpuTrace, Obstacle: GpuObstacle}


class Contacts(Plugin):
    """It runs as a plugin, so that checkpoints and the memory budget cover it. All is by the effects' names."""

    def __init__(self, params: Any) -> None:
        super().__init__(params)
        self.parties: dict[str, Party] = {}
        self.links: dict[Pair, Link] = {}
        self.traces: dict[str, Trace[Any]] = {}

    def drop_stale_parties(self, workspace: PluginWorkspace, offers: Mapping[str, Touchable]) -> None:
        for name, party in list(self.parties.items()):
            if name not in offers or not party.stands_for(offers[name]):
                workspace.release(self.parties.pop(name).sets)
                self.traces.pop(name, None)

    def add_party(self, workspace: PluginWorkspace, name: str, offer: Touchable) -> None:
        self.parties[name] = _kind(workspace, Party)(Stage(workspace), offer)

    def keep_links(self, workspace: PluginWorkspace, tie_counts: Mapping[Pair, int]) -> None:
        wanted = {(a, b): (self.parties[a], self.parties[b], count) for (a, b), count in tie_counts.items()}
        for pair, link in list(self.links.items()):
            if wanted.get(pair) != (link.a, link.b, link.tie_count):
                workspace.release(self.links.pop(pair).sets)
        for pair, makings in wanted.items():
            if pair not in self.links:
                self.links[pair] = _kind(workspace, Link)(Stage(workspace), *makings)

    def keep_traces(self, workspace: PluginWorkspace, names: Collection[str]) -> None:
        for name in names:
            if name not in self.traces:
                self.traces[name] = _kind(workspace, Trace)(self.parties[name])
                self.traces[name].follow(0.0)

    def obstacle(self, workspace: PluginWorkspace, name: str) -> Obstacle:
        """A checkpoint replaces the traces, and may be from before this one was made."""
        first = self.traces[name]
        return _kind(workspace, Obstacle)(name, lambda: self.traces.get(name, first), workspace.files)


def _kind(workspace: PluginWorkspace, base: type) -> Any:
    return (_ON_HOST if workspace.backend == "cpu" else _ON_GPU)[base]
