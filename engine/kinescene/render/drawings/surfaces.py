"""Draw lit meshes whose vertices a shader places."""

import math
from collections.abc import Sequence, Sized
from functools import partial
from operator import mul
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, is_mirroring, length
from kinescene.data.binding import Uniforms
from kinescene.data.finish import PLAIN
from kinescene.data.mesh import Mesh, pieces_of
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.driver.limits import MOST_SAMPLERS
from kinescene.render.baking import Surface
from kinescene.render.drawings.batches import SurfaceRows
from kinescene.render.drawings.materials import (
    Reading,
    color_of,
    default_material,
    is_steady,
    maps_of,
    material_values,
)
from kinescene.render.drawings.pieces import Style
from kinescene.render.drawings.recorded_surface import RecordedSurface
from kinescene.render.extents import extent_of
from kinescene.render.frame import Drawing
from kinescene.render.mirrors import Mirror, placed
from kinescene.render.painter import Painter
from kinescene.render.placements import Placement, Placements
from kinescene.scene.material import Material

_WHITE = (1.0, 1.0, 1.0, 1.0)


_SOLID = Style()
_balls: WeakKeyDictionary[Mesh, list[tuple[list[float], float]]] = WeakKeyDictionary()


class _PlacedLook:
    """All of a material but its colour, by which meshes that can share a draw call are told."""

    def __init__(self, mesh: Mesh, material: Material) -> None:
        self._mesh, self._material, self._is_steady = mesh, material, is_steady(material)
        self._values: Uniforms = {}

    def at(self, tick: Tick) -> tuple[Uniforms, tuple[float, ...]]:
        if not (self._values and self._is_steady):
            material, read = self._material, Reading(self._material, PLAIN, tick)
            traits, self._color = read.traits(), color_of(material, tick)
            self._values = material_values(read, traits, maps_of(material, self._mesh, PLAIN, MOST_SAMPLERS))
            self._values.update(
                material_color=_WHITE, is_whole=self._color[3] >= 1, traits=(traits,), own=(material.shader,)
            )
        return self._values, self._color


def as_matrix(position: Sequence[float] | Array, transform: ArrayLike) -> Array:
    matrix = np.array(transform, float)
    if len(position) != 3 or matrix.shape not in ((), (3,), (3, 3)):
        raise KinesceneError(
            "a mesh's position has three parts, and its transform is a scale or a 3×3 matrix"
        )
    return matrix if matrix.ndim == 2 else np.eye(3) * matrix


def queue_placed(
    painter: Painter,
    mesh: Mesh,
    material: Material | None,
    position: Sequence[float] | Array,
    transform: ArrayLike,
) -> None:
    frame, material, matrix = painter.frame, material or default_material(), as_matrix(position, transform)
    look, color = painter.kept(("placed", mesh, id(material)), _PlacedLook, mesh, material).at(painter.tick)
    look = look | (painter.carrier or {})
    look["backless"] = backless = not painter.carrier and _is_seen_from_outside(
        painter, mesh, position, matrix
    )
    if not painter.carrier:
        locate(painter, mesh, material, position, matrix)
    batch, turn = frame.placements, len(frame.solids)
    if frame.is_for_export or not (batch and (batch.turn, batch.mesh, batch.look) == (turn, mesh, look)):
        batch = frame.placements = Placements(painter.table, mesh, look, turn)
        queue(
            painter,
            "render/surfaces/instances.glsl",
            mesh,
            material,
            {"placements": batch, "material_color": _WHITE},
            batch,
            Style(backless=backless),
        )
        batch.turn = len(frame.solids)
    batch.rows.append(Placement(matrix, tuple(position), color))


def locate(
    painter: Painter, mesh: Mesh, material: Material | None, position: Sequence[float] | Array, matrix: Array
) -> None:
    """Note where a mesh lies, for the ground and the shadows, and which of its faces may be mirrors."""
    frame, parts = painter.frame, matrix.ravel().tolist()
    if mesh not in _balls:
        _balls[mesh] = _balls_round(mesh)
    for center, radius in _balls[mesh]:
        place = [at + sum(map(mul, parts[k : k + 3], center)) for k, at in zip((0, 3, 6), position)]
        frame.extents.append(extent_of(place, radius, parts))
    for span, finish, primitive in pieces_of(mesh) if frame.has_reflections and len(mesh.faces) else ():
        strength = Reading(material or default_material(), finish, painter.tick).traits().mirroring
        for face in (
            painter.uploaded(mesh).sides.flat_faces(span) if strength and primitive == "triangles" else ()
        ):
            frame.mirrors.append(Mirror(placed(face, position, matrix), strength))


