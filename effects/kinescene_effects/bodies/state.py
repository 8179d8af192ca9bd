"""The point sets of a bodies effect, which every solver keeps up to date."""

import math

import numpy as np

from kinescene import Stage, Tick
from kinescene_effects.bodies.builder import Builder
from kinescene_effects.bodies.fixed_parts import FixedParts, quaternions
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.table import Table

# Strain is a symmetric matrix in world axes: `stretch` is its diagonal, and `shear` is xy, xz and yz.
_POSE = {
    "position": 3,
    "radius": 1,
    "orientation": 4,
    "axis_x": 3,
    "kind": 1,
    "axis_y": 3,
    "friction": 1,
    "axis_z": 3,
    "bounce": 1,
    "stretch": 3,
    "shear": 3,
    "present": 1,
}
RIGID_MOTION = {"velocity": 3, "support": 1, "spin": 3, "shift": 3, "turn": 3}
SOFT_MOTION = {"stretch_rate": 3, "shear_rate": 3, "stretch": 3, "shear": 3}
_CENTERS = {
    "center": "position",
    "center_velocity": "velocity",
    "spin": "spin",
    "orientation": "orientation",
    "number": "number",
}
CHANNELS = ("position", "velocity", *_CENTERS)


class BodyState:
    def __init__(self, params: BodiesParams, stage: Stage) -> None:
        stage.reserve(params.most_parts * 4000)  # The model on the host.
        self.fixed = fixed = FixedParts(params, stage)
        self.layout = fixed.layout(stage.tick)
        self.model = model = Builder(params, stage, fixed).build()
        first = model.count + fixed.first_collider
        self.colliders = {first + row: index for row, (index, _) in enumerate(self.layout)}
        self._planes = planes = {first + row for row, (_, kind) in enumerate(self.layout) if kind == "plane"}
        self.table = Table(model, self.colliders, planes)
        self.is_soft = any(part.compliance for part in model.parts)

        # A body that is absent has no lifetime, which leaves it out of what is read, drawn and followed.
        point = {"position": 3, "velocity": 3, "age": 1, "lifetime": 1}
        self.centers = stage.points(
            len(model.bodies), point | {"spin": 3, "number": 1, "orientation": 4}, publish=_CENTERS
        )
        self.centers.write(number=np.arange(len(model.bodies)))
        self.corners = stage.points(len(model.corners()), point, publish=("position", "velocity"))
        self.constants = stage.points(len(self.table.rows), {"row": 4}, publish=False)
        self.constants.write(row=self.table.rows)
        self.pose = stage.points(len(model.parts), _POSE, publish=False)
        self.pose.write(
            **{name: model.column(name) for name in ("position", "friction", "bounce", "present")},
            orientation=quaternions(model.column("turn")),
            kind=[part.shape.kind for part in model.parts],
        )
        self.motion = stage.points(len(model.parts), RIGID_MOTION | SOFT_MOTION, publish=False)
        self.motion.write(velocity=model.column("velocity"), spin=model.column("spin"))
        # Under its own weight a contact sinks by g h² times a constant, so smaller bodies need shorter steps.
        self._rate = 240 * math.ceil(
            6 * np.clip(0.5 / np.median(model.column("scale")[: model.count].mean(axis=1)), 1, 25) ** 0.5
            - 1e-6
        )

    def is_plane(self, part: int) -> bool:
        return part in self._planes

    def substeps(self, params: BodiesParams, tick: Tick) -> int:
        return tick.substeps(params.substep_rate or self._rate)
