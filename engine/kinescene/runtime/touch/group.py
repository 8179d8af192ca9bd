"""One step of some effects that push one another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.plugin.effect import Effect
from kinescene.plugin.touchable import Pieces
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.touch.party import Link, Party

_SLOWEST_RATE = 480
# Contacts are looked for this far off, for what a step's velocities do not foretell: metres, and m/s².
_SLACK, _UNFORESEEN_PUSH = 0.005, 20.0


@dataclass
class Stepper:
    """An effect, or a shared solver, on its way through `share_step`."""

    effect: RunningPlugin[Effect]
    tick: Tick  # Its own.
    steps: Iterator[None] | None = field(default=None, init=False)

    def begin(self, shared: SharedState, substeps: int) -> None:
        effect, own = self.effect, self.tick
        self.steps = shared.call_at(own, effect.call, effect.plugin.share_step, own, substeps)
        self.resume(shared)

    def resume(self, shared: SharedState, *, to_the_end: bool = False) -> None:
        def advance() -> None:
            for _ in self.steps or ():
                if not to_the_end:
                    break

        shared.call_at(self.tick, lambda: self.effect.call(advance))


@dataclass
class Member(Stepper):
    party: Party
    links: list[Link]

    def substeps(self, tick: Tick) -> int:
        others, least = (
            [link.a if link.b is self.party else link.b for link in self.links],
            tick.substeps(_SLOWEST_RATE),
        )
        if self.party.is_rigid and not any(other.is_rigid for other in others):
            return least  # It can take several substeps of its own in each.
        load = sum(other.load_on(self.party) for other in others)
        return max(
            self.tick.substeps(self.effect.call(self.effect.plugin.substep_rate, self.tick, load) or 0), least
        )


def step_together(
    shared: SharedState,
    members: Sequence[Member],
    solvers: Sequence[Stepper],
    ties: Mapping[Link, Array],
    call: Callable[..., object],
) -> None:
    """`ties` has every link, and `members` those of their parties that can move in this step.

    `solvers` move those of the members that share one, and `call` runs the engine's own part.
    """
    tick = shared.tick
    substeps = max(member.substeps(tick) for member in members)
    for member in members:
        member.begin(shared, substeps)
        shared.call_at(member.tick, call, member.party.find_floors, member.effect.stage)
    for solver in solvers:
        solver.begin(shared, substeps)
    rounds: list[Iterator[object]] = []
    call(lambda: rounds.append(_solver(members, ties, tick.dt, substeps)))
    shared.run_passes()
    in_substeps = [*(member for member in members if member.party.in_substeps), *solvers]
    for _ in range(substeps):
        for stepper in in_substeps:
            stepper.resume(shared)
        for each in rounds:
            call(next, each, None)
    for stepper in (*members, *solvers):
        stepper.resume(shared, to_the_end=True)


def _solver(
    members: Sequence[Member], ties: Mapping[Link, Array], dt: float, substeps: int
) -> Iterator[object]:
    """Find the contacts, and give what takes a substep for each item."""
    for party in dict.fromkeys(party for link in ties for party in [link.b, link.a][: 1 + link.is_mutual]):
        party.index(dt)
    for link, rows in ties.items():
        link.search(dt, _SLACK + _UNFORESEEN_PUSH * dt * dt, rows)
        link.is_resting = False
    for party in dict.fromkeys(party for link in ties for party in (link.a, link.b)):
        party.divide(dt / substeps)
    for member in members:
        next(member.party.gathering(member.links, 1, applies=False))
        member.party.is_kicked = True
    solving = [link.solving(substeps, dt / substeps) for link in ties]
    return zip(*solving, *(each.party.gathering(each.links, substeps, applies=True) for each in members))


def leave_alone(party: Party) -> None:
    """Nothing pushes it any more, so its last impulses must go."""
    if party.is_kicked and party.is_rigid:
        party.kicks.write(**dict.fromkeys(Pieces.KICKS, 0))
    party.is_kicked = False
