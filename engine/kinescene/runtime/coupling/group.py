"""One step of some effects that push one another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.physics.participant import Coupling, Participant
from kinescene.plugin.effect import Effect
from kinescene.plugin.touchable import Pieces
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.shared_state import SharedState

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
    participant: Participant
    couplings: list[Coupling]

    def substeps(self, tick: Tick) -> int:
        others, least = (
            [coupling.a if coupling.b is self.participant else coupling.b for coupling in self.couplings],
            tick.substeps(_SLOWEST_RATE),
        )
        if self.participant.is_rigid and not any(other.is_rigid for other in others):
            return least  # It can take several substeps of its own in each.
        load = sum(other.load_on(self.participant) for other in others)
        return max(
            self.tick.substeps(self.effect.call(self.effect.plugin.substep_rate, self.tick, load) or 0), least
        )


def step_together(
    shared: SharedState,
    members: Sequence[Member],
    solvers: Sequence[Stepper],
    ties: Mapping[Coupling, Array],
    call: Callable[..., object],
) -> None:
    """`ties` has every coupling, and `members` those of their participants that can move in this step.

    `solvers` move those of the members that share one, and `call` runs the engine's own part.
    """
    tick = shared.tick
    substeps = max(member.substeps(tick) for member in members)
    for member in members:
        member.begin(shared, substeps)
        shared.call_at(member.tick, call, member.participant.find_floors, member.effect.stage)
    for solver in solvers:
        solver.begin(shared, substeps)
    rounds: list[Iterator[object]] = []
    call(lambda: rounds.append(_solver(members, ties, tick.dt, substeps)))
    shared.run_passes()
    in_substeps = [*(member for member in members if member.participant.in_substeps), *solvers]
    for _ in range(substeps):
        for stepper in in_substeps:
            stepper.resume(shared)
        for each in rounds:
            call(next, each, None)
    for stepper in (*members, *solvers):
        stepper.resume(shared, to_the_end=True)


def _solver(
    members: Sequence[Member], ties: Mapping[Coupling, Array], dt: float, substeps: int
) -> Iterator[object]:
    """Find the contacts, and give what takes a substep for each item."""
    for participant in dict.fromkeys(
        participant for coupling in ties for participant in [coupling.b, coupling.a][: 1 + coupling.is_mutual]
    ):
        participant.index(dt)
    for coupling, rows in ties.items():
        coupling.search(dt, _SLACK + _UNFORESEEN_PUSH * dt * dt, rows)
        coupling.is_resting = False
    for participant in dict.fromkeys(
        participant for coupling in ties for participant in (coupling.a, coupling.b)
    ):
        participant.divide(dt / substeps)
    for member in members:
        next(member.participant.gathering(member.couplings, 1, applies=False))
        member.participant.is_kicked = True
    solving = [coupling.solving(substeps, dt / substeps) for coupling in ties]
    return zip(
        *solving, *(each.participant.gathering(each.couplings, substeps, applies=True) for each in members)
    )


def leave_alone(participant: Participant) -> None:
    """Nothing pushes it any more, so its last impulses must go."""
    if participant.is_kicked and participant.is_rigid:
        participant.kicks.write(**dict.fromkeys(Pieces.KICKS, 0))
    participant.is_kicked = False
