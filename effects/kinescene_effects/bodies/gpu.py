"""Bodies' step on the GL backends. shaders/physics/solve/impulses.glsl explains the solver."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kinescene import Array, Constant, Pieces, Points, Stage, Tick
from kinescene_effects.bodies.gpu_meshes import GpuMeshes
from kinescene_effects.bodies.gpu_sets import GpuSets
from kinescene_effects.bodies.model import UNLIMITED
from kinescene_effects.bodies.offer import Offer
from kinescene_effects.bodies.pool import MOST_EDITS, REMOVE, Edit, edit_rows
from kinescene_effects.bodies.records import FIXED
from kinescene_effects.bodies.shapes import CAPSULE, CYLINDER, HULL, SPHERE
from kinescene_effects.bodies.state import IMPACT, BodyState, Controls
from kinescene_effects.grabbing import JUST_PRESSED

_YES, _NO = Constant(True), Constant(False)
_FEW_PARTS = 64  # Trying every pair of so many costs less than the passes that sort them into a grid.
_KERNELS = {
    "bodies": "edit_pose edit_motion drive pick impacts pose corners centers offer",
    "physics/broad": "sweep census fast partners block_sums block_starts islands",
    "physics/narrow": "manifolds deformations carry links",
    "physics/solve": "integrate wobble solve_contacts solve_joints collect",
}


class GpuBodies(GpuSets):
    def __init__(self, stage: Stage, state: BodyState) -> None:
        self.stage, self.state = stage, state
        model, table = state.model, state.table
        super().__init__(stage, state)
        upto = {
            **dict.fromkeys(("partners", "links"), (self.fast, "pages_to_do")),
            **dict.fromkeys(("manifolds", "carry", "solve_contacts"), (self.blocks, "pairs_to_do")),
            "deformations": (self.blocks, "pairs_to_do"),
            **dict.fromkeys(("integrate", "wobble"), (self.fast, "parts_to_do")),
        }
        has_fields = any(kind is None for _, kind in state.layout)
        files = {"manifolds": "manifolds_on_fields"} if has_fields else {}
        self.run = {
            name: stage.kernel(f"{folder}/{files.get(name, name)}.glsl", upto=upto.get(name))
            for folder, names in _KERNELS.items()
            for name in names.split()
        }
        self.fixed_bytes, self.motor_bytes, self.follows, self.lets_sleep = b"", b"", False, True
        self.impacts: Points | None = None
        self.meshes = table.meshes and GpuMeshes(stage, table.meshes, model.count)
        nothing = stage.points(1, {"nothing": 1}, publish=False)
        self.facets = self.meshes.facets if self.meshes else nothing
        # Each member has its own forces, and so its own kernel.
        self.accelerations = [member.stage.kernel("bodies/accelerate.glsl") for member in state.members]
        self.coupled = nothing
        if offers := self._offers():
            own = offers[0][0].kicks
            self.coupled = (
                stage.points(model.count, Pieces.KICKS, publish=False, stacked=True) if state.sides else own
            )
        self.has_working_motor = False

        # What the shaders' includes declare.
        self.parts: dict[str, Any] = {
            "table": state.constants,
            "pose": state.pose,
            "motion": state.motion,
            "has_compounds": Constant(model.has_compounds),
            "sides": state.sides.table if state.sides else nothing,
            "side_count": state.sides.count if state.sides else 1,
        }
        self.placing: dict[str, Any] = {
            "fixed": self.fixed,
            "frames": stage.frames,
            "part_count": model.count,
            "first_collider": state.fixed.first_collider,
        }
        self.pairs: dict[str, Any] = {"pages": self.pages, "blocks": self.blocks, "block": self.block}
        self.narrow: dict[str, Any] = {"manifolds": self.manifolds, "wobble": self.wobble, **self.parts}
        self.sleep: dict[str, Any] = {"islands": self.islands, "unrest": self.unrest}
        self.lists: dict[str, Any] = {
            "part_count": model.count,
            **{
                name: getattr(table, name)
                for name in ("pages_at", "large_at", "large_count", "first_parts_at")
            },
        }
        kinds = set(model.kinds()[[*range(model.count), *state.colliders]].tolist())
        self.kinds: dict[str, Any] = {
            "has_hulls": Constant(bool(kinds & {HULL, CYLINDER})),
            "has_spheres": Constant(SPHERE in kinds),
            "has_capsules": Constant(CAPSULE in kinds),
            "has_cylinders": Constant(CYLINDER in kinds),
            "has_jelly": Constant(state.is_soft),
        }
        self._take_settings()
        self._drive(stage.tick, 0.0)
        self.finish()

    def _offers(self) -> list[tuple[Offer, range]]:
        """Of the members that other kinds of effect touch, each with its parts."""
        pairs = zip(self.state.members, self.state.model.shares)
        return [(member.sets.offer, share.parts) for member, share in pairs if member.sets.offer]

    def _take_settings(self) -> None:
        model = self.state.model
        self.bodies_bounce, self.fixed_bytes = any(part.bounce for part in model.parts), b""
        self.has_twists = _YES if any(link.twist[1] < UNLIMITED for link in model.links) else _NO

    def retune(self) -> None:
        """The model's masses, surfaces or joints have changed."""
        self._take_settings()
        self._pose(has_moved=False)

    def accelerate(self, member: int) -> None:
        state, parts = self.state, self.state.model.shares[member].parts
        self.accelerations[member](
            self.pushes,
            parts if state.sides else None,
            table=state.constants,
            pose=state.pose,
            motion=state.motion,
            loads=state.members[member].sets.loads,
            first_part=parts.start,
        )

    def edit(self, edits: list[Edit]) -> None:
        state, has_placed = self.state, any(edit.kind <= REMOVE for edit in edits)
        for first in range(0, len(edits), MOST_EDITS):
            some = edits[first : first + MOST_EDITS]
            self.edits.write(row=edit_rows(some))
            values: dict[str, Any] = {"table": state.constants, "edits": self.edits, "edit_count": len(some)}
            if has_placed:
                self.run["edit_pose"](state.pose, **values)
            self.run["edit_motion"](state.motion, pose=state.pose, **values)
        if has_placed:
            self._pose(has_moved=False)
        self._offer()

    def resume_joints(self, is_broken: Array, angles: Array) -> None:
        self.state.joints.write(strain=is_broken, angle=angles)
        self._take_settings()

    def _pose(self, span: range | None = None, *, has_moved: bool, early: float = 0.0) -> None:
        self.run["pose"](
            self.state.pose,
            span,
            has_moved=has_moved,
            early=early,
            wobble=self.wobble,
            **self.placing,
            **self.parts,
        )

    def _drive(self, tick: Tick, seconds: float) -> None:
        """Put the fixed parts where the step begins, with the speeds that take them to its end."""
        state, rows = self.state, self.state.fixed.rows(tick, seconds)
        if has_changed := rows.tobytes() != self.fixed_bytes:
            parts = FIXED.view(rows)
            self.fixed_bytes, self.follows = rows.tobytes(), bool(parts["frame"].any())
            self.has_bounce = _YES if self.bodies_bounce or parts["bounce"].any() else _NO
            self.fixed.write(row=rows.reshape(-1, 4))
        if has_changed or self.follows:
            span = range(state.model.count, state.motion.count)
            self.run["drive"](state.motion, span, pose=state.pose, **self.placing)
            self._pose(span, has_moved=False, early=seconds)

    def _set_motors(self, rows: Array) -> None:
        """A motor that turns, or that has been changed, keeps its bodies awake."""
        before = (
            np.frombuffer(self.motor_bytes, np.float32).reshape(-1, 3)[:, :2] if self.motor_bytes else rows
        )
        rows = np.column_stack([rows, rows.all(axis=1) | (rows != before).any(axis=1)])
        self.has_working_motor = bool(rows[:, 2].any())
        if rows.tobytes() != self.motor_bytes:
            self.motor_bytes = rows.tobytes()
            self.motors.write(speed=rows[:, 0], strength=rows[:, 1], is_working=rows[:, 2])

    def step(self, tick: Tick, controls: Controls) -> None:
        substeps = self.state.substeps(tick)
        self._prepare(tick, controls, substeps)
        self.stage.repeat(substeps, *self._start_solving(tick.dt / substeps))
        self._pose(has_moved=True)
        self._publish()

    def steps(self, tick: Tick, controls: Controls, substeps: int) -> Iterator[None]:
        """The same step, with a pause for other effects before it and before each of the shared `substeps`."""
        yield
        each = -(-self.state.substeps(tick) // substeps)
        self._prepare(tick, controls, substeps * each)
        solving = self.stage.rounds(substeps * each, *self._start_solving(tick.dt / (substeps * each), each))
        moving: dict[str, Any] = {"is_moving": _YES, "ahead": float(each), **self.parts}
        offering = [
            self.run["offer"].on(offer.parts, first_part=own.start, **moving) for offer, own in self._offers()
        ]
        for _ in self.stage.rounds(substeps, *offering):
            yield
            self._collect()
            for _ in range(each):
                next(solving)
        self._pose(has_moved=True)
        self._publish()

    def _collect(self) -> None:
        for offer, parts in self._offers() if self.state.sides else ():
            self.run["collect"](self.coupled, parts, kicks=offer.kicks, first_part=parts.start)

    def _prepare(self, tick: Tick, controls: Controls, substeps: int) -> None:
        state, (grab, hear, motors) = self.state, controls
        lets_sleep = any(member.params.sleep for member in state.members)
        self._drive(tick, tick.dt)
        self._collect()
        if state.model.links:
            self._set_motors(motors)
        if grab["grab"] == JUST_PRESSED:
            ray = {name: grab[name] for name in ("ray_origin", "ray_direction")}
            self.run["pick"](self.grip, part_count=state.model.count, **ray, **self.parts)
        self.run["sweep"](
            self.sweep,
            grip=self.grip,
            islands=self.islands,
            coupled=self.coupled,
            pushes=self.pushes,
            wobble=self.wobble,
            reach=state.table.reach,
            **grab,
            **self.parts,
        )
        have_sides_changed = bool(state.sides and state.sides.has_changed)
        self._take_census(is_stirred=self.has_working_motor or have_sides_changed or not lets_sleep)
        if state.table.page_count:
            self._find_pairs()
            self._find_islands(lets_sleep)
            self._find_contacts(tick.dt / substeps)
        if hear:
            self.impacts = self.impacts or self.stage.points(self.contacts.count, IMPACT, publish=False)
            self.run["impacts"](
                self.impacts, sweep=self.sweep, deformations=self.deformations, **self.pairs, **self.narrow
            )
            self.stage.read_later(self.impacts, hear)

    def _take_census(self, *, is_stirred: bool) -> None:
        state, counting = self.state, dict[str, Any](sweep=self.sweep, block=self.block)
        self.run["census"](self.census, motion=state.motion, part_count=state.model.count, **counting)
        self.run["fast"](
            self.fast,
            census=self.census,
            page_count=state.table.page_count,
            is_stirred=is_stirred,
            **counting,
        )

    def _find_pairs(self) -> None:
        state, run, sweep = self.state, self.run, self.sweep
        if has_grid := state.model.count > _FEW_PARTS:
            self.near.build(sweep, state.table.reach)
        if self.meshes:
            self.meshes.search(self.parts, sweep=sweep, wobble=self.wobble, fast=self.fast, **self.kinds)
        run["partners"](
            self.pages,
            sweep=sweep,
            near=self.near,
            has_grid=_YES if has_grid else _NO,
            facets=self.facets,
            fast=self.fast,
            joints=state.joints,
            **self.lists,
            **self.parts,
        )
        run["block_sums"](self.blocks, pages=self.pages, block=self.block)
        run["block_starts"](self.blocks, fast=self.fast)

    def _find_islands(self, lets_sleep: bool) -> None:
        if lets_sleep:
            self.run["islands"](
                self.islands,
                pages=self.pages,
                sweep=self.sweep,
                joints=self.state.joints,
                motors=self.motors,
                **self.parts,
            )
            self.stage.total(self.islands, "restless", self.unrest, "restless", key="label")
        elif self.lets_sleep:
            self.unrest.write(restless=1)
        self.lets_sleep = lets_sleep

    def _find_contacts(self, substep: float) -> None:
        run, pages_at = self.run, self.state.table.pages_at
        run["manifolds"](
            self.manifolds,
            sweep=self.sweep,
            links=self.links,
            facets=self.facets,
            pages_at=pages_at,
            part_count=self.state.model.count,
            substep=substep,
            has_deforming=self.has_deforming,
            **self.kinds,
            **self.sleep,
            **self.pairs,
            **self.narrow,
        )
        if self.has_deforming.value:
            run["deformations"](self.deformations, **self.narrow)
        run["carry"](self.contacts, **self.narrow)
        run["links"](self.links, pages_at=pages_at, **self.pairs, **self.narrow)

    def _start_solving(self, substep: float, each: int = 1) -> list[Any]:
        """Gives the calls of one substep, of which `each` share the impulses of other effects."""
        state, run = self.state, self.run
        shared: dict[str, Any] = {"substep": substep, **self.parts}
        gathering: dict[str, Any] = {"links": self.links, "contacts": self.contacts, **shared}
        moving: dict[str, Any] = {"sweep": self.sweep, "joints": state.joints, **self.sleep, **gathering}
        del moving["motion"], moving["has_compounds"]  # It reads only its own row, and so works in place.
        moving |= {"coupled": self.coupled, "kick_share": 1 / each, "pushes": self.pushes}
        moving["lightest"] = state.needs.lightest
        run["integrate"](state.motion, is_start=_YES, **moving)
        calls = [
            run["solve_contacts"].on(
                self.contacts,
                sweep=self.sweep,
                deformations=self.deformations,
                has_bounce=self.has_bounce,
                substep=substep,
                **self.narrow,
            )
        ]
        if state.model.links:
            calls.append(
                run["solve_joints"].on(
                    state.joints,
                    sweep=self.sweep,
                    motors=self.motors,
                    joints_at=state.table.joints_at,
                    has_twists=self.has_twists,
                    **shared,
                )
            )
        calls.append(run["integrate"].on(state.motion, is_start=_NO, **moving))
        if state.is_soft:
            run["wobble"](self.wobble, is_start=_YES, manifolds=self.manifolds, **gathering)
            calls.append(run["wobble"].on(self.wobble, is_start=_NO, manifolds=self.manifolds, **gathering))
        return calls

    def finish(self) -> None:
        """Bring the pose and the published channels up to date, outside a step."""
        self._pose(has_moved=False)
        self._publish()

    def _publish(self) -> None:
        table = self.state.table
        for member, share in zip(self.state.members, self.state.model.shares):
            corners_at, bodies_at = (
                table.corners_at + share.first_corner,
                table.bodies_at + share.bodies.start,
            )
            self.run["corners"](member.sets.corners, corners_at=corners_at, wobble=self.wobble, **self.parts)
            self.run["centers"](member.sets.centers, bodies_at=bodies_at, **self.parts)
        self._offer()

    def _offer(self) -> None:
        for offer, parts in self._offers():
            self.run["offer"](offer.parts, first_part=parts.start, is_moving=_NO, **self.parts)
