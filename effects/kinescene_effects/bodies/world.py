"""All the bodies that are solved together: those of one effect, or of several that touch."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, cast

import numpy as np

from kinescene import Effect, Shapes, Stage, Tick, unit
from kinescene_effects.bodies.cpu.pymunk_solver import PymunkBodies, suits_pymunk
from kinescene_effects.bodies.cpu.solver import CpuBodies
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.gpu import GpuBodies
from kinescene_effects.bodies.member import Member, motors_of
from kinescene_effects.bodies.pool import PLACE, PUSH, REMOVE, Edit
from kinescene_effects.bodies.reports import Breaks, Collisions
from kinescene_effects.bodies.state import BodyState, Controls
from kinescene_effects.grabbing import Grab


class BodyWorld:
    """In each step, every member that takes it calls `prepare`. Then the world steps once for them all."""

    def __init__(self, stage: Stage, members: Sequence[Member]) -> None:
        self.stage, self.members, self.state = stage, members, BodyState(members, stage)
        state = self.state
        self.collisions, self.breaks = Collisions(state), Breaks(stage, state)
        self.grab = Grab(stage, any(member.params.draggable for member in members))
        self.motors = np.zeros((max(len(state.model.links), 1), 2), np.float32)
        self.solver: GpuBodies | PymunkBodies | CpuBodies = (
            GpuBodies if stage.backend != "cpu" else PymunkBodies if suits_pymunk(state) else CpuBodies
        )(stage, state)
        self._sets = [
            member.sets.centers for member in members
        ]  # A member that is set up afresh has new ones.
        self._is_due = False
        for number, member in enumerate(members):
            member.pool.jointed = state.model.jointed(number)
            self._edit(number, member.animation.latest())
        if any(member.animation.latest() for member in members):
            self.solver.finish()

    def prepare(self, member: Member, tick: Tick) -> None:
        """Take a member's edits, changed values, motors and forces, for a step on its own clock."""
        number, params = self.members.index(member), member.params
        edits, member.pool.waiting = member.pool.waiting + member.animation.edits(params, tick), []
        member.makeup.follow(params)
        if changed := self.state.retune(number):
            self._retune_solver()
            self.solver.edit([Edit(part, PUSH) for part in changed])  # This wakes them.
        self._edit(number, edits)
        if (loads := member.pool.loads(tick.dt)) is not None:
            member.sets.loads.write(force=loads[:, 0], torque=loads[:, 1])
        if joints := self.state.model.shares[number].joints:
            self.motors[joints.start : joints.stop] = motors_of(params, tick)
        self.solver.accelerate(number)
        self._is_due = True

    def _edit(self, member: int, edits: list[Edit]) -> None:
        if edits:
            first = self.state.model.shares[member].parts.start
            self.solver.edit([Edit(edit.part + first, *edit[1:]) for edit in edits] if first else edits)

    def _retune_solver(self) -> None:
        if isinstance(self.solver, PymunkBodies) and not suits_pymunk(self.state):
            carry_on = self.hand_over()
            self.solver = CpuBodies(self.stage, self.state)
            carry_on(self)
        self.solver.retune()

    def step(self, tick: Tick) -> None:
        if controls := self._controls(tick):
            self.solver.step(tick, controls)
            self.breaks.look(tick)

    def steps(self, tick: Tick, substeps: int) -> Iterator[None]:
        """The same step, with a pause for other effects before it and before each of the shared `substeps`."""
        if not isinstance(self.solver, PymunkBodies) and (controls := self._controls(tick)):
            yield from self.solver.steps(tick, controls, substeps)
            self.breaks.look(tick)

    def _controls(self, tick: Tick) -> Controls | None:
        """None if no member takes the step."""
        is_due, self._is_due = self._is_due, False
        if not is_due:
            return None
        paces = cast(Mapping[Member, float | None], self.stage.members) or {self.members[0]: 1.0}
        self.state.take_members([paces.get(member) for member in self.members])
        self.breaks.look_first(tick)
        return Controls(self.grab.uniforms(), self.collisions.hearer(tick), self.motors)

    def hand_over(self) -> Callable[["BodyWorld"], None]:
        """Gives what makes a new world go on from this one's state.

        In a shared world, a member that has been set up afresh meanwhile starts afresh.
        """
        state, count, sets, members = self.state, self.state.model.count, self._sets, self.members
        pose = {name: state.pose.read(name)[:count] for name in Shapes.POSE}
        speeds = [state.motion.read(name)[:count] for name in ("velocity", "spin")]
        is_sound = np.isfinite(np.column_stack([*pose.values(), *speeds])).all(axis=1)
        axes = np.stack([unit(pose[f"axis_{name}"]) for name in "xyz"], axis=2)
        turns = quaternions(np.where(is_sound[:, None, None], axes, np.eye(3)))
        rows = list(zip(pose["present"], pose["position"], *speeds, turns))
        is_broken, angles = state.joints.read("strain") >= 1, state.joints.read("angle")

        def carry_on(new: BodyWorld) -> None:
            if list(new.members) != list(members):
                return
            goes_on = np.zeros(len(state.model.parts), bool)
            for member, centers, share in zip(members, sets, state.model.shares):
                own = slice(share.parts.start, share.parts.stop)
                goes_on[own] = is_sound[own].all() and (len(members) == 1 or member.sets.centers is centers)
            links = goes_on[[link.parts[0] for link in state.model.links] or [0]]
            new.state.take_joints_of(state.model, links)
            new.solver.edit(
                [
                    Edit(part, PLACE if there else REMOVE, *rest)
                    for part, (there, *rest) in enumerate(rows)
                    # Fixed bodies go by their `offset` and `turn`.
                    if goes_on[part] and math.isfinite(state.model.parts[part].mass)
                ]
            )
            new.solver.resume_joints(is_broken & links, np.where(links, angles, 0))
            new.solver.finish()

        return carry_on


class SharedBodies(Effect):
    """The solver of bodies effects that touch."""

    built_on_colliders = True

    def setup(self, stage: Stage) -> None:
        self.world = BodyWorld(stage, cast(list[Member], list(stage.members)))

    def step(self, tick: Tick) -> None:
        self.world.step(tick)

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        return self.world.steps(tick, substeps)

    def hand_over(self) -> Callable[[Any], None]:
        carry_on = self.world.hand_over()
        return lambda new: carry_on(new.world)
