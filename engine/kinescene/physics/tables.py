"""Lay out what never changes of faces and of pieces, as shaders/physics/coupling/sides reads it."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.convex import FRAME, Convex
from kinescene.data.record import Record
from kinescene.errors import KinesceneError
from kinescene.plugin.touchable import Balls, Faces, Piece, Tie

NEVER = 1e30
_NO_SHAPE = Convex(FRAME, np.zeros((0, 3)), 0.0, np.zeros((3, 3)))
_SLIVER = 1e-5  # Of a usual face's area. Such a face has no outside to speak of.

PIECE = Record(
    "EnginePiece",  # An obstacle brings it into other effects' kernels, so it takes the engine's prefix.
    scale="vec3",  # From its unit shape to metres.
    kind="int",
    counts="ivec3",  # Of its shape's vertices, faces and edges.
    shape_at="int",
    radius="float",
    friction="float",
    bounce="float",
    body="int",
    inertia_diagonal="vec3",  # This and `inertia_shear`, which is xy, xz and yz, are the inverse inertia.
    inverse_mass="float",
    inertia_shear="vec3",
)
PIECE_CORNER = Record("PieceCorner", piece="int", corner_row="int")
TIE = Record("Tie", point="int", piece="int", holds="bool", turns="bool", place="vec3")


class FaceTable:
    """Its faces, its edges, and for a solid a face of each point's: three points, and the length that tears it."""

    def __init__(self, offer: Balls, is_2d: bool) -> None:
        self.faces = self.edges = self.own_faces = np.zeros((0, 4))
        self.is_solid, self.usual_edge = False, 0.0
        if not isinstance(offer, Faces) or not len(offer.triangles):
            return
        triangles = np.asarray(offer.triangles, np.int64).reshape(-1, 3)
        if triangles.min() < 0 or triangles.max() >= offer.points.count:
            raise KinesceneError(f"its triangles name points outside 0 to {offer.points.count - 1}")
        lengths = np.full(len(triangles), min(offer.breaking_length, NEVER))
        low, high = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).T
        firsts = np.unique(low * offer.points.count + high, return_index=True)[1]
        self.edges = np.column_stack([low, high, high, np.repeat(lengths, 3)])[firsts]
        self.faces = self.edges if is_2d else np.column_stack([triangles, lengths])
        position = np.nan_to_num(offer.points.read("position"))
        self.usual_edge = float(np.median(length(position[low] - position[high])))
        if offer.is_solid and not is_2d:
            self.is_solid, self.own_faces = True, np.zeros((offer.points.count, 4))
            corners = position[triangles]
            areas = length(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
            by_area = np.argsort(areas, kind="stable")
            by_area = by_area[areas[by_area] > _SLIVER * self.usual_edge**2]
            self.faces = self.faces[by_area] if len(by_area) else self.faces
            # The largest is written last.
            self.own_faces[triangles[by_area]] = self.faces[: len(by_area), None]

    @property
    def rows(self) -> Array:
        return np.vstack([self.faces, self.edges, np.zeros((1, 4)), self.own_faces])

    def nearest_held(self, held: Array | None) -> Array:
        """For each point, the held one that is the fewest edges away, or -1."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        if held is None or not held.any():
            return np.array(-1)
        graph = csr_matrix(
            (np.ones(len(self.edges)), tuple(self.edges[:, :2].T.astype(int))), (len(held),) * 2
        )
        nearest = dijkstra(graph, False, np.flatnonzero(held), return_predecessors=True, min_only=True)[2]
        return np.maximum(nearest, -1)


class PieceTable:
    """A PIECE for each piece, then a PIECE_CORNER for each corner that looks for faces, then their shapes' rows."""

    def __init__(self, pieces: Sequence[Piece], is_2d: bool) -> None:
        known: dict[Hashable, tuple[Convex, Array, float]] = {}
        keys = [
            (each.kind, tuple(each.size), each.corners.tobytes() * (each.kind == "hull")) for each in pieces
        ]
        for key, piece in zip(keys, pieces):
            known[key] = known.get(key) or _shape_of(piece, is_2d)
        shapes = [known[key][0] for key in keys]
        counts = np.array([shape.counts[0] * (shape.kind != FRAME) for shape in shapes], np.intp)
        self.count, self.corner_count = len(pieces), int(counts.sum())
        first = PIECE.row_count * self.count + PIECE_CORNER.row_count * self.corner_count
        distinct = list(dict.fromkeys(shapes))
        addresses = dict(zip(distinct, first + np.cumsum([0, *(len(shape.rows) for shape in distinct)])))
        shape_at = np.array([addresses[shape] for shape in shapes], int)
        inertia = np.reshape([piece.inverse_inertia for piece in pieces], (-1, 3, 3))
        heads = PIECE.pack(
            self.count,
            scale=[known[key][1] for key in keys],
            kind=[shape.kind for shape in shapes],
            counts=[shape.counts for shape in shapes],
            shape_at=shape_at,
            radius=[known[key][2] for key in keys],
            friction=[piece.friction for piece in pieces],
            bounce=[piece.bounce for piece in pieces],
            body=[piece.body for piece in pieces],
            inertia_diagonal=inertia[:, (0, 1, 2), (0, 1, 2)],
            inverse_mass=[1 / piece.mass for piece in pieces],
            inertia_shear=inertia[:, (0, 0, 1), (1, 2, 2)],
        )
        owners = np.repeat(np.arange(self.count), counts)
        corner_rows = shape_at[owners] + np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        queries = PIECE_CORNER.pack(self.corner_count, piece=owners, corner_row=corner_rows)
        self.rows = np.vstack([heads, queries, *(shape.rows for shape in distinct)])
        self.pieces = PIECE.view(self.rows[: len(heads)])
        self.queries = PIECE_CORNER.view(self.rows[len(heads) :][: len(queries)])

    @cached_property
    def masses(self) -> Array:
        """Of the bodies that can move."""
        inverse = self.pieces["inverse_mass"][self.pieces["body"] == np.arange(self.count)]
        return 1 / inverse[inverse > 0]

    @property
    def usual_radius(self) -> float:
        radii = self.pieces["radius"]
        return float(np.median(radii[radii > 0])) if radii.any() else 1.0


def _shape_of(piece: Piece, is_2d: bool) -> tuple[Convex, Array, float]:
    """Its unit shape, the scale from that to metres, and the radius of a ball round it."""
    wide, high, deep = piece.size
    scale = np.array([wide, high, min(wide, high) if is_2d else deep if piece.kind == "box" else wide], float)
    match piece.kind:
        case None:
            return _NO_SHAPE, np.ones(3), 0.0
        case "sphere":
            return Convex.ball(is_2d), np.full(3, wide), wide / 2
        case "capsule":
            return Convex.capsule(max(high / (wide or 1), 1), is_2d), scale, high / 2
        case "hull":
            shape, _, scale = Convex.hull(np.asarray(piece.corners, float), is_2d, center=np.zeros(3))
        case _:
            shape = Convex.box(is_2d) if piece.kind == "box" or is_2d else Convex.cylinder()
    return shape, scale, float(length(shape.vertices * scale).max())


def tie_rows(ties: Sequence[tuple[Tie, str]], named: Callable[[str], tuple[int, Array]]) -> Array:
    """A TIE for each tied point."""
    blocks = [np.zeros((0, 4))]
    for tie, name in ties:
        (piece, origin), rows = named(name), np.zeros((len(tie.points) * TIE.row_count, 4))
        records = TIE.view(rows)  # This runs in every step, and a view costs less than `pack`.
        records["point"], records["piece"], records["place"] = tie.points, piece, tie.places + origin
        records["holds"], records["turns"] = tie.holds, tie.follow.turn is not False
        blocks.append(rows)
    return np.concatenate(blocks)
