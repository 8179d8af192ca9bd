"""What an effect offers for others to touch: balls, faces, or the pieces of rigid bodies."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal, NamedTuple

from kinescene.data.arrays import Array
from kinescene.data.points import Points
from kinescene.scene.following import Following


class Tie(NamedTuple):
    """Points that are held to a body, and pull on it."""

    points: Array
    follow: Following  # One that `Stage.can_pull`.
    places: Array  # For each point, in that body's frame.
    holds: bool = True


@dataclass(frozen=True, eq=False)
class Balls:
    """A ball round each live point of a set with `position` and `velocity`, both of which the engine corrects.

    If the set has a channel `heaviness`, that multiplies each one's mass.
    """

    points: Points
    radius: float
    mass: float = math.inf  # Of each, kg. By default nothing can move them.
    _: KW_ONLY
    friction: float = 0.5
    bounce: float = 0.0
    in_substeps: bool = False  # Whether its effect's `share_step` pauses after each substep.
    makes_way: bool = False  # Whether those that begin this step inside a body lose their `lifetime`.


@dataclass(frozen=True, eq=False, kw_only=True)
class Faces(Balls):
    """Triangles between those balls, `radius` thick on either side. In 2D their edges are what is met."""

    triangles: Array  # Three points each. They must not change while the set is the same.
    # Whether they are a closed skin, anticlockwise from outside, that pushes things out.
    is_solid: bool = False
    # A triangle is gone while a side is longer. This must not change either.
    breaking_length: float = math.inf
    held: Array | None = None  # For each point, whether nothing can move it. A change needs a new array.
    damping: float = 0.0  # s/m. A point resists moving against the held ones by this share of its load.
    ties: Sequence[Tie] = ()


class Piece(NamedTuple):
    """A convex solid about its centre. A capsule or a cylinder lies along its own y; None has no shape."""

    kind: Literal["sphere", "box", "capsule", "cylinder", "hull"] | None
    size: Array  # From side to side.
    corners: Array  # Only a hull's are read.
    body: int  # The piece that it moves with, which may be itself. Only that one's mass and inertia count.
    mass: float
    inverse_inertia: Array
    friction: float
    bounce: float


@dataclass(frozen=True, eq=False)
class Pieces:
    """Rigid bodies, whose effect takes the impulses itself. Both sets have a row for each piece."""

    # The velocities are those of the next substep, if each contact gave just its kept impulse.
    # `sharing` is how many times lighter than it is a body must seem to each of its contacts.
    STATE: ClassVar[Mapping[str, int]] = {
        **{"position": 3, "sharing": 1, "orientation": 4},
        **{"velocity": 3, "present": 1, "spin": 3},
    }
    # The sums over a body's `contacts`, of which `holds` take a share of its mass.
    KICKS: ClassVar[Mapping[str, int]] = {
        **{"impulse": 3, "holds": 1, "torque": 3, "contacts": 1},
        **{"kept_impulse": 3, "kept_torque": 3},
    }
    in_substeps: ClassVar[bool] = True

    points: Points
    kicks: Points
    pieces: Sequence[Piece]  # They must not change while the sets and the `version` are the same.
    # The piece behind a name that can be followed, and where that frame's origin is in the piece's own.
    named: Callable[[str], tuple[int, Array]]
    version: int = 0


@dataclass(frozen=True, eq=False)
class Shapes:
    """Convex pieces, as rays and overlaps meet them. Each piece's `body` is the number that the answer gives."""

    # The axes are the edges of the box of a piece's `size`, as they now lie. So it may be turned, or squashed.
    POSE: ClassVar[Mapping[str, int]] = {"position": 3, "present": 1, "axis_x": 3, "axis_y": 3, "axis_z": 3}

    points: Points
    pieces: Sequence[Piece]  # A change needs a new list.
    first: int = 0  # The row of the first piece.
    # Each body's `position` and `velocity`, by its number. With these, sensors count its bodies and not its points.
    bodies: Points | None = None


Touchable = Balls | Pieces
