"""Bodies' step on the GL backends. shaders/bodies/substep.glsl explains the solver."""

from typing import Any

from kinescene import Constant, Grid, Stage, Tick
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.shapes import HULL, SPHERE
from kinescene_effects.bodies.state import RIGID_MOTION, BodyState
from kinescene_effects.bodies.table import PAGE_SLOTS
from kinescene_effects.grabbing import JUST_PRESSED

_MANIFOLD = dict.fromkeys(("head", "point0", "point1", "point2", "point3", "slip", "gains", "surface"), 4)


class GpuBodies:
    def __init__(self, stage: Stage, state: BodyState) -> None:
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
        self.fixed_bytes = b""
        names = ("sweep", "pick", "partners", "contacts", "pose", "drive", "corners", "centers")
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
        self._finish(stage.tick)

    def step(self, params: BodiesParams, tick: Tick, grab: dict[str, Any]) -> None:
        state, run, table, count = self.state, self.run, self.state.table, self.state.model.count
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
        values: dict[str, Any] = self.manifolds | {
            "pages": self.pages,
            "sweep": self.sweep,
            "has_joints": Constant(bool(state.model.links)),
        }
        self.substep(state.motion, times=substeps, substep=tick.dt / substeps, **values)
        self._finish(tick.later(tick.dt))

    def _finish(self, tick: Tick) -> None:
        """Bring the pose, the fixed parts and the published channels to `tick`."""
        state, run = self.state, self.run
        rows = state.fixed.rows(tick)
        if rows.tobytes() != self.fixed_bytes:
            self.fixed_bytes = rows.tobytes()
            self.fixed.write(row=rows.reshape(-1, 4))
            run["drive"](state.motion, range(state.model.count, state.motion.count), fixed=self.fixed)
        run["pose"](state.pose, fixed=self.fixed, part_count=state.model.count, **self.parts)
        run["corners"](state.corners, corners_at=state.table.corners_at, **self.parts)
        run["centers"](state.centers, bodies_at=state.table.bodies_at, **self.parts)
