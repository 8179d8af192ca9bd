"""The bodies effect."""

from collections.abc import Callable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any, cast

import numpy as np

from kinescene import (
    Array,
    Effect,
    KinesceneError,
    Mesh,
    Piece,
    Pieces,
    Points,
    Shapes,
    Stage,
    Tick,
    View,
    command,
    length,
)
from kinescene_effects.bodies.animation import Animation
from kinescene_effects.bodies.builder import Builder
from kinescene_effects.bodies.cpu.pymunk_solver import PymunkBodies
from kinescene_effects.bodies.drawing import draw_bodies
from kinescene_effects.bodies.makeup import Makeup, checked_adjustment
from kinescene_effects.bodies.member import CHANNELS, NO_TINT, OwnSets, anchors_of
from kinescene_effects.bodies.offer import pieces_of
from kinescene_effects.bodies.overlap import deepest_overlap
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import Pool
from kinescene_effects.bodies.world import BodyWorld, SharedBodies


class Bodies(Effect):
    """Rigid and soft solids that collide, stack and join, and free-form ropes and trusses."""

    Params = BodiesParams
    params: BodiesParams
    channels = CHANNELS
    is_chaotic = needs_every_point = True
    built_on_colliders = True
    report_kinds = ("collision", "break")

    @classmethod
    def shared_solver(cls, backend: str) -> type[Effect] | None:
        return None if backend == "cpu" else SharedBodies

    def setup(self, stage: Stage) -> None:
        params = self.params
        self.stage, self.model = stage, Builder(params, stage).build()
        self.sets, self.pool, self.makeup = (
            OwnSets(stage, self.model),
            Pool(self.model),
            Makeup(params, self.model),
        )
        self.animation, self.anchors = (
            Animation(self.model),
            anchors_of(params, stage.tick, 0.0, self.model.home),
        )
        self.animation.edits(params, stage.tick)
        self.followed: dict[str, tuple[Points, int]] = {}
        self.tints: Array | None = None
        self._own_world = None if stage.solver else BodyWorld(stage, [self])

    @property
    def world(self) -> BodyWorld:
        return self._own_world or cast(SharedBodies, self.stage.solver).world

    @property
    def solver_name(self) -> str:  # type: ignore[override]
        return "pymunk" if isinstance(self.world.solver, PymunkBodies) else ""

    def step(self, tick: Tick) -> None:
        self._prepare(tick)
        if self._own_world:
            self._own_world.step(tick)

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        self._prepare(tick)
        if self._own_world:
            yield from self._own_world.steps(tick, substeps)

    def _prepare(self, tick: Tick) -> None:
        if not self.has_played_out():
            self.anchors = self.anchors and anchors_of(self.params, tick, tick.dt, self.model.home)
            self.world.prepare(self, tick)

    def touchable(self) -> Pieces | None:
        offer = self.sets.offer
        return (
            Pieces(offer.parts, offer.kicks, offer.pieces, self._piece_named, offer.version)
            if offer
            else None
        )

    def _piece_named(self, name: str) -> tuple[int, Array]:
        part = self.pool.find_followed(self.params, name)[1]
        return part, -np.asarray(self.model.parts[part].place, float)

    def substep_rate(self, tick: Tick, load: float) -> float:
        return self.world.state.substep_rate(load)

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

    @command
    def apply_force(
        self, body: int | str, force: Any = (0, 0, 0), *, torque: Any = 0, seconds: float | None = None
    ) -> None:
        """Newtons at its centre, and newton metres, for one step or for some `seconds`. It replaces any earlier one."""
        if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
            raise KinesceneError(f"`seconds` is a time above 0, or math.inf, not {seconds!r}")
        self.pool.load(self.params, *self.pool.find(self.params, body), force, torque, seconds or 0.0)

    @command
    def adjust(self, body: int | str, *, velocity: Any = None, spin: Any = None, **values: Any) -> None:
        """Set one body's `velocity`, `spin`, `mass`, `friction`, `bounce` or `color`, and leave it where it is."""
        (entry, part), given = self.pool.find(self.params, body), checked_adjustment(values)
        number = self.model.parts[part].group
        if "mass" in given and self.params.bodies[entry].fixed:
            raise KinesceneError("a fixed body has no mass")
        if velocity is not None or spin is not None:
            self.pool.set_speeds(self.params, entry, part, velocity, spin)
        self.makeup.adjust(number, given)
        if "color" in given:
            self._tint(self.model.parts_of(number), given["color"] or NO_TINT)

    def _tint(self, parts: range, color: Any) -> None:
        if self.tints is None:
            self.tints = np.tile(NO_TINT, (self.model.count, 1))
        self.tints[parts.start : parts.stop] = color
        self.sets.tints.write(color=self.tints)

    def shapes(self) -> Shapes:
        state = self.world.state
        return Shapes(
            state.pose,
            self._numbered_pieces,
            state.model.shares[state.members.index(self)].parts.start,
            self.sets.centers,
        )

    @cached_property
    def _numbered_pieces(self) -> list[Piece]:
        return pieces_of(self.model, self.model.column("group"))

    def is_present(self, number: int) -> bool:
        bodies = self.model.bodies
        return number < len(bodies) and not any(bodies[number].start in each for each in self.pool.absent)

    def has_played_out(self) -> bool:
        return not self.pool.waiting and not any(self.pool.present)

    def hand_over(self) -> Callable[[Any], None]:
        """Its bodies go on as they were."""
        kept, resume = (self.pool, self.makeup, self.tints), self.world.hand_over()

        def carry_on(new: Bodies) -> None:
            new.pool, new.makeup, new.tints = kept
            if new.tints is not None:
                new.sets.tints.write(color=new.tints)
            resume(new.world)

        return carry_on

    def rehearse(self) -> None:
        for entry, parts in enumerate(self.pool.absent):
            for part in list(parts)[:1]:
                self.pool.place(self.params, entry, part, None, None, None, None)

    def point_to_follow(self, name: str) -> tuple[Points, int]:
        if name not in self.followed:
            entry, part = self.pool.find_followed(self.params, name)
            is_link = self.params.bodies[entry].shape == "links"
            corner = int((np.vstack(self.model.corners)[:, 3] == part).argmax()) if is_link else 0
            self.followed[name] = (
                (self.sets.corners, corner) if is_link else (self.sets.centers, self.model.parts[part].group)
            )
        return self.followed[name]

    def points_named(self, name: str) -> list[int]:
        """An entry's name stands for all its copies."""
        entry, part = self.pool.find_followed(self.params, name)
        parts = self.model.named[entry] if name == self.params.bodies[entry].name else [part]
        return [self.model.parts[each].group for each in parts]

    def copies(self) -> Iterator[tuple[Mesh, Array]]:
        state = self.world.state
        columns = ("axis_x", "axis_y", "axis_z", "position")
        matrices = np.stack([state.pose.read(name) for name in columns], axis=2)
        matrices[..., :3] *= state.pose.read("present")[:, None, None]
        for batch in state.model.batches:
            if batch.mesh and not batch.skin and state.members[batch.member] is self:
                yield batch.mesh, matrices[batch.rows]

    def measures(self) -> dict[str, float]:
        state, centers, present = self.world.state, self.sets.centers, self.sets.centers.alive()
        if not present.any():
            return {}
        return {
            "deepest overlap, % of size": 100 * deepest_overlap(state, state.members.index(self)),
            "drift (mean speed), m/s": length(centers.read("velocity")[present]).mean(),
            "mean height, m": centers.read("position")[present, 1].mean(),
        }

    def draw(self, view: View) -> None:
        if not self.has_played_out():
            draw_bodies(view, self, self.world.state)
