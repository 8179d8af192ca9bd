"""One effect's own part in a world of bodies, which it may share with others that it touches."""

from typing import NamedTuple, Protocol

import numpy as np

from kinescene import Array, Follow, Pose, Stage, Tick, Vec3, placement_of
from kinescene_effects.bodies.animation import Animation
from kinescene_effects.bodies.joint_params import Joint
from kinescene_effects.bodies.makeup import Makeup
from kinescene_effects.bodies.model import Model
from kinescene_effects.bodies.offer import Offer
from kinescene_effects.bodies.params import BodiesParams
from kinescene_effects.bodies.pool import Pool

_CENTERS = {
    "center": "position",
    "center_velocity": "velocity",
    "spin": "spin",
    "orientation": "orientation",
    "number": "number",
    "asleep": "asleep",
}
CHANNELS = ("position", "velocity", *_CENTERS)
NO_TINT = (0.0, 0.0, 0.0, -1.0)  # As in shaders/bodies/drawn.glsl.
_STILL = (0.0, 0.0, 0.0)


class OwnSets:
    """Their rows are numbered within the effect."""

    def __init__(self, stage: Stage, model: Model) -> None:
        # A body that is absent has no lifetime, which leaves it out of what is read, drawn and followed.
        point = {"position": 3, "velocity": 3, "age": 1, "lifetime": 1}
        self.centers = stage.points(
            len(model.bodies),
            point | {"spin": 3, "number": 1, "orientation": 4, "asleep": 1},
            publish=_CENTERS,
        )
        self.centers.write(number=np.arange(len(model.bodies)))
        self.corners = stage.points(sum(map(len, model.corners)), point, publish=("position", "velocity"))
        # What a program has given each part.
        self.loads = stage.points(model.count, {"force": 3, "torque": 3}, publish=False)
        self.tints = stage.points(model.count, {"color": 4}, publish=False)
        self.tints.write(color=NO_TINT)
        self.offer = Offer(stage, model) if stage.is_touched else None


class Anchor(NamedTuple):
    """The end on the world of a joint, if that can move."""

    position: Vec3  # At the end of the step.
    stride: Vec3
    follow: Follow | None


def has_moving_anchor(joint: Joint) -> bool:
    return bool(joint.follow or (joint.anchor and not joint.anchor.is_constant))


def anchors_of(params: BodiesParams, tick: Tick, seconds: float, home: Pose) -> list[Anchor]:
    """`home` is where the effect's instance was as it started."""
    anchors = []
    for joint in filter(has_moving_anchor, params.joints):
        place, stride = _STILL, _STILL
        if joint.anchor:
            place, stride = joint.anchor.at(tick.later(seconds)), joint.anchor.movement(tick).stride
        if not joint.follow and placement_of(joint):
            place, stride = (
                tuple(home.framed_point(place).tolist()),
                tuple(home.framed_vector(stride).tolist()),
            )
        anchors.append(Anchor(place, stride, joint.follow))
    return anchors


def motors_of(params: BodiesParams, tick: Tick) -> Array:
    """For each joint: its motor's speed, in radians or metres a second, and its strength."""
    rows, middle = np.zeros((len(params.joints), 2), np.float32), tick.later(tick.dt / 2)
    for row, joint in zip(rows, params.joints):
        if motor := joint.motor:
            per_unit = joint.factor("m/s", "1") if joint.type == "slider" else np.pi / 180
            row[:] = motor.speed.at(middle) * per_unit, motor.strength.at(middle) * joint.factor("N", "N m")
    return rows


class Member(Protocol):
    """A bodies effect, as its world sees it."""

    params: BodiesParams
    stage: Stage
    model: Model  # Of its own bodies alone, as they start.
    sets: OwnSets
    pool: Pool
    makeup: Makeup
    animation: Animation
    anchors: list[Anchor]

    def has_played_out(self) -> bool: ...
