"""Draw a model's solids, jellies and bars."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from kinescene import Material, Mesh, View
from kinescene_effects.bodies.body_params import Body
from kinescene_effects.bodies.member import Member
from kinescene_effects.bodies.records import BAR
from kinescene_effects.bodies.state import BodyState

_BAR, _UNLIT = Mesh.cube(), Material(lit=False)
_JOINT_LOOK = Body.model_validate({"color": "#9aa3b0"})
_starts: WeakKeyDictionary[BodyState, dict[int, Mesh | None]] = WeakKeyDictionary()  # By the member.


def draw_bodies(view: View, member: Member, state: BodyState) -> None:
    params, number = member.params, state.members.index(member)
    share = state.model.shares[number]
    shared: dict[str, Any] = {
        "table": state.constants,
        "pose": state.pose,
        "motion": state.motion,
        "ago": view.ago,
        "tints": member.sets.tints,
        "first_own": share.parts.start,
    }
    if number not in (starts := _starts.setdefault(state, {})):
        places = [
            part.position for part in state.model.parts[share.parts.start : share.parts.stop] if part.present
        ]
        starts[number] = Mesh(np.array(places)) if places else None
    if start := starts[number]:
        view.locate(start)
    bars = [(_JOINT_LOOK, share.edges)] if params.strain else []
    for batch, cells_at in zip(state.model.batches, state.table.skins_at):
        if batch.member != number:
            continue
        body = _JOINT_LOOK if batch.entry is None else params.bodies[batch.entry]
        if batch.mesh is None:
            bars.append((body, batch.rows))
            continue
        own = body if batch.piece is None else body.pieces[batch.piece]
        values: dict[str, Any] = {
            "color": own.color or body.color,
            "first_part": batch.rows.start,
            "stride": batch.rows.step,
        }
        if skin := batch.skin:
            values |= {
                "cells_at": cells_at,
                "grid_shape": skin.cells.shape,
                "grid_low": skin.low,
                "grid_spacing": skin.spacing,
            }
        view.surface(
            "bodies/jelly.glsl" if skin else "bodies/solid.glsl",
            batch.mesh,
            own.material or body.material,
            instances=len(batch.rows),
            backless=not skin,
            **shared,
            **values,
        )
    for body, rows in bars:
        if rows:
            view.surface(
                "bodies/bar.glsl",
                _BAR,
                _UNLIT if params.strain else body.material,
                instances=len(rows),
                # In 2D a body's edges lie in its middle, so they are brought to the front.
                lift=view.camera.distance / 2 if state.model.is_2d and rows is share.edges else 0.0,
                bars_at=state.table.bars_at + BAR.row_count * rows.start,
                full_strain=params.strain or 0.0,
                joints=state.joints,
                color=body.color,
                is_a_joint=body is _JOINT_LOOK,
                **shared,
            )
