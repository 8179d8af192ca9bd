"""Bodies' step on the GL backends. shaders/bodies/substep.glsl explains the solver."""

from functools import partial
from typing import Any

import numpy as np

from kinescene import Constant, Grid, Points, Stage, Tick
from kinescene_effects.bodies.collisions import IMPACT, Hearer
from kinescene_effects.bodies.contacts import STIFFNESS
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import MOST_EDITS, REMOVE, Edit, edit_rows
from kinescene_effects.bodies.shapes import HULL, SPHERE
from kinescene_effects.bodies.state import RIGID_MOTION, BodyState
from kinescene_effects.bodies.table import PAGE_SLOTS
from kinescene_effects.grabbing import JUST_PRESSED

_MANIFOLD = dict.fromkeys(("head", "point0", "point1", "point2", "point3", "slip", "gains", "surface"), 4)


class GpuBodies:
    def __init__(self, stage: Stage, state: BodyState) -> None:
        self.stage = stage
        self.state, model, table = state, state.model, state.table
        total, slots = len(model.parts), table.page_count * PAGE_SLOTS
        self.sweep = stage.points(total, {"position": 3, "push": 3}, publish=False)
        self.near = Grid(stage, total)
        self.pages = stage.points(
            table.page_count, {"a": 4, "b": 4, "c": 4, "d": 3, "sharing": 1}, publish=False
        )
        self.pages.write(a=-1, b=-1, c=-1, d=-1)
        self.contacts = stage.points(slots, _MANIFOLD, publish=False)
        self.contacts.write(head=-1)
        self.grip = stage.points(1, {"anchor": 3, "part": 1, "depth": 1}, publish=False)
        self.fixed = stage.points(5 * (total - model.count), {"row": 4}, publish=False)
        self.fixed_bytes, self.follows = b"", False
        names = (
            "sweep",
            "pick",
            "partners",
            "contacts",
            "pose",
            "drive",
            "corners",
            "centers",
            "impacts",
            "edit_pose",
            "edit_motion",
        )
        self.run = {name: stage.kernel(f"bodies/{name}.glsl") for name in names}
        self.substep = stage.kernel(
            "bodies/substep.glsl", writes=None if state.is_soft else list(RIGID_MOTION)
        )
        self.parts: dict[str, Any] = {"table": state.constants, "pose": state.pose, "motion": state.motion}
        self.manifolds: dict[str, Any] = {
            **self.parts,
            "contacts": self.contacts,
            "has_soft": Constant(state.is_soft),
            "page_count": table.page_count,
        }
        kinds = {
            part.shape.kind for k, part in enumerate(model.parts) if k < model.count or k in state.colliders
        }
        self.kinds: dict[str, Any] = {
            "has_hulls": Constant(HULL in kinds),
            "has_spheres": Constant(SPHERE in kinds),
            "has_fields": Constant(any(kind is None for _, kind in state.layout)),
        }
        self.placing: dict[str, Any] = {
            "fixed": self.fixed,
            "frames": stage.frames,
            "part_count": model.count,
            "first_collider": state.fixed.first_collider,
        }
        self.edits = stage.points(4 * MOST_EDITS, {"row": 4}, publish=False)
        self.impacts: Points | None = None
        self._drive(stage.tick, 0.0)
        self.finish()

    def edit(self, edits: list[Edit]) -> None:
        state = self.state
        for first in range(0, len(edits), MOST_EDITS):
            some = edits[first : first + MOST_EDITS]
            self.edits.write(row=edit_rows(some))
            values: dict[str, Any] = {"table": state.constants, "edits": self.edits, "edit_count": len(some)}
            if any(edit.kind <= REMOVE for edit in some):
                self.run["edit_pose"](state.pose, **values)
            self.run["edit_motion"](state.motion, pose=state.pose, **values)

    def _drive(self, tick: Tick, seconds: float) -> None:
        """Put the fixed parts where the step begins, with the speeds that take them to its end."""
        state, rows = self.state, self.state.fixed.rows(tick, seconds)
        if has_changed := rows.tobytes() != self.fixed_bytes:
            self.fixed_bytes, self.follows = rows.tobytes(), bool(rows[:, 4, 3].any())
            self.fixed.write(row=rows.reshape(-1, 4))
        if has_changed or self.follows:
            span = range(state.model.count, state.motion.count)
            self.run["drive"](state.motion, span, **self.placing)
            self.run["pose"](state.pose, span, early=seconds, **self.placing, **self.parts)

    def step(self, params: BodiesParams, tick: Tick, grab: dict[str, Any], hear: Hearer | None) -> None:
        state, run, table, count = self.state, self.run, self.state.table, self.state.model.count
        self._drive(tick, tick.dt)
        if grab["grab"] == JUST_PRESSED:
            run["pick"](
                self.grip,
                part_count=count,
                ray_origin=grab["ray_origin"],
                ray_direction=grab["ray_direction"],
                **self.parts,
            )
        run["sweep"](self.sweep, grip=self.grip, **grab, **self.parts)
        self.near.build(self.sweep, table.reach)
        lists: dict[str, Any] = {
            "part_count": count,
            "pages_at": table.pages_at,
            "large_at": table.large_at,
            "large_count": table.large_count,
            "first_parts_at": table.first_parts_at,
        }
        run["partners"](self.pages, sweep=self.sweep, near=self.near, **lists, **self.parts)
        run["contacts"](
            self.contacts, pages=self.pages, pages_at=table.pages_at, **self.kinds, **self.manifolds
        )
        substeps = state.substeps(params, tick)
        if hear:
            self.impacts = self.impacts or self.stage.points(self.contacts.count, IMPACT, publish=False)
            horizon = tick.dt * (1 + 1 / (STIFFNESS * substeps))
            run["impacts"](
                self.impacts, sweep=self.sweep, pages_at=table.pages_at, horizon=horizon, **self.manifolds
            )
            self.stage.read_later(self.impacts, partial(hear, np.tile(table.page_owners, PAGE_SLOTS)))
        values: dict[str, Any] = self.manifolds | {
            "pages": self.pages,
            "sweep": self.sweep,
            "has_joints": Constant(bool(state.model.links)),
        }
        self.substep(state.motion, times=substeps, substep=tick.dt / substeps, **values)
        self.finish()

    def finish(self) -> None:
        """Bring the pose and the published channels to the end of the step."""
        state, run = self.state, self.run
        run["pose"](state.pose, early=0.0, **self.placing, **self.parts)
        run["corners"](state.corners, corners_at=state.table.corners_at, **self.parts)
        run["centers"](state.centers, bodies_at=state.table.bodies_at, **self.parts)