def _balls_round(mesh: Mesh) -> list[tuple[list[float], float]]:
    """Centres and radii. For bare vertices they are those that lie furthest each way, which have no size."""
    vertices = mesh.vertices
    if not len(mesh.faces):
        ways = np.array([(1, 0, 0), (0, 0, 1), (1, 0, 1), (1, 0, -1), (0, 1, 0)])
        reaches = vertices @ ways.T
        return [
            (each, 0.0)
            for each in vertices[np.union1d(reaches.argmin(axis=0), reaches.argmax(axis=0))].tolist()
        ]
    center = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    return [(center.tolist(), float(length(vertices - center).max()))]


def _is_seen_from_outside(
    painter: Painter, mesh: Mesh, position: Sequence[float] | Array, matrix: Array
) -> bool:
    """And is not mirrored. The near plane must not cut it open either."""
    camera, parts = painter.frame.camera, matrix.ravel().tolist()
    nearest = math.dist(camera.position.tolist(), position) - painter.uploaded(mesh).radius * math.hypot(
        *parts
    )
    return not is_mirroring(matrix) and nearest > camera.distance / 10


def queue(
    painter: Painter,
    shader: str,
    geometry: Mesh | int,
    material: Material | None,
    values: Uniforms,
    instances: int | Sized = 1,
    style: Style = _SOLID,
) -> None:
    frame, material = painter.frame, material or default_material()
    key = (
        shader,
        geometry,
        id(material),
        *style[:-1],
        bool(painter.carrier),
        frame.has_reflections,
        frame.spare_samplers,
    )
    recorded = painter.kept(key, RecordedSurface, painter, shader, geometry, material, style)
    if not recorded.is_steady:
        recorded.look_again()
    frame.needs_lights, call = True, object()
    if (
        any(getattr(value, "is_slice", False) for value in values.values())
        and instances == 1
        and not frame.is_for_export
        and recorded.batch_key
    ):
        row = recorded.row
        words = row.fill(values, painter.tick)
        if others := frame.batches.get(like := (recorded.batch_key, row.key)):
            cast(SurfaceRows, others).rows.append(words)
            return
        instances = frame.batches[like] = SurfaceRows(painter, words)
        values = row.shared | {"engineRows": instances}
        recorded = painter.kept(
            (key, row.columns), RecordedSurface, painter, shader, geometry, material, style, row.columns
        )
        if not recorded.is_steady:
            recorded.look_again()
    for piece in recorded.pieces:
        look = piece.look | painter.carrier if painter.carrier else piece.look
        run = partial(recorded.draw, piece, look, values, instances)
        drawing = Drawing(painter.on_error, run, piece.blend, piece.casts_shadow, distance=style.distance)
        if frame.is_for_export:
            if not piece.layering and any(
                each.layering and each.piece == piece.piece for each in recorded.pieces
            ):
                continue  # Its two parts are exported as one.
            drawing.subject = Surface(
                frame.device,
                call,
                shader,
                geometry if isinstance(geometry, Mesh) else None,
                piece.piece,
                look,
                cast(int | Placements, instances),
                style.paint is not None or material.shader is not None,
                bool(piece.blend or piece.layering),
                recorded.indices,
                partial(recorded.use_for_baking, look, values),
            )
            (frame.blended if piece.blend else frame.solids).append(drawing)
        elif piece.layering:
            drawing.layering, drawing.copies = piece.layering, instances
            frame.see_through.append(drawing)
            # It needs what solids bring, a depth buffer, even if nothing is drawn in that.
            frame.solids.append(Drawing(painter.on_error, lambda pass_name: None))
        else:
            (frame.blended if piece.blend else frame.solids).append(drawing)
            frame.has_gloss |= frame.has_reflections and piece.traits.is_glossy and not style.is_ground
