"""The running plugins of a scene, built from its description and wired to one another."""

import inspect
import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, quoted
from kinescene.render.view import View
from kinescene.runtime.faults import blame
from kinescene.scene.changes import is_live_change
from kinescene.scene.description import Scene
from kinescene.world.snippet_code import SnippetCode
from kinescene.world.stage import Stage, Venue

# (kind, the effect it belongs to or "", name, how many of that name came before)
Key = tuple[str, str, str, int]
ErrorHandler = Callable[[KinesceneError], None]


def first_step_at(time: float, rate: float) -> int:
    return math.ceil(time * rate - 1e-6)


class Member:
    """A plugin with its stage and its view."""

    def __init__(self, key: Key, plugin: Any, venue: Venue) -> None:
        self.key, self.plugin = key, plugin
        self.stage = Stage(venue, plugin, zlib.crc32(repr((venue.scene.seed, key)).encode()))
        self.view = View(self.stage, self.fail)
        self.on_error: ErrorHandler | None = None
        self.failed = False

    def fail(self, error: Exception) -> None:
        """With a handler, switch off and report; without one, raise."""
        folder = Path(inspect.getfile(type(self.plugin))).parent
        fault = blame(f"the {self.key[0]} {quoted(self.plugin.params.name)}", error, folder)
        if self.on_error is None:
            raise fault from error
        self.failed = True
        self.on_error(fault)

    def call(self, method: str, *args: Any) -> Any:
        if self.failed:
            return None
        try:
            return getattr(self.plugin, method)(*args)
        except Exception as error:
            self.fail(error)

    def is_on(self, step: int, rate: float) -> bool:
        """Whether an effect is between its start and its end."""
        params = self.plugin.params
        has_ended = params.end is not None and step >= first_step_at(params.end, rate)
        return not self.failed and not has_ended and step >= first_step_at(params.start, rate)


class Cast:
    """Members of `previous` are kept where only live values changed and none of their shaders did."""

    def __init__(
        self,
        scene: Scene,
        venue: Venue,
        previous: "Cast | None" = None,
        changed: frozenset[Path] = frozenset(),
    ) -> None:
        self.scene, self.venue = scene, venue
        self.entries = dict(_entries(scene))
        self.members: dict[Key, Member] = {}
        self._snippets: dict[Any, SnippetCode] = {}
        venue.scene, fresh = scene, []
        for key, params in self.entries.items():
            plugin_type = scene._catalog.find(key[0], params.type)
            old = previous.members.get(key) if previous else None
            if old and _can_keep(old, plugin_type, params, changed) and not self._has_new_colliders(old):
                self.members[key] = old
            else:
                self.members[key] = Member(key, plugin_type(params), venue)
                fresh.append(self.members[key])
        self.inputs, self.forces, self.colliders, self.effects, self.posts = (
            [member for key, member in self.members.items() if key[0] == kind]
            for kind in ("input", "force", "collider", "effect", "post")
        )
        self.fresh = fresh

    def _has_new_colliders(self, old: Member) -> bool:
        built_on = getattr(old.plugin, "built_on_colliders", False)
        return built_on and self._acting_on(old, "collider") != old.stage.world.colliders

    def _acting_on(self, effect: Member, kind: str) -> list[Any]:
        name = effect.key[2]
        candidates = [
            (member, self.entries[key].affects)
            for key, member in self.members.items()
            if key[:2] in ((kind, ""), (kind, name))
        ]
        return [member.plugin for member, affects in candidates if affects is None or name in affects]

    def set_up(self, tick_at: Callable[[float], Tick]) -> None:
        """Start the new members. `tick_at` gives the first tick at or after a time that is still to come."""
        for member in self.forces + self.colliders:
            try:
                self._snippets[member.plugin] = SnippetCode(member.plugin, member.stage._files)
            except Exception as error:
                member.fail(error)
        self.install()
        now = self.venue.tick
        try:
            for member in self.fresh:
                if member.key[0] != "post":
                    self.venue.tick = tick_at(member.plugin.params.start if member.key[0] == "effect" else 0)
                    member.call("setup", member.stage)
        finally:
            self.venue.tick = now

    def install(self) -> None:
        """Point the venue and every member at this description. Doing it again undoes a later cast."""
        venue = self.venue
        venue.scene, venue.snippets = self.scene, self._snippets
        venue.force_lists, venue.collider_lists = {}, {}
        venue.stages = [member.stage for member in self.members.values()]
        venue.inputs = {member.key[2]: member.plugin for member in self.inputs}
        venue.scene_forces = [member.plugin for member in self.forces]
        for key, member in self.members.items():
            member.plugin.params = self.entries[key]
        for effect in self.effects:
            effect.stage._wire(self._acting_on(effect, "force"), self._acting_on(effect, "collider"))

    def close(self, keep: "Cast | None" = None) -> None:
        for member in self.inputs:
            if keep is None or member not in keep.inputs:
                member.plugin.close()


def _entries(scene: Scene) -> Iterator[tuple[Key, Any]]:
    """In the order of set-up: each kind may rely on those before it."""
    groups: list[tuple[str, str, Any]] = [("input", "", scene.inputs)]
    for kind in ("force", "collider"):
        groups.append((kind, "", getattr(scene, f"{kind}s")))
        groups += [(kind, effect.name, getattr(effect, f"{kind}s")) for effect in scene.effects]
    for kind, owner, entries in [*groups, ("effect", "", scene.effects), ("post", "", scene.post)]:
        seen: Counter[str] = Counter()
        for params in entries:
            yield (kind, owner, params.name, seen[params.name]), params
            seen[params.name] += 1


def _can_keep(member: Member, plugin_type: Any, params: Any, changed: frozenset[Path]) -> bool:
    return (
        type(member.plugin) is plugin_type
        and not member.failed
        and not member.stage._files.used & changed
        and is_live_change(member.plugin.params, params)
    )
