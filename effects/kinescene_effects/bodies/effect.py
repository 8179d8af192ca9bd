"""The bodies effect."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from kinescene import (
    Array,
    Effect,
    KinesceneError,
    Mesh,
    Pieces,
    Points,
    Stage,
    Tick,
    View,
    as_triple,
    command,
    length,
    query,
    unit,
)
from kinescene_effects.bodies.animation import Animation
from kinescene_effects.bodies.collisions import Collisions, Hearer
from kinescene_effects.bodies.cpu.pymunk_solver import PymunkBodies, suits_pymunk
from kinescene_effects.bodies.cpu.solver import CpuBodies
from kinescene_effects.bodies.drawing import draw_bodies
from kinescene_effects.bodies.fixed_parts import quaternions
from kinescene_effects.bodies.gpu import GpuBodies
from kinescene_effects.bodies.overlap import deepest_overlap
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import PLACE, REMOVE, Edit, Pool
from kinescene_effects.bodies.rays import POSE_CHANNELS, RayHit, first_hit
from kinescene_effects.bodies.state import CHANNELS, BodyState
from kinescene_effects.grabbing import Grab


class Bodies(Effect):
    """Rigid and soft solids that collide, stack and join, and free-form ropes and trusses."""

    Params = BodiesParams
    params: BodiesParams
    channels = CHANNELS
    is_chaotic = needs_every_point = True
    built_on_colliders = True
    report_kinds = ("collision",)

    def setup(self, stage: Stage) -> None:
        self.stage, self.state = stage, BodyState(self.params, stage)
        self.pool, self.collisions = Pool(self.state.model), Collisions(stage, self.state)
        self.followed: dict[str, tuple[Points, int]] = {}
        self.grab = Grab(stage, self.params.draggable)
        solver: type[GpuBodies | PymunkBodies | CpuBodies] = GpuBodies
        if stage.backend == "cpu":
            solver = (
                PymunkBodies if suits_pymunk(self.state, self.params) and not stage.is_touched else CpuBodies
            )
        self.solver_name = "pymunk" if solver is PymunkBodies else ""
        self.solver = solver(stage, self.state)
        self.animation = Animation(self.state.model)
        if edits := self.animation.edits(self.params, stage.tick):
            self.solver.edit(edits)
            self.solver.finish()

    def step(self, tick: Tick) -> None:
        self.state.fixed.params = self.params
        if not self.has_played_out():
            self.solver.step(self.params, tick, *self._begin_step(tick))

    def touchable(self) -> Pieces | None:
        offer = self.state.offer
        return Pieces(offer.parts, offer.kicks, offer.pieces, self._piece_named) if offer else None

    def _piece_named(self, name: str) -> tuple[int, Array]:
        part = self.pool.find_followed(self.params, name)[1]
        return part, -np.asarray(self.state.model.parts[part].place, float)

    def substep_rate(self, tick: Tick, load: float) -> float:
        return self.state.substep_rate(self.params, load)

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        self.state.fixed.params = self.params
        if not self.has_played_out() and not isinstance(self.solver, PymunkBodies):
            yield from self.solver.steps(self.params, tick, *self._begin_step(tick), substeps)

    def _begin_step(self, tick: Tick) -> tuple[dict[str, Any], Hearer | None]:
        """Make the edits that wait. Gives the mouse's uniforms, and who is to hear of collisions."""
        if edits := self.pool.waiting + self.animation.edits(self.params, tick):
            self.pool.waiting = []
            self.solver.edit(edits)
        hear = partial(self.collisions.report, tick.step, tick.in_scene().time, self.params.impact)
        return self.grab.uniforms(), hear if self.stage.is_heard("collision") else None

    @command
    def add(
        self, name: str, position: Any = None, *, velocity: Any = None, rotation: Any = None, spin: Any = None
    ) -> int:
        """Bring in an absent copy of the entry `name`, or else its oldest, and give the body's number."""
        return self.pool.add(self.params, name, position, rotation, velocity, spin)

    @command
    def place(
        self,
        body: int | str,
        position: Any = None,
        *,
        velocity: Any = None,
        rotation: Any = None,
        spin: Any = None,
    ) -> None:
        """Put one body somewhere, by its number or name. What is left out is as its entry has it."""
        self.pool.place(self.params, *self.pool.find(self.params, body), position, rotation, velocity, spin)

    @command
    def remove(self, body: int | str) -> None:
        self.pool.remove(self.params, *self.pool.find(self.params, body))

    @command
    def push(self, body: int | str, impulse: Any, at: Any = None) -> None:
        """An impulse in kg m/s, at the body's centre or `at` a place in the scene."""
        self.pool.push(self.params, *self.pool.find(self.params, body), impulse, at)

    @query
    def cast_ray(
        self,
        origin: Any,
        direction: Any,
        reach: float = math.inf,
        *,
        then: Callable[[RayHit | None], object] | None = None,
    ) -> RayHit | None:
        """The first body along a ray. It waits for the GPU, unless `then` is to be called with the answer later."""
        start, way = (
            self.pool.flatten * as_triple(*each) for each in ((origin, "origin"), (direction, "direction"))
        )
        if not way.any():
            raise KinesceneError("a ray's direction cannot be zero")
        if not isinstance(reach, Real) or math.isnan(reach):
            raise KinesceneError(f"a ray's reach is a distance, not {reach!r}")
        find = partial(first_hit, self.state.model, origin=start, way=unit(way), reach=reach)
        if then is not None and not callable(then):
            raise KinesceneError(f"`then` is a function of one argument, not {then!r}")
        if then is None:
            return find({name: self.state.pose.read(name) for name in POSE_CHANNELS})
        self.stage.read_later(self.state.pose, lambda pose: then(find(pose)))
        return None

    def has_played_out(self) -> bool:
        return not self.pool.waiting and not any(self.pool.present)

    def hand_over(self) -> Callable[[Any], None]:
        """Its bodies go on as they were."""
        pool, state, count = self.pool, self.state, self.state.model.count
        pose = {name: state.pose.read(name)[:count] for name in POSE_CHANNELS}
        turns = quaternions(np.stack([unit(pose[name]) for name in POSE_CHANNELS[1:4]], axis=2))
        rows = zip(pose["present"], pose["position"], *map(state.motion.read, ("velocity", "spin")), turns)
        edits = [
            Edit(part, PLACE if there else REMOVE, *rest)
            for part, (there, *rest) in enumerate(rows)
            if math.isfinite(state.model.parts[part].mass)  # Fixed bodies go by their `offset` and `turn`.
        ]
        is_broken = state.joints.read("strain") >= 1

        def carry_on(new: Bodies) -> None:
            new.pool.present, new.pool.absent, new.pool.waiting = pool.present, pool.absent, pool.waiting
            new.state.take_joints_of(state.model)
            new.solver.edit(edits)
            new.solver.resume_joints(is_broken)
            new.solver.finish()

        return carry_on

    def rehearse(self) -> None:
        for entry, parts in enumerate(self.pool.absent):
            for part in list(parts)[:1]:
                self.pool.place(self.params, entry, part, None, None, None, None)

    def point_to_follow(self, name: str) -> tuple[Points, int]:
        if name not in self.followed:
            state, (entry, part) = self.state, self.pool.find_followed(self.params, name)
            is_link = self.params.bodies[entry].shape == "links"
            corner = int((np.vstack(state.model.corners)[:, 3] == part).argmax()) if is_link else 0
            self.followed[name] = (
                (state.corners, corner) if is_link else (state.centers, state.model.parts[part].group)
            )
        return self.followed[name]

    def copies(self) -> Iterator[tuple[Mesh, Array]]:
        pose = self.state.pose
        matrices = np.stack([pose.read(name) for name in ("axis_x", "axis_y", "axis_z", "position")], axis=2)
        matrices[..., :3] *= pose.read("present")[:, None, None]
        for batch in self.state.model.batches:
            if batch.mesh and not batch.skin:
                yield batch.mesh, matrices[batch.rows]

    def measures(self) -> dict[str, float]:
        centers, present = self.state.centers, self.state.centers.alive()
        if not present.any():
            return {}
        return {
            "deepest overlap, % of size": 100 * deepest_overlap(self.state),
            "drift (mean speed), m/s": length(centers.read("velocity")[present]).mean(),
            "mean height, m": centers.read("position")[present, 1].mean(),
        }

    def draw(self, view: View) -> None:
        if not self.has_played_out():
            draw_bodies(view, self.params, self.state)
