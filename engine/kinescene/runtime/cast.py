"""The running plugins of a scene, built from its description and wired to one another."""

import inspect
import math
import traceback
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import ContextLost, KinesceneError, LinkError, Place, SceneError, quoted
from kinescene.render.view import View
from kinescene.runtime.faults import blame
from kinescene.runtime.footprint import AssetMemory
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
        self.failed = self.is_closed = False
        self.influences: dict[int, Member] = {}  # The scene's forces and colliders, by their plugins' ids.

    def fail(self, error: BaseException) -> None:
        """With a handler, switch off and report; without one, raise."""
        can_fall_back = (
            isinstance(error, LinkError) and error.depends_on_backend and self.stage._venue.can_fall_back
        )
        if isinstance(error, ContextLost) or can_fall_back:
            raise error
        if self.on_error is None:
            raise self.blamed(error) from error
        if not self.failed:
            self.failed = True
            self.stage._venue.has_new_failures = True
            self.on_error(self.blamed(error))

    @property
    def label(self) -> str:
        return f"the {self.key[0]} {quoted(self.plugin.params.name)}"

    def blamed(self, error: BaseException) -> KinesceneError:
        return blame(self.label, error, Path(inspect.getfile(type(self.plugin))).parent)

    def set_up(self) -> None:
        self.call("setup", self.stage)
        # Those of files are counted with the scene's assets, and are never float32.
        own = [
            v for v in vars(self.plugin).values() if isinstance(v, Texture) and v._texels.dtype == np.float32
        ]
        if own and not self.failed:
            try:
                self.stage.reserve(sum(texture._nbytes for texture in own))
            except KinesceneError as error:
                self.fail(error)

    def start_over(self) -> None:
        """Set it up afresh as the same objects, which checkpoints and other members hold."""
        params, stage = self.plugin.params, self.stage
        self.plugin.__dict__ = {}
        self.plugin.__init__(params)
        stage._sets, stage._published, stage._reserved = [], {}, 0
        self.view._kept.clear()
        self.set_up()

    def call(self, method: str, *args: Any) -> Any:
        if self.failed:
            return None
        try:
            return getattr(self.plugin, method)(*args)
        except (Exception, SystemExit) as error:
            self._culprit(error).fail(error)

    def _culprit(self, error: BaseException) -> "Member":
        """An effect calls forces and colliders, and is not to blame for them."""
        owners = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
        plugins = [owner.plugin if isinstance(owner, SnippetCode) else owner for owner in owners]
        return next((self.influences[id(each)] for each in plugins if id(each) in self.influences), self)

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
        self.assets = AssetMemory(scene)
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
            if key[:2] in ((kind, ""), (kind, name)) and not member.failed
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
        self._reserve_assets()
        now = self.venue.tick
        try:
            for member in self.fresh:
                if member.key[0] != "post":
                    self.venue.tick = tick_at(member.plugin.params.start if member.key[0] == "effect" else 0)
                    member.set_up()
        finally:
            self.venue.tick = now

    def _reserve_assets(self) -> None:
        venue, planned = self.venue, self.assets.planned
        if venue.asset_bytes > venue.memory_budget:
            largest = max(planned, key=planned.__getitem__)
            message = (
                f"the scene's files need {venue.asset_bytes / 2**20:,.0f} MB once decoded, over the memory budget of "
                f"{venue.memory_budget / 2**20:,.0f} MB; use smaller ones or raise --memory-budget"
            )
            raise SceneError.at(largest.place or Place(str(largest.path)), message, largest.key)
        venue.make_room(venue.asset_bytes)

    def install(self) -> None:
        """Point the venue and every member at this description. Doing it again undoes a later cast."""
        venue = self.venue
        venue.scene, venue.snippets = self.scene, self._snippets
        venue.asset_bytes = self.assets.nbytes
        venue.force_lists, venue.collider_lists = {}, {}
        venue.stages = [member.stage for member in self.members.values()]
        venue.inputs = {member.key[2]: member.plugin for member in self.inputs}
        venue.scene_forces = [member.plugin for member in self.forces if not member.failed]
        influences = {id(member.plugin): member for member in self.forces + self.colliders}
        for key, member in self.members.items():
            member.plugin.params, member.influences = self.entries[key], influences
        for effect in self.effects:
            effect.stage._wire(self._acting_on(effect, "force"), self._acting_on(effect, "collider"))

    def drop_failed(self) -> None:
        """Take forces and colliders that were switched off out of every effect's world."""
        self.venue.has_new_failures = False
        built_on_them = [
            effect for effect in self.effects if not effect.failed and self._has_new_colliders(effect)
        ]
        self.install()
        for effect in built_on_them:
            effect.start_over()

    def close(self, keep: "Cast | None" = None) -> list[KinesceneError]:
        """Close every input that is not kept, and give the errors of those that threw."""
        faults = []
        for member in self.inputs:
            if not member.is_closed and (keep is None or member not in keep.inputs):
                member.is_closed = True
                try:
                    member.plugin.close()
                except (Exception, SystemExit) as error:
                    faults.append(member.blamed(error))
        return faults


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
