"""All that a program, a performer or a replay can do to a running scene."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from kinescene.data.event import event_from
from kinescene.data.nodes import plain
from kinescene.errors import UsageError, quoted, suggest
from kinescene.plugin.base import commands_of
from kinescene.plugin.effect import Effect
from kinescene.plugin.hit_boxes import HitBoxes
from kinescene.runtime.live.editor import Editor
from kinescene.runtime.live.journal import Replay
from kinescene.runtime.live.live_scene import LiveScene
from kinescene.runtime.live.patches import patched
from kinescene.runtime.live.spawning import spawn, tell_instance
from kinescene.runtime.queries import Queries
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.scene.description import source_of, written_data
from kinescene.scene.document import Document
from kinescene.scene.entries import ColliderParams
from kinescene.scene.loader import validate, validate_as
from kinescene.scene.logic.actions import VERBS


class Controls:
    """Each change is noted in the simulation's journal, in the form that `act` takes."""

    def __init__(self, simulation: LiveScene) -> None:
        self.simulation, self.editor, self.queries = simulation, Editor(simulation), Queries(simulation)

    def effect_named(self, name: str) -> RunningPlugin[Effect]:
        effects = self.simulation.running.effect_named
        if name not in effects:
            raise UsageError(f"no effect is named {quoted(name)}{suggest(name, effects)}")
        return effects[name]

    def tell(self, name: str, verb: str) -> None:
        """One of VERBS, to an effect or an instance."""
        simulation, nesting = self.simulation, self.simulation.scene.nesting
        if name not in nesting.instances:
            self.effect_named(name)
        if verb not in VERBS:
            raise UsageError(f"an effect cannot {quoted(verb)}{suggest(verb, VERBS)}")
        is_passed_on = name in nesting.instances and tell_instance(simulation, name, verb)
        simulation.note_action("tell", name, verb)
        for each in nesting.effects[name] if is_passed_on else [name] * (name not in nesting.instances):
            self._tell_effect(self.effect_named(each), verb)

    def _tell_effect(self, effect: RunningPlugin[Effect], verb: str) -> None:
        simulation = self.simulation
        clock, is_on = effect.clock, effect.is_on(simulation.steps, simulation.scene.rate)
        clock.is_paused = verb == "pause"
        if verb in ("stop", "clear"):
            clock.is_stopping = True
            clock.is_hidden = verb == "clear" or not (is_on and effect.call(effect.plugin.wind_down))
        elif verb == "restart" or (
            verb == "start" and (not is_on or clock.is_stopping or effect.is_finished())
        ):
            with simulation.gl():
                simulation.running.start_again(effect, afresh=verb == "restart" or not is_on)

    def call(self, name: str, method: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        """One of an effect's own commands or queries."""
        simulation, effect = self.simulation, self.effect_named(name)
        if method not in (commands := commands_of(effect.plugin)):
            raise UsageError(f"{effect.label} has no command {quoted(method)}{suggest(method, commands)}")
        is_recorded = commands[method] and simulation.shared.journal.is_recording
        action = ("call", name, method, plain(arguments), plain(keywords)) if is_recorded else ()
        if commands[method]:
            simulation.note_action(*action)
        try:
            with simulation.gl():
                return getattr(effect.plugin, method)(*arguments, **keywords)
        except Exception:
            simulation.shared.journal.retract(action)
            raise

    def hold_hit_boxes(self, name: str, surface: dict[str, Any], room: int, are_boxes: bool) -> None:
        """Make a group of empty slots, in place of any of that name. With no room, there is then none."""
        simulation = self.simulation
        document, source = Document.of(surface, Path("add_colliders")), source_of(simulation.scene)
        params = validate_as(ColliderParams, document, source.catalog)
        for key, message in params.check(simulation.scene):
            raise params.error(key, message)
        simulation.note_action("hold_hit_boxes", name, plain(surface), room, are_boxes)
        simulation.shared.hit_boxes.pop(name, None)
        if room:
            simulation.shared.hit_boxes[name] = HitBoxes(name, params, room, are_boxes)
        with simulation.gl():
            simulation.running.rewire()
        simulation.upkeep.forget_checkpoints()

    def fill_hit_boxes(self, name: str, slots: list[int], outline: Any) -> None:
        self.simulation.note_action("fill_hit_boxes", name, slots, outline)
        self.simulation.shared.hit_boxes[name].fill(slots, outline)

    def move_hit_boxes(self, name: str, slots: list[int], poses: Any, jump: bool) -> None:
        self.simulation.note_action("move_hit_boxes", name, slots, poses, jump)
        self.simulation.shared.hit_boxes[name].move(slots, poses, jump)

    def act(self, kind: str, *arguments: Any) -> None:
        """Do what a journal noted."""
        simulation, replay = self.simulation, self.simulation.shared.journal
        assert isinstance(replay, Replay)
        if kind == "fire":
            simulation.fire(event_from(arguments))
        elif kind in ("set", "set_all"):
            getattr(self.editor, kind)(*arguments)
        elif kind == "edit":
            source = source_of(simulation.scene)
            document = Document.of(
                patched(written_data(simulation.scene), arguments[0]), source.document.path
            )
            with simulation.lifecycle.trying(validate(document, source.catalog, source.quality)):
                pass
        elif kind == "start_from_the_first":
            simulation.lifecycle.start_from_the_first()
        elif kind in ("restart", "rewind"):
            getattr(simulation.lifecycle, kind)()
        elif kind == "skip":
            replay.turns_to_skip = arguments[0] - simulation.steps
            simulation.skip_to(arguments[0])
        elif kind == "spawn":
            spawn(simulation, *arguments)
        elif kind == "view":
            replay.view = list(arguments)
        elif kind in ("tell", "call", "hold_hit_boxes", "fill_hit_boxes", "move_hit_boxes"):
            getattr(self, kind)(*arguments)
        else:
            raise UsageError(f"unknown action {quoted(kind)}")
