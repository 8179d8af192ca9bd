"""Which effects touch, and how: both ways through a coupling, or one way as an obstacle."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.errors import quoted
from kinescene.params.params import engines_own
from kinescene.physics.participant import Coupling, require_sound
from kinescene.physics.tables import tie_rows
from kinescene.plugin.effect import Effect
from kinescene.plugin.touchable import Faces, Pieces, Tie, Touchable
from kinescene.runtime.coupling.contacts import Contacts, Pair
from kinescene.runtime.coupling.group import Member, Stepper, leave_alone, step_together
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_solvers import SharedSolver
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.watches import Watch
from kinescene.runtime.running.wiring import turns_of
from kinescene.scene.following import find_target
from kinescene.scene.touches import nothing_to_touch

Running = RunningPlugin[Effect]
Ticks = Mapping[Running, Tick]
_NO_TIES = np.zeros((0, 4))


class Touching:
    def __init__(
        self,
        shared: SharedState,
        contacts: RunningPlugin[Contacts],
        needs: Mapping[Running, Sequence[Running]],
        solvers: Sequence[SharedSolver],
    ) -> None:
        """`needs` has every effect in step order, with those that must step before it."""
        self._shared, self.contacts, self._needs = shared, contacts, needs
        self._solvers = {member: solver for solver in solvers for member in solver.members}
        self.effects = {effect.key.name: effect for effect in needs if effect.workspace.touched}
        self._pairs = [
            (name, other)
            for name, each in self.effects.items()
            for other in each.workspace.touched
            if name < other and not self._share_a_solver(each, self.effects[other])
        ]
        self._offers: dict[str, Touchable] = {}
        self._arranged_for: object = None
        self._solved_together = [solver.members for solver in solvers]
        self._turns = turns_of(needs, self._solved_together)

    def _share_a_solver(self, one: Running, other: Running) -> bool:
        return one in self._solvers and other in self._solvers[one].members

    def turns(self, tick: Tick, ticks: Ticks) -> list[list[Running]]:
        """Begin a step. The effects of each turn take it together."""
        self._offers = {}
        for name, effect in self.effects.items():
            own = ticks.get(effect) or effect.clock.tick_at(tick)
            offer = (
                self._shared.call_at(own, effect.call, effect.plugin.touchable) if effect.is_set_up else None
            )
            if offer is not None:
                effect.call(require_sound, offer)
                self._offers |= {} if effect.failed else {name: offer}
        self.contacts.call(self._bring_up_to_date, tick, ticks)
        return self._turns

    def _bring_up_to_date(self, tick: Tick, ticks: Ticks) -> None:
        contacts, workspace = self.contacts.plugin, self.contacts.workspace
        contacts.drop_stale_participants(workspace, self._offers)
        for name, offer in self._offers.items():
            if name not in contacts.participants:
                self.effects[name].call(contacts.add_participant, workspace, name, offer)
        participants, rate = contacts.participants, self._shared.scene.rate
        for name, participant in participants.items():
            effect = self.effects[name]
            own = ticks.get(effect)
            participant.begin(self._offers[name], own.dt if own else 0.0, tick.dt)
            participant.is_present = bool(own) or effect.is_there(tick.step, rate)
        coupled = list(self._coupled())
        contacts.keep_couplings(
            workspace, {pair: sum(len(tie.points) for tie, _ in self._ties(*pair)) for pair in coupled}
        )
        met = [
            (a, b)
            for pair in self._pairs
            for a, b in (pair, pair[::-1])
            if a not in participants and b in participants
        ]
        contacts.keep_traces(workspace, [name for _, name in met])
        if (
            state := {name: participant.traits for name, participant in participants.items()}
        ) != self._arranged_for:
            self._arrange(coupled, met)
            self._arranged_for = state

    def _coupled(self) -> Iterator[Pair]:
        participants = self.contacts.plugin.participants
        for pair in self._pairs:
            if all(name in participants for name in pair) and any(
                participants[name].can_move for name in pair
            ):
                a, b = sorted(
                    pair, key=lambda name: (participants[name].is_rigid, participants[name].face_count > 0)
                )
                yield a, b

    def _ties(self, a: str, b: str) -> Iterator[tuple[Tie, str]]:
        """Each with the name of its body."""
        offer = self._offers[a]
        for tie in offer.ties if isinstance(offer, Faces) and isinstance(self._offers[b], Pieces) else ():
            target = find_target(self._shared.scene, tie.follow.target)
            if target.params.name == b:
                yield tie, target.point or "0"

    def _arrange(self, coupled: Sequence[Pair], met: Sequence[Pair]) -> None:
        """What is not pushed back steps first. `met` has each effect with one that it meets as a collider."""
        contacts, effects = self.contacts.plugin, self.effects
        needs = {effect: list(sources) for effect, sources in self._needs.items()}
        together: list[Sequence[Running]] = list(self._solved_together)
        for pair in coupled:
            first, second = sorted(pair, key=lambda name: contacts.participants[name].can_move)
            if contacts.participants[first].can_move:
                together.append((effects[first], effects[second]))
            else:
                needs[effects[second]].append(effects[first])
        obstacles = {name: contacts.obstacle(self.contacts.workspace, name) for _, name in met}
        for name, effect in effects.items():
            others = [other for own, other in met if own == name]
            needs[effect] += [effects[other] for other in others]
            effect.workspace.meet([obstacles[other] for other in others])
        self._turns = turns_of(needs, together)
        for pair in self._pairs:
            if not any(each in met or each in coupled for each in (pair, pair[::-1])):
                self._refuse(*self._writer_first(*(effects[name] for name in pair)))

    def _refuse(self, own: Running, other: Running) -> None:
        if all(effect.is_set_up and not effect.failed for effect in (own, other)):
            names = own.key.name, other.key.name
            is_fixed = (
                f"{quoted(names[0])} and {quoted(names[1])} cannot touch, as nothing can move either of them"
            )
            own.fail(
                own.plugin.params.error(
                    "touches", is_fixed if names[0] in self._offers else nothing_to_touch(*names)
                )
            )

    def pushed_by(self, effects: Collection[object]) -> set[Running]:
        """All that take their steps together with any of these. A load must start again with what bears it."""
        return {each for turn in self._turns if any(each in effects for each in turn) for each in turn}

    def watches(self) -> Iterator[Watch]:
        for pair, coupling in self.contacts.plugin.couplings.items():
            if all(name in self.effects for name in pair):
                own, other = self._writer_first(*(self.effects[name] for name in pair))
                message = (
                    f"{quoted(own.key.name)} and {quoted(other.key.name)} have had more contacts than there is room "
                    "for, and the deepest were kept; things may be crowded inside each other, or very unlike in size"
                )
                yield Watch(
                    coupling.counts,
                    "has_overflowed",
                    (1, 1),
                    str(own.plugin.params.error("touches", message)),
                )

    @staticmethod
    def _writer_first(one: Running, other: Running) -> tuple[Running, Running]:
        return (
            (one, other) if other.key.name in engines_own(one.plugin.params, "touches", ()) else (other, one)
        )

    def step(
        self, turn: Sequence[Running], ticks: Ticks, has_stepped: Callable[[Running, float], None]
    ) -> None:
        """Take one turn. An effect that nothing pushes steps as it would alone."""
        contacts, shared = self.contacts.plugin, self._shared
        ties, members = self._live_couplings(turn, ticks), []
        solvers = {self._solvers[each].running: self._solvers[each] for each in turn if each in self._solvers}
        stepping = [each for each in turn if each in ticks]
        for effect in stepping:
            participant, own = contacts.participants.get(effect.key.name), ticks[effect]
            if participant and (
                couplings := [coupling for coupling in ties if participant in (coupling.a, coupling.b)]
            ):
                members.append(Member(effect, own, participant, couplings))
                continue
            if participant:
                leave_alone(participant)
            shared.call_at(own, effect.call, effect.plugin.step, own)
            if effect not in self._solvers:
                shared.call_at(own, has_stepped, effect, own.dt)
                shared.run_passes()
        sharing = []  # The solvers that take the members' substeps.
        for running, solver in solvers.items():
            if tick := solver.begin_step(shared.tick, ticks, shared.scene.rate):
                if any(member.effect in solver.members for member in members):
                    sharing.append(Stepper(running, tick))
                else:
                    shared.call_at(tick, running.call, running.plugin.step, tick)
        if members:
            step_together(shared, members, sharing, ties, self.contacts.call)
        for solver in solvers.values():
            solver.pass_on_failure()
        for effect in stepping:
            if effect in self._solvers or any(member.effect is effect for member in members):
                shared.call_at(ticks[effect], has_stepped, effect, ticks[effect].dt)
        shared.run_passes()
        for effect in turn:
            if trace := contacts.traces.get(effect.key.name):
                self.contacts.call(trace.follow, ticks[effect].dt if effect in ticks else 0.0)

    def _live_couplings(self, turn: Sequence[Running], ticks: Ticks) -> dict[Coupling, Array]:
        """Those of a turn's that act in this step, with the rows of their ties."""
        contacts, live = self.contacts.plugin, {}
        for (a, b), coupling in contacts.couplings.items():
            movers = [
                self.effects[name]
                for name, participant in ((a, coupling.a), (b, coupling.b))
                if participant.can_move
            ]
            if movers[0] not in turn:
                continue
            is_there = coupling.a.is_present and coupling.b.is_present and not self.contacts.failed
            if not is_there or not any(mover in ticks for mover in movers):
                coupling.is_resting = True
            elif coupling.tie_count:
                live[coupling] = tie_rows(list(self._ties(a, b)), cast(Pieces, self._offers[b]).named)
            else:
                live[coupling] = _NO_TIES
        return live
