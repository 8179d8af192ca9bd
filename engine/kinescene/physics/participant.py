"""Contact between two effects, apart from any backend.

A participant is an effect as those that touch it see it: balls, faces or rigid pieces. A coupling holds the contacts
between two participants. To find them, each point, edge or corner of one makes a query of the other's tree of boxes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.convex import HULL
from kinescene.data.points import Points
from kinescene.data.record import Record
from kinescene.data.struct import Struct
from kinescene.errors import KinesceneError
from kinescene.physics.tables import FaceTable, PieceTable
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Balls, Faces, Pieces, Touchable

MOST_PARTNERS = 8  # Of one query, as in shaders/physics/coupling/search/search.glsl.
# What a point's contacts have done to its velocity, and what they are to expect. See gather/points.glsl.
POINT_KICKS = {
    "expected": 3,
    "braking": 1,
    "axis": 3,
    "mobility": 1,
    "change": 3,
    "holds": 1,
    "pull": 3,
    "pressing": 1,
}
FLOORS = {"normal": 3, "level": 1, "velocity": 3, "friction": 1}  # See gather/floors.glsl.
_FLOOR_SPEED = 10.0  # m/s. A point looks for colliders as far as it could be pushed at this.
_SPREAD = 5  # One place of a sheet is taken to bear no more than a fifth of many bodies.
_SPARE_ROOM, _MOST_ROOM = 4096, 2**22


class Side(Struct):
    """A participant in one step."""

    radius: float = 0.0
    friction: float = 0.0
    bounce: float = 0.0
    most_bounce: float = 1.0
    pace: float = 0.0  # Its own seconds in one of the scene's. At 0 nothing can move it.
    lag: float = 0.0  # Its own seconds from the start of the first substep to where its positions stand,
    lag_step: float = 0.0  # and how much less for each later one.
    faces: int = 0
    depth: float = 0.0  # Of a solid: how far inside its faces things are found and pushed out.


def require_sound(offer: Touchable) -> None:
    if not isinstance(offer, Balls | Pieces):
        raise KinesceneError(f"`touchable` gives Balls, Faces, Pieces or None, not {type(offer).__name__}")
    needed = Pieces.STATE if isinstance(offer, Pieces) else {"position": 3, "velocity": 3}
    needed = {**needed, "age": 1, "lifetime": 1} if getattr(offer, "makes_way", False) else needed
    for name, parts in needed.items():
        if offer.points.channels.get(name) != parts:
            raise KinesceneError(f"to be touched, its points need a channel '{name}' of {parts} parts")
    if isinstance(offer, Balls) and not (offer.mass > 0 and offer.radius >= 0 and offer.friction >= 0):
        raise KinesceneError(
            "to be touched, it needs a mass above 0, and a radius and a friction of 0 or more"
        )


def can_move(offer: Touchable) -> bool:
    return isinstance(offer, Pieces) or math.isfinite(offer.mass)


class Owner:
    """It knows its own sets, so that they can be let go."""

    def __init__(self, stage: Stage) -> None:
        self.stage, self.sets = stage, list[Points]()

    def new_set(self, count: int, channels: Mapping[str, int]) -> Points:
        self.sets.append(self.stage.points(max(count, 1), channels, publish=False))
        return self.sets[-1]

    def new_table(self, rows: Array, *records: Record) -> Points:
        self.sets.append(self.stage.table(rows, *records))
        return self.sets[-1]


class Participant(Owner, ABC):
    def __init__(self, stage: Stage, offer: Touchable) -> None:
        super().__init__(stage)
        self.points, self.can_move, self.in_substeps = offer.points, can_move(offer), offer.in_substeps
        self.count, self.side, self._version = offer.points.count, Side(), getattr(offer, "version", 0)
        self.table: PieceTable | FaceTable
        if isinstance(offer, Pieces):
            self.table, self.kicks = PieceTable(offer.pieces, stage.is_2d), offer.kicks
            self.mass, self.usual_size = float(self.table.masses.sum()), 2 * self.table.usual_radius
            self.face_count, self.query_count = 0, self.table.corner_count
        else:
            self.table, self.mass = FaceTable(offer, stage.is_2d), 0.0
            self.face_count, self.query_count = len(self.table.faces), self.count + len(self.table.edges)
            self.usual_size = self.table.usual_edge or max(2 * offer.radius, 0.01)
        self.is_rigid = isinstance(offer, Pieces)
        self.shape_kinds = frozenset(
            self.table.pieces["kind"].tolist() if isinstance(self.table, PieceTable) else ()
        )
        self.has_hulls = HULL in self.shape_kinds
        # All that the order and the shaders depend on.
        self.traits = self.is_rigid, self.has_hulls, self.can_move
        self.leaf_count = self.face_count or self.count
        self.is_kicked = self.is_present = self.has_floors = self.makes_way = False
        self._weighed: tuple[float, Array | None] = (0.0, None)
        self._anchors, self.damping = np.array(-1), 0.0

    def stands_for(self, offer: Touchable) -> bool:
        is_alike = (can_move(offer), offer.in_substeps) == (self.can_move, self.in_substeps)
        return offer.points is self.points and is_alike and getattr(offer, "version", 0) == self._version

    @property
    def is_yielding(self) -> bool:
        """Whether it is a sheet or a stream, which gives way to a body, and not something that may pin one down."""
        return self.can_move and not self.is_rigid and (self.face_count > 0 or not self.in_substeps)

    def load_on(self, other: "Participant") -> float:
        """The mass that one place of the other may have to bear. Many bodies spread theirs."""
        if isinstance(self.table, PieceTable):
            return max(float(self.table.masses.max(initial=0)), 0 if other.is_rigid else self.mass / _SPREAD)
        return 0.0 if other.is_rigid and self.is_yielding else self.mass

    def begin(self, offer: Touchable, seconds: float, dt: float) -> None:
        """It has `seconds` of its own in the scene's `dt`, and is about to be searched."""
        if isinstance(offer, Pieces) or isinstance(self.table, PieceTable):
            self.side = Side(pace=seconds / dt)
            return
        is_soft, held = isinstance(offer, Faces) and self.can_move, getattr(offer, "held", None)
        self.damping = offer.damping if isinstance(offer, Faces) else 0.0
        self.makes_way = offer.makes_way
        lag = 0.0 if self.in_substeps else seconds
        surface = offer.radius, offer.friction, offer.bounce, float(not is_soft)
        self.side = Side(
            *surface, seconds / dt, lag, 0.0, self.face_count, 2 * self.usual_size * self.table.is_solid
        )
        if self.can_move and (offer.mass != self._weighed[0] or held is not self._weighed[1]):
            if held is not self._weighed[1]:
                self._anchors = self.table.nearest_held(held)
            self._weighed, self.mass = (offer.mass, held), offer.mass * self.count
            self.weigh(np.full(self.count, 1 / offer.mass) * (1 if held is None else ~held), self._anchors)

    def divide(self, substep: float) -> None:
        """The search is over, and substeps of this length follow."""
        own = substep * self.side.pace
        self.side = replace(self.side, lag=own) if self.in_substeps else replace(self.side, lag_step=own)

    @abstractmethod
    def weigh(self, inverse_masses: Array, anchors: Array) -> None: ...

    def find_floors(self, own: Stage) -> None:
        """`own` is its effect's stage. One that takes its whole step first meets its colliders again itself."""
        self.has_floors = self.in_substeps and not self.is_rigid and bool(own.world.colliders)
        if self.has_floors:
            self._find_floors(own, self.usual_size + _FLOOR_SPEED * own.tick.dt)

    @abstractmethod
    def _find_floors(self, own: Stage, reach: float) -> None: ...

    @cached_property
    def floors(self) -> Points:
        return self.new_set(self.count, FLOORS)

    @abstractmethod
    def index(self, seconds: float) -> None:
        """Get ready for others to search its paths through the next `seconds`."""

    @abstractmethod
    def gathering(self, couplings: Sequence["Coupling"], times: int, *, applies: bool) -> Iterator[object]:
        """Each round adds up its contacts' impulses."""


