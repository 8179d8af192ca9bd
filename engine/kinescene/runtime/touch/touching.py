"""Which effects touch, and how: both ways through a link, or one way as an obstacle."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.errors import quoted
from kinescene.params.params import engines_own
from kinescene.plugin.effect import Effect
from kinescene.plugin.touchable import Faces, Pieces, Tie, Touchable
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_solvers import SharedSolver
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.watches import Watch
from kinescene.runtime.running.wiring import turns_of
from kinescene.runtime.touch.contacts import Contacts, Pair
from kinescene.runtime.touch.group import Member, Stepper, leave_alone, step_together
from kinescene.runtime.touch.party import Link, require_sound
from kinescene.runtime.touch.tables import tie_rows
from kinescene.scene.description import nothing_to_touch
from kinescene.scene.following import find_target

Running = RunningPlugin[Effect]
Ticks = Mapping[Running, Tick]
_NO_TIES = np.zeros((0, 4))


class Touching:
    def __init__(
        self,
        shared: SharedState,
        keeper: RunningPlugin[Contacts],
        needs: Mapping[Running, Sequence[Running]],
        solvers: Sequence[SharedSolver],
    ) -> None:
        """`needs` has every effect in step order, with those that must step before it."""
        self._shared, self.keeper, self._needs = shared, keeper, needs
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
        self.keeper.call(self._bring_up_to_date, tick, ticks)
        return self._turns

    def _bring_up_to_date(self, tick: Tick, ticks: Ticks) -> None:
        contacts, workspace = self.keeper.plugin, self.keeper.workspace
        contacts.drop_stale_parties(workspace, self._offers)
        for name, offer in self._offers.items():
            if name not in contacts.parties:
                self.effects[name].call(contacts.add_party, workspace, name, offer)
        parties, rate = contacts.parties, self._shared.scene.rate
        for name, party in parties.items():
            effect = self.effects[name]
            own = ticks.get(effect)
            party.begin(self._offers[name], own.dt if own else 0.0, tick.dt)
            party.is_present = bool(own) or effect.is_there(tick.step, rate)
        linked = list(self._linked())
        contacts.keep_links(
            workspace, {pair: sum(len(tie.points) for tie, _ in self._ties(*pair)) for pair in linked}
        )
        met = [
            (a, b) for pair in self._pairs for a, b in (pair, pair[::-1]) if a not in parties and b in parties
        ]
        contacts.keep_traces(workspace, [name for _, name in met])
        if (state := {name: party.traits for name, party in parties.items()}) != self._arranged_for:
            self._arrange(linked, met)
            self._arranged_for = state

    def _linked(self) -> Iterator[Pair]:
        parties = self.keeper.plugin.parties
        for pair in self._pairs:
            if all(name in parties for name in pair) and any(parties[name].can_move for name in pair):
                a, b = sorted(pair, key=lambda name: (parties[name].is_rigid, parties[name].face_count > 0))
                yield a, b

    def _ties(self, a: str, b: str) -> Iterator[tuple[Tie, str]]:
        """Each with the name of its body."""
        offer = self._offers[a]
        for tie in offer.ties if isinstance(offer, Faces) and isinstance(self._offers[b], Pieces) else ():
            target = find_target(self._shared.scene, tie.follow.target)
            if target.params.name == b:
                yield tie, target.point or "0"

    def _arrange(self, linked: Sequence[Pair], met: Sequence[Pair]) -> None:
        """What is not pushed back steps first. `met` has each effect with one that it meets as a collider."""
        contacts, effects = self.keeper.plugin, self.effects
        needs = {effect: list(sources) for effect, sources in self._needs.items()}
        together: list[Sequence[Running]] = list(self._solved_together)
        for pair in linked:
            first, second = sorted(pair, key=lambda name: contacts.parties[name].can_move)
            if contacts.parties[first].can_move:
                together.append((effects[first], effects[second]))
            else:
                needs[effects[second]].append(effects[first])
        obstacles = {name: contacts.obstacle(self.keeper.workspace, name) for _, name in met}
        for name, effect in effects.items():
            others = [other for own, other in met if own == name]
            needs[effect] += [effects[other] for other in others]
            effect.workspace.meet([obstacles[other] for other in others])
        self._turns = turns_of(needs, together)
        for pair in self._pairs:
            if not any(each in met or each in linked for each in (pair, pair[::-1])):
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
        for pair, link in self.keeper.plugin.links.items():
            if all(name in self.effects for name in pair):
                own, other = self._writer_first(*(self.effects[name] for name in pair))
                message = (
                    f"{quoted(own.key.name)} and {quoted(other.key.name)} have had more contacts than there is room "
                    "for, and the deepest were kept; things may be crowded inside each other, or very unlike in size"
                )
                yield Watch(
                    link.counts, "has_overflowed", (1, 1), str(own.plugin.params.error("touches", message))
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
        contacts, shared = self.keeper.plugin, self._shared
        ties, members = self._live_links(turn, ticks), []
        solvers = {self._solvers[each].running: self._solvers[each] for each in turn if each in self._solvers}
        stepping = [each for each in turn if each in ticks]
        for effect in stepping:
            party, own = contacts.parties.get(effect.key.name), ticks[effect]
            if party and (links := [link for link in ties if party in (link.a, link.b)]):
                members.append(Member(effect, own, party, links))
                continue
            if party:
                leave_alone(party)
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
            step_together(shared, members, sharing, ties, self.keeper.call)
        for solver in solvers.values():
            solver.pass_on_failure()
        for effect in stepping:
            if effect in self._solvers or any(member.effect is effect for member in members):
                shared.call_at(ticks[effect], has_stepped, effect, ticks[effect].dt)
        shared.run_passes()
        for effect in turn:
            if trace := contacts.traces.get(effect.key.name):
                self.keeper.call(trace.follow, ticks[effect].dt if effect in ticks else 0.0)

    def _live_links(self, turn: Sequence[Running], ticks: Ticks) -> dict[Link, Array]:
        """Those of a turn's that act in this step, with the rows of their ties."""
        contacts, live = self.keeper.plugin, {}
        for (a, b), link in contacts.links.items():
            movers = [self.effects[name] for name, party in ((a, link.a), (b, link.b)) if party.can_move]
            if movers[0] not in turn:
                continue
            is_there = link.a.is_present and link.b.is_present and not self.keeper.failed
            if not is_there or not any(mover in ticks for mover in movers):
                link.is_resting = True
            elif link.tie_count:
                live[link] = tie_rows(list(self._ties(a, b)), cast(Pieces, self._offers[b]).named)
            else:
                live[link] = _NO_TIES
        return live
