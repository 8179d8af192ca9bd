"""Cloth's step on the GL backends: small-step XPBD, two passes a substep."""

import math
from typing import Any

from kinescene import Constant, Points, Stage, Tick
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.sheet import Sheet


class GpuCloth:
    def __init__(self, stage: Stage, points: Points, sheet: Sheet) -> None:
        self.points, self.sheet = points, sheet
        self.prepare = stage.kernel("cloth/prepare.glsl", writes=["state", "velocity", "push", "hold"])
        self.substep = stage.kernel(
            ["cloth/drift.glsl", "cloth/settle.glsl"], writes=["position", "velocity"]
        )

    def step(self, params: ClothParams, tick: Tick, grab: dict[str, Any]) -> None:
        sheet, points = self.sheet, self.points
        count = sheet.substeps(params, tick)
        substep = tick.dt / count
        compliance, soft_shares = sheet.stiffness(params, tick, substep)
        shared: dict[str, Any] = {
            "resolution": params.resolution,
            "spacing": sheet.spacing,
            "substep": substep,
            "tears": Constant(params.tear is not None),
        }
        self.prepare(points, **shared, **grab, **sheet.preparation(params, tick))
        self.substep(
            points,
            times=count,
            substeps=count,
            stretch_compliance=compliance,
            soft_shares=soft_shares,
            smoothing=-math.expm1(-params.damping.at(tick) * substep),
            **shared,
            **sheet.contact_and_tethers(params, tick),
        )
