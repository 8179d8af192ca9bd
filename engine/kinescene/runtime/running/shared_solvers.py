"""Effects of one class that touch, and that one `shared_solver` solves together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from kinescene.data.tick import Tick
from kinescene.plugin.effect import Effect
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.wiring import turns_of

Running = RunningPlugin[Effect]


@dataclass
class SharedSolver:
    running: Running
    members: list[Running]

    def install(self) -> None:
        names = {member.key.name for member in self.members}
        for workspace in (member.workspace for member in self.members):
            workspace.solver, workspace.is_touched = (
                self.running.plugin,
                not names.issuperset(workspace.touched),
            )

    def set_up(self, *, goes_on: bool) -> None:
        """With `goes_on`, it keeps the state of the members that have not just been set up afresh."""
        running = self.running
        carry_on = running.call(running.plugin.hand_over) if goes_on and running.is_set_up else None
        running.workspace.members = {
            each.plugin: 1.0 for each in self.members if each.is_set_up and not each.failed
        }
        if running.workspace.members:
            running.start_over()
        if carry_on and running.workspace.members:
            running.call(carry_on, running.plugin)
        self.pass_on_failure()

    def begin_step(self, tick: Tick, ticks: Mapping[Running, Tick], rate: float) -> Tick | None:
        """Gives the step that it takes, which is its fastest member's, or None if no member takes one."""
        own = max(
            (ticks[each] for each in self.members if each in ticks), key=lambda each: each.dt, default=None
        )
        paces = self.running.workspace.members
        for member in (each for each in self.members if own and each.plugin in paces):
            held = 0.0 if member.is_there(tick.step, rate) else None
            paces[member.plugin] = ticks[member].dt / own.dt if own and member in ticks else held
        return own

    def pass_on_failure(self) -> None:
        """Its members can do nothing without it. Its own error has been reported."""
        for member in self.members:
            member.failed |= self.running.failed


def groups_of(effects: Sequence[Running], backend: str) -> Iterator[tuple[type[Effect], list[Running]]]:
    """Each solver's class, with two or more effects that are linked by touching."""
    solvers = {each: each.plugin.shared_solver(backend) for each in effects if each.workspace.touched}
    pairs = [
        (one, other)
        for one, solver in solvers.items()
        for other in solvers
        if solver and solvers[other] is solver and other.key.name in one.workspace.touched
    ]
    for group in turns_of(dict.fromkeys(solvers, ()), pairs):
        if len(group) > 1 and (solver := solvers[group[0]]):
            yield solver, group
