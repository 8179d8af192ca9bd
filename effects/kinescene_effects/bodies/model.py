"""Convex parts and the joints between them, which every solver starts from."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, Convex, Mesh, length
from kinescene_effects.bodies.shapes import FRAME, SPHERE


@dataclass
class Part:
    shape: Convex
    scale: Array
    position: Array
    turn: Array
    mass: float = math.inf
    velocity: Any = (0, 0, 0)
    spin: Any = (0, 0, 0)
    friction: float = 0.0
    bounce: float = 0.0
    compliance: float = 0.0
    group: int = -1  # The body that it belongs to.
    present: bool = True
    rolling_friction: float = 0.0
    frame: int | None = None  # For a piece of a compound body, the part that carries it.
    place: Any = (0, 0, 0)  # In its body's own axes. A piece's is from its frame's centre.
    place_turn: Any = field(default_factory=lambda: np.eye(3))

    def local(self, point: Any) -> Array:
        return (np.asarray(point) - self.position) @ self.turn


BALL, HINGE, SLIDER, WELD, DISTANCE = range(5)  # As in shaders/physics/solve/solve_joints.glsl.
UNLIMITED = 1e9


@dataclass(frozen=True)
class Link:
    """A joint. Its free axis is the x of its frames, or for DISTANCE the line between its anchors."""

    parts: tuple[int, int]
    anchors: tuple[Array, Array]  # In each part's own frame, metres.
    kind: int = BALL
    frames: tuple[Array, Array] = (np.eye(3), np.eye(3))
    low: float = -UNLIMITED
    high: float = UNLIMITED
    rest: float = 0.0
    stiffness: float = 0.0
    damping: float = 0.0
    stretch_compliance: float = 0.0  # m/N
    bend_compliance: float = 0.0  # Radians a newton metre.
    break_force: float = 1e30
    break_torque: float = 1e30
    twist: tuple[float, float] = (-UNLIMITED, UNLIMITED)  # A BALL's limits about its axis.
    receded: tuple[float, float] = (0.0, 0.0)  # How far `low` and `high` move outward in this step.
    recovery: float = UNLIMITED  # Past a limit by x, it is brought back at no more than √(`recovery` × x).
    is_inner: bool = True  # It holds one body together, and is not among the scene's joints.
    span: float = 0.0  # From anchor to anchor at the start.

    @property
    def settings(self) -> tuple[Any, ...]:
        """All that can change while it plays."""
        return tuple(value for name, value in vars(self).items() if name not in ("anchors", "frames"))


class Bar(NamedTuple):
    link: Link
    thickness: float
    row: int = -1  # Among the links, if it can break.


@dataclass(frozen=True)
class Skin:
    """The grid that a bending jelly was cut by, in the body's own axes."""

    low: Array
    spacing: Array
    cells: Array  # By x, y and z: a cell's number within the body, or -1.


@dataclass(frozen=True)
class Batch:
    """Some parts, or with no mesh a run of bars, drawn in one entry's look."""

    entry: int | None
    rows: range
    mesh: Mesh | None = None
    piece: int | None = None
    skin: Skin | None = None
    member: int = 0


@dataclass
class Share:
    """The rows of a world's model that are one member's."""

    parts: range
    bodies: range
    first_corner: int
    joints: range = range(0)  # Among the links.
    edges: range = range(0)  # The bars that show only when colouring by strain.


@dataclass
class Model:
    """`parts` holds the `count` moving ones, then in a world's model the fixed parts."""

    is_2d: bool
    parts: list[Part] = field(default_factory=list)
    count: int = 0
    links: list[Link] = field(default_factory=list)
    bodies: list[range] = field(default_factory=list)
    corners: list[Array] = field(default_factory=list)  # Rows of a unit-shape corner and its part.
    bars: list[Bar] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)
    pinned: list[int] = field(default_factory=list)  # The points of links that are fixed to the world.
    # An effect's own model has, for each entry, the parts that can be named and the volume of a copy.
    named: list[list[int]] = field(default_factory=list)
    volumes: list[float] = field(default_factory=list)
    shares: list[Share] = field(default_factory=list)  # A world's has one for each member.
    home: Any = None  # In an effect's own model, the `Pose` that its instance had as it was built.

    def member_of(self, part: int) -> int | None:
        """None for a fixed part."""
        return next((member for member, share in enumerate(self.shares) if part in share.parts), None)

    def number_of(self, part: int) -> int:
        """That of its body, among its own member's."""
        return self.parts[part].group - self.shares[self.member_of(part) or 0].bodies.start

    def parts_of(self, body: int) -> range:
        """With its pieces and beams."""
        is_last = body + 1 == len(self.bodies)
        return range(self.bodies[body].start, self.count if is_last else self.bodies[body + 1].start)

    def jointed(self, member: int) -> set[int]:
        """Its parts that the scene's joints hold, by their numbers within it."""
        own = self.shares[member].parts
        return {
            part - own.start for link in self.links if not link.is_inner for part in link.parts if part in own
        }

    def column(self, name: str) -> Array:
        return np.array([getattr(part, name) for part in self.parts], float)

    def owners(self) -> Array:
        """The part that each moves with: its frame, or itself."""
        return np.array([k if part.frame is None else part.frame for k, part in enumerate(self.parts)])

    def kinds(self) -> Array:
        return np.array([part.shape.kind for part in self.parts])

    @property
    def has_compounds(self) -> bool:
        return bool((self.kinds() == FRAME).any())

    def sizes(self) -> Array:
        """Each part's thinnest side. Fixed parts count as large."""
        sizes = self.column("scale").min(axis=1)
        sizes[self.count :] = 1e6
        return sizes

    def radii(self) -> Array:
        return np.array(
            [
                part.scale[0] / 2
                if part.shape.kind == SPHERE
                else length(part.shape.vertices * part.scale).max()
                for part in self.parts
            ]
        )

    def tumbles(self) -> Array:
        """Whether each part's inertia depends on the axis."""
        inverse = self.inertia()[0]
        even = inverse[:, :1, :1]
        return (np.abs(inverse - even * np.eye(3)) - 1e-6 * even).max(axis=(1, 2)) * (not self.is_2d) > 0

    def inertia(self) -> tuple[Array, Array, Array]:
        """Inverse inertia tensors, inverse moments of deformation, and wobble frequencies."""
        scale, per_mass, compliance = self.column("scale"), 1 / self.column("mass"), self.column("compliance")
        spread = np.array([part.shape.spread for part in self.parts]) * scale[:, :, None] * scale[:, None, :]
        trace = np.trace(spread, axis1=1, axis2=2)
        inverse = np.linalg.inv(trace[:, None, None] * np.eye(3) - spread) * per_mass[:, None, None]
        moment = trace / (2 if self.is_2d else 3)
        # A block of modulus density / compliance has ω² = 1 / (compliance × the mean square arm).
        frequency = np.where(compliance > 0, (np.maximum(compliance, 1e-12) * moment) ** -0.5, 0)
        return (
            inverse * (np.diag([0, 0, 1]) if self.is_2d else 1),
            (compliance > 0) * per_mass / moment,
            frequency,
        )
