"""Lay out what never changes of faces and of pieces, as shaders/physics/coupling/sides reads it."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np

from kinescene.data.arrays import Array, length
from kinescene.data.record import Record
from kinescene.errors import KinesceneError
from kinescene.plugin.touchable import Balls, Faces, Piece, Tie

NEVER = 1e30
KINDS = ("sphere", "box", "capsule", "cylinder", "hull", None)  # As in shaders/physics/shapes/geometry.glsl.
SPHERE, BOX, CAPSULE, CYLINDER, HULL, SHAPELESS = range(6)
_PRISM_SIDES = 16
_SLIVER = 1e-5  # Of a usual face's area. Such a face has no outside to speak of.

PIECE = Record(
    "EnginePiece",  # An obstacle brings it into other effects' kernels, so it takes the engine's prefix.
    half_size="vec3",
    kind="int",
    planes="ivec2",  # Their first row, and their number.
    corners="ivec2",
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
    """A PIECE for each piece, then a PIECE_CORNER for each corner that looks for faces, then corners and planes."""

    def __init__(self, pieces: Sequence[Piece], is_2d: bool) -> None:
        shapes: dict[Hashable, tuple[list[int], float]] = {}
        lists, at = [np.zeros((0, 4))], 0
        places, radii = np.zeros((len(pieces), 4), int), np.zeros(len(pieces))
        for number, piece in enumerate(pieces):
            key = piece.kind, tuple(piece.size), piece.corners.tobytes() if piece.kind == "hull" else b""
            if key not in shapes:
                corners = _corners(piece, is_2d)
                planes = _planes(corners, is_2d) if piece.kind == "hull" else np.zeros((0, 4))
                rounding = piece.size[0] / 2 * (piece.kind in ("sphere", "capsule"))
                radius = length(corners).max(initial=0) + rounding
                shapes[key] = [at, len(planes), at + len(planes), len(corners)], radius
                lists += [planes, np.pad(corners, ((0, 0), (0, 1)))]
                at += len(planes) + len(corners)
            places[number], radii[number] = shapes[key]
        planes, corners = places[:, :2], places[:, 2:]
        counts = corners[:, 1]
        self.count, self.corner_count = len(pieces), int(counts.sum())
        places[:, ::2] += PIECE.row_count * self.count + PIECE_CORNER.row_count * self.corner_count
        inertia = np.reshape([piece.inverse_inertia for piece in pieces], (-1, 3, 3))
        heads = PIECE.pack(
            self.count,
            half_size=[np.divide(piece.size, 2) for piece in pieces],
            kind=[KINDS.index(piece.kind) for piece in pieces],
            planes=planes,
            corners=corners,
            radius=radii,
            friction=[piece.friction for piece in pieces],
            bounce=[piece.bounce for piece in pieces],
            body=[piece.body for piece in pieces],
            inertia_diagonal=inertia[:, (0, 1, 2), (0, 1, 2)],
            inverse_mass=[1 / piece.mass for piece in pieces],
            inertia_shear=inertia[:, (0, 0, 1), (1, 2, 2)],
        )
        owners = np.repeat(np.arange(self.count), counts)
        corner_rows = corners[owners, 0] + np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
        queries = PIECE_CORNER.pack(self.corner_count, piece=owners, corner_row=corner_rows)
        self.rows = np.vstack([heads, queries, *lists])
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


def _corners(piece: Piece, is_2d: bool) -> Array:
    """Those of its core, if it is round."""
    half = np.divide(piece.size, 2) * (1, 1, not is_2d)
    if piece.kind == "hull":
        return np.asarray(piece.corners, float)
    if piece.kind == "box":
        return np.unique(np.array(list(itertools.product((-1, 1), repeat=3))) * half + 0.0, axis=0)
    if piece.kind == "cylinder":
        angles = np.arange(_PRISM_SIDES) * 2 * np.pi / _PRISM_SIDES
        return np.array([(np.cos(a), y, np.sin(a)) for y in (-1, 1) for a in angles]) * half
    if piece.kind == "capsule":
        return np.array([[0, -1, 0], [0, 1, 0]]) * (half[1] - half[0])
    return np.zeros((int(piece.kind == "sphere"), 3))


def _planes(corners: Array, is_2d: bool) -> Array:
    from scipy.spatial import ConvexHull

    planes = ConvexHull(corners[:, : 2 if is_2d else 3]).equations
    planes = planes[np.unique(planes.round(6) + 0.0, axis=0, return_index=True)[1]]
    return (np.insert(planes, 2, 0, axis=1) if is_2d else planes) * (1, 1, 1, -1)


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
