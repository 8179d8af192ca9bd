"""The base class of colliders, and how they describe themselves."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from kinescene.data.arrays import Array, Triple
from kinescene.data.tick import Tick
from kinescene.data.triangles import Triangles
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.plugin.view import View
from kinescene.scene.entries import ColliderParams


@dataclass(frozen=True)
class Motion:
    """How a collider moves: its surface at p has the velocity `velocity + spin × (p - center)`.

    One that `can_stretch` has ends at `center ± reach`, which move by a further `± stretch`. That grows
    evenly from the centre to each end, and no more beyond.
    """

    center: Triple = (0.0, 0.0, 0.0)
    velocity: Triple = (0.0, 0.0, 0.0)
    spin: Triple = (0.0, 0.0, 0.0)
    reach: Triple = (0.0, 0.0, 0.0)
    stretch: Triple = (0.0, 0.0, 0.0)

    @property
    def is_still(self) -> bool:
        return not (any(self.velocity) or any(self.spin) or any(self.stretch))

    def at(self, points: Array) -> Array:
        if any(self.stretch):
            arms, reach = points - self.center, np.array(self.reach)
            along = np.clip(arms @ reach / max(reach @ reach, 1e-12), -1, 1)
            return self.velocity + np.cross(self.spin, arms) + along[..., None] * self.stretch
        if not any(self.spin):
            return np.broadcast_to(np.array(self.velocity, points.dtype), points.shape)
        return self.velocity + np.cross(self.spin, points - self.center)


@dataclass(frozen=True, eq=False)
class Solid:
    """A shape for solvers that need real geometry. A plane faces, and a capsule lies, along its own y."""

    kind: Literal["sphere", "box", "plane", "capsule", "mesh"]
    center: Triple
    size: Triple  # From side to side along each of its own axes, so a capsule's ends count in its height.
    turn: Array  # A rotation matrix.
    triangles: Triangles | None = None  # A mesh's, about the middle of their box, which is scaled to `size`.


class Collider(ShaderPlugin):
    """A solid. Its shader defines `float signed_distance(vec3 p, out vec3 normal)`, negative inside."""

    Params: ClassVar[Any] = ColliderParams
    can_stretch: ClassVar[bool] = False  # Whether its `motion` may have a `stretch`.
    # Whether it is a surface with no inside. Its distance then has no sign, and both its shader and it also
    # define `carried` and `crossing`, so that nothing passes through.
    is_thin: ClassVar[bool] = False
    # Whether its surface moves in ways that no `Motion` describes. It is then told to `deform` each step, and
    # both its shader and it also define `deforming_velocity`.
    can_deform: ClassVar[bool] = False

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        """The NumPy twin of the shader: each point's distance, and the outward normal there."""
        raise NotImplementedError(f"the collider '{self.params.type}' has no cpu version")

    def carried(self, points: Array, when: Array, tick: Tick) -> Array:
        """The twin of `vec3 carried(vec3 p, float when)`. `when` runs from 0 to 1 through the step.

        It gives where the points that were fixed to it then lie at `tick`, the end of the step.
        """
        raise NotImplementedError(f"the collider '{self.params.type}' has no cpu version")

    def crossing(self, start: Array, end: Array, skin: Array, tick: Tick) -> tuple[Array, Array]:
        """The twin of `float crossing(vec3 start, vec3 end, float skin, out vec3 normal)`.

        Of the first face that a path crosses, or ends within `skin` of, it gives the end's gap to that skin
        and the normal on the start's side. Both are zero for a path that meets none.
        """
        raise NotImplementedError(f"the collider '{self.params.type}' has no cpu version")

    def deform(self, tick: Tick) -> None:
        """Take its shape for the end of the step. This comes after the inputs, and may run kernels.

        Its `bounding_box` must hold it all through the step.
        """

    def deforming_velocity(self, points: Array, tick: Tick) -> Array:
        """The twin of `vec3 deforming_velocity(vec3 p)`: the nearest surface's, besides its `motion`."""
        raise NotImplementedError(f"the collider '{self.params.type}' has no cpu version")

    def motion(self, tick: Tick) -> Motion:
        """Its movement during the step. By default that of a `position` parameter, if it has one."""
        position = getattr(self.params, "position", None)
        if position is None or getattr(position, "is_constant", True):
            return Motion()
        movement = position.movement(tick)
        return Motion(movement.end, tuple(part / tick.dt for part in movement.stride))

    def solids(self, tick: Tick) -> list[Solid]:
        """The same shape as simple solids, always as many. Without them bodies search its distances."""
        return []

    def bounding_box(self, tick: Tick) -> tuple[Array, Array] | None:
        """The lowest and highest corner of a box round it, or None. By default that of its `solids`.

        In a scene with many colliders, a point is tested only against those whose box it meets.
        """
        solids = [] if self.is_unbounded() else self.solids(tick)
        if not solids or any(solid.kind == "plane" for solid in solids):
            return None
        centers = np.array([solid.center for solid in solids])
        reaches = np.array([np.abs(solid.turn) @ solid.size for solid in solids]) / 2
        return (centers - reaches).min(axis=0), (centers + reaches).max(axis=0)

    def is_unbounded(self) -> bool:
        """True if nothing can pass through it and come out behind, so no swept test is needed."""
        return False

    def draw(self, view: View) -> None:
        """Show it, if it is meant to be seen."""
