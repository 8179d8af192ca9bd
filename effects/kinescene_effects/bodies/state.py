"""The point sets of a bodies effect, which every solver keeps up to date."""

import math

import numpy as np

from kinescene import Stage, Tick, Triangles
from kinescene_effects.bodies.builder import Builder
from kinescene_effects.bodies.fixed_parts import FixedParts, quaternions
from kinescene_effects.bodies.mesh_table import FACETS
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.offer import Offer
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.records import CONSTANT_RECORDS
from kinescene_effects.bodies.shapes import ROUND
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
    "belt": 3,
}
_MOTION = {
    "velocity": 3,
    "state": 1,
    "spin": 3,
    "sharing": 1,
    "next_velocity": 3,
    "moving_ease": 1,
    "next_spin": 3,
    "turning_ease": 1,
    "shift": 3,
    "turn": 4,
}
_JOINT = {"impulse": 3, "age": 1, "torque_a": 3, "strain": 1, "torque_b": 3, "couple": 3}
ASLEEP, AWAKE, PUSHED, PLACED = range(4)  # As in shaders/bodies/states.glsl.
_SLOWEST_RATE, _FASTEST_RATE = 960, 7200
_CENTERS = {
    "center": "position",
    "center_velocity": "velocity",
    "spin": "spin",
    "orientation": "orientation",
    "number": "number",
    "asleep": "asleep",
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
        solids = enumerate((solid for _, solid in fixed.solids(stage.tick)), first)
        facets = [(part, solid.triangles) for part, solid in solids if solid and solid.kind == "mesh"]
        self.meshes: dict[int, Triangles] = dict(facets[::FACETS])  # By their first parts.
        self.table = Table(model, self.colliders, planes, self.meshes)
        self.is_soft = any(part.compliance for part in model.parts)

        # A body that is absent has no lifetime, which leaves it out of what is read, drawn and followed.
        point = {"position": 3, "velocity": 3, "age": 1, "lifetime": 1}
        self.centers = stage.points(
            len(model.bodies),
            point | {"spin": 3, "number": 1, "orientation": 4, "asleep": 1},
            publish=_CENTERS,
        )
        self.centers.write(number=np.arange(len(model.bodies)))
        self.corners = stage.points(sum(map(len, model.corners)), point, publish=("position", "velocity"))
        self.constants = stage.table(self.table.rows, *CONSTANT_RECORDS)
        self.pose = stage.points(len(model.parts), _POSE, publish=False, stacked=True)
        self.pose.write(
            **{name: model.column(name) for name in ("position", "friction", "bounce", "present")},
            orientation=quaternions(model.column("turn")),
            kind=[part.shape.kind for part in model.parts],
        )
        swing = (
            {"swing": 4}
            if np.isin(model.kinds()[[*range(model.count), *self.colliders]], ROUND).any()
            else {}
        )
        self.motion = stage.points(len(model.parts), _MOTION | swing, publish=False, stacked=True)
        self.motion.write(velocity=model.column("velocity"), spin=model.column("spin"), state=PLACED)
        self.joints = stage.points(
            max(len(model.links), 1), _JOINT if model.links else {"strain": 1}, publish=False, stacked=True
        )
        self.offer = Offer(stage, model) if stage.is_touched else None
        self._bulk = _bulk_of(model)

    def take_joints_of(self, old: Model) -> None:
        """As they were made at the start. Made now, they would count from where a moving anchor has got to."""
        if self.fixed.moving:
            self.model.links, self.model.bars = old.links, old.bars
            self.table = Table(self.model, self.colliders, self._planes, self.meshes)
            self.constants.write(row=self.table.rows)

    def is_plane(self, part: int) -> bool:
        return part in self._planes

    def substep_rate(self, params: BodiesParams, load: float = 0.0) -> float:
        return params.substep_rate or _needed_rate(*self._bulk, load)

    def substeps(self, params: BodiesParams, tick: Tick) -> int:
        return tick.substeps(self.substep_rate(params))


def _bulk_of(model: Model) -> tuple[float, float, float]:
    """The least size, the least mass and the greatest mass among what can move."""
    masses, scales = model.column("mass"), model.column("scale")[:, : 2 if model.is_2d else 3]
    if not (moves := np.isfinite(masses)).any():
        return math.inf, math.inf, 0.0
    size = np.sqrt(scales.min(axis=1) * scales.mean(axis=1))[moves].min()
    return float(size), float(masses[moves].min()), float(masses[moves].max())


def _needed_rate(size: float, lightest: float, heaviest: float, load: float) -> float:
    """A contact sinks by g h² times the ratio of the masses, which must stay a small share of the smallest body."""
    hardness = max(0.5 / size, 1) * max(max(heaviest, load) / lightest / 10, 1)
    return min(240 * math.ceil(_SLOWEST_RATE / 240 * hardness**0.5 - 1e-6), _FASTEST_RATE)
