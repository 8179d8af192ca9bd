"""What an entry's bodies are made of, in their own axes: one convex solid, or several."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from kinescene import Array, Convex, Mesh, placement_of, rotation_matrix
from kinescene_effects.bodies import shapes
from kinescene_effects.bodies.body_params import Body, Form
from kinescene_effects.bodies.concave import convex_outlines, convex_pieces, extruded
from kinescene_effects.bodies.shapes import FRAME, SPHERE


@dataclass(frozen=True)
class Lump:
    shape: Convex
    scale: Array
    center: Array = field(default_factory=lambda: np.zeros(3))
    turn: Array = field(default_factory=lambda: np.eye(3))
    mesh: Mesh | None = None  # In the unit shape's space.

    def volume(self, is_2d: bool) -> float:
        return float(self.shape.volume * self.scale[: 2 if is_2d else 3].prod())

    def placed(self, unit_points: Array) -> Array:
        return self.center + (unit_points * self.scale) @ self.turn.T

    def outline(self) -> Array:
        """Points whose hull holds it."""
        is_smooth = self.shape.kind in (SPHERE, shapes.CAPSULE)
        return self.placed(Convex.box(False).vertices if is_smooth else self.shape.vertices)


def source_mesh(form: Form) -> Mesh:
    mesh = form.file.load() if form.file else Mesh(np.array(form.points))
    if form.size:
        return mesh.fitted(form.size[0])
    scale = placement_of(form).scale
    return replace(mesh, vertices=mesh.vertices * scale) if form.file and scale != 1 else mesh


def lump_of(form: Form, is_2d: bool) -> Lump:
    """With its mesh."""
    size = np.array(form.sides, float)
    size[2] = size[:2].min() if is_2d else size[2]
    if form.shape in ("hull", "polygon"):
        mesh = source_mesh(form)
        lump = hull_lump(mesh.vertices, is_2d)
        if len(mesh.faces):
            return replace(lump, mesh=shapes.in_unit_space(mesh, lump.center, lump.scale))
    elif form.shape == "tetrahedron":
        lump = hull_lump((shapes.TRIANGLE if is_2d else shapes.TETRAHEDRON) * size[0], is_2d)
    elif form.shape == "capsule":
        lump = Lump(Convex.capsule(size[1] / size[0], is_2d), size)
    elif form.shape == "cylinder":
        lump = Lump(Convex.cylinder(), size)
    else:
        lump = Lump((Convex.box if form.shape in ("cube", "box") else Convex.ball)(is_2d), size)
    return replace(lump, mesh=shapes.bevelled(lump.shape, lump.scale))


def hull_lump(points: Array, is_2d: bool, most_corners: int = shapes.MOST_CORNERS) -> Lump:
    shape, center, scale = Convex.hull(points, is_2d, most_corners)
    return Lump(shape, scale, center)


def compound_of(body: Body, is_2d: bool) -> tuple[Lump, list[Lump]]:
    """The frame and the pieces of a compound or concave body. One or the other has the meshes."""
    if body.pieces:
        pieces = []
        for piece in body.pieces:
            lump, turn = lump_of(piece, is_2d), rotation_matrix(piece.rotation)
            place = np.multiply(piece.position, (1, 1, not is_2d))
            pieces.append(replace(lump, center=place + turn @ lump.center, turn=turn))
        return _frame_of(pieces, is_2d), pieces
    mesh = concave_mesh(body, is_2d)
    hulls = convex_outlines(source_mesh(body).vertices) if is_2d else convex_pieces(body, mesh)
    pieces = [hull_lump(points, is_2d, 16) for points in hulls]
    frame = _frame_of(pieces, is_2d)
    return replace(frame, mesh=shapes.in_unit_space(mesh, frame.center, frame.scale)), pieces


def concave_mesh(body: Body, is_2d: bool) -> Mesh:
    mesh = source_mesh(body)
    return extruded(mesh.vertices) if is_2d else mesh


def _frame_of(pieces: list[Lump], is_2d: bool) -> Lump:
    """A shape that touches nothing, with the mass of them all."""
    volumes = np.array([piece.volume(is_2d) for piece in pieces])
    center = volumes @ np.array([piece.center for piece in pieces]) / volumes.sum()
    spread = np.zeros((3, 3))
    for piece, share in zip(pieces, volumes / volumes.sum()):
        axes, arm = piece.turn * piece.scale, piece.center - center
        spread += share * (axes @ piece.shape.spread @ axes.T + np.outer(arm, arm))
    outline = np.vstack([piece.outline() for piece in pieces]) - center
    scale = 2 * np.abs(outline).max(axis=0)
    scale[2] = scale[:2].min() if is_2d else scale[2]
    outline[:, 2] *= not is_2d
    volume = volumes.sum() / math.prod(scale[: 2 if is_2d else 3])
    return Lump(
        Convex(FRAME, np.zeros((0, 3)), volume, spread / np.outer(scale, scale), outline / scale),
        scale,
        center,
    )