class Coupling(Owner, ABC):
    """`a` is the finer of the two: balls before faces, and faces before pieces.

    The queries are numbered: first a's, then b's from `backward_at`, then the ties.
    """

    counts: Points  # Its one row says whether it `has_overflowed`.

    def __init__(self, stage: Stage, a: Participant, b: Participant, tie_count: int) -> None:
        super().__init__(stage)
        self.a, self.b, self.tie_count, self.is_resting = a, b, tie_count, True
        self.kinds = "pieces_pieces" if a.is_rigid else "points_pieces" if b.is_rigid else "points_points"
        self.backward_at = a.query_count if self.kinds == "points_pieces" else a.count
        backward = b.query_count if self.kinds == "points_pieces" else b.count
        self.is_mutual = a.is_rigid or a.face_count > 0
        self.ties_at = self.backward_at + backward * self.is_mutual
        self.query_count = self.ties_at + tie_count
        self.rows_each = 4 if a.is_rigid else 1
        wanted = 4 * self.query_count if a.is_rigid else self.query_count * 3 // 2
        self.room = min(wanted + _SPARE_ROOM // self.rows_each, MOST_PARTNERS * self.query_count)
        if self.room * self.rows_each > _MOST_ROOM:
            raise KinesceneError(f"there are too many points and edges to touch: {self.query_count:,}")

    @abstractmethod
    def search(self, seconds: float, slack: float, ties: Array) -> None:
        """Find the step's contacts. Unless it `is_resting`, they start from their last impulses."""

    @abstractmethod
    def solving(self, substeps: int, substep: float) -> Iterator[object]:
        """Each round corrects each contact's impulse."""
