"""Draw lit meshes whose vertices a shader places."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, is_mirroring
from kinescene.data.binding import FLAGS, Uniforms
from kinescene.data.finish import PLAIN, Piece
from kinescene.data.mesh import Mesh, pieces_of
from kinescene.errors import KinesceneError
from kinescene.render.baking import Surface
from kinescene.render.drawings.materials import default_material, material_values
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter
from kinescene.render.placements import Placement, Placements
from kinescene.scene.setting import Material

_WHITE = (1.0, 1.0, 1.0, 1.0)
_BARE_VERTEX = Mesh(np.zeros((1, 3)))


class Style(NamedTuple):
    paint: str | None = None
    primitive: str = "triangles"
    blend: str | None = None
    casts_shadow: bool = True
    dissolves: bool = False  # Its opacity leaves pixels out.
    distance: float | None = None  # By which what is blended of it is sorted.
    backless: bool = False  # It is not mirrored, and need not show from inside.


_SOLID = Style()
_CULLING_NOTHING = nullcontext()


def queue_placed(
    painter: Painter,
    mesh: Mesh,
    material: Material | None,
    position: Sequence[float] | Array,
    transform: ArrayLike,
) -> None:
    frame, material, matrix = painter.frame, material or default_material(), np.array(transform, float)
    if len(position) != 3 or matrix.shape not in ((), (3,), (3, 3)):
        raise KinesceneError(
            "a mesh's position has three parts, and its transform is a scale or a 3×3 matrix"
        )
    look = (
        material_values(material, mesh, PLAIN, painter.tick)
        | {"material_color": _WHITE}
        | (painter.carrier or {})
    )
    look["is_whole"] = material.color.at(painter.tick)[3] >= 1
    matrix = matrix if matrix.ndim == 2 else np.eye(3) * matrix
    look["backless"] = backless = not painter.carrier and _is_seen_from_outside(
        painter, mesh, position, matrix
    )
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
    batch.rows.append(Placement(matrix, tuple(position), material.color.at(painter.tick)))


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
    instances: int | Placements = 1,
    style: Style = _SOLID,
) -> None:
    frame, material = painter.frame, material or default_material()
    mesh = geometry if isinstance(geometry, Mesh) else _BARE_VERTEX
    vertices, indices, _, hides_its_backs, _ = painter.uploaded(mesh)
    carrying = "render/surfaces/carried.glsl" if painter.carrier else "render/surfaces/uncarried.glsl"
    painting = ("render/surface_types.glsl", style.paint or "render/surfaces/unpainted.glsl")

    def run(look: Uniforms, span: range, primitive: str, culls: bool, pass_name: str) -> None:
        in_shadow_pass = pass_name == "shadow"
        program = painter.shader(
            shader,
            vertex=("render/surface_types.glsl", shader, carrying, "render/surfaces/surface.vert"),
            fragment=(
                *painting,
                "render/surfaces/shadow.frag" if in_shadow_pass else "render/surfaces/surface.frag",
            ),
        )
        offered = frame.uniforms | look
        offered["surface_projection"] = offered["shadow_matrix" if in_shadow_pass else "view_projection"]
        program.use(values, painter.tick, offered)
        copies = len(instances) if isinstance(instances, Placements) else instances
        is_mirrored = not in_shadow_pass and frame.camera.is_mirrored
        with frame.device.culling(is_mirrored=is_mirrored) if culls else _CULLING_NOTHING:
            frame.device.draw(primitive, len(span), first=span.start, instances=copies, indices=indices)

    def use_for_baking(look: Uniforms, baking: Uniforms) -> None:
        vertex = (
            "render/surface_types.glsl",
            shader,
            carrying,
            "render/surfaces/bake_head.glsl",
            "render/surfaces/surface.vert",
        )
        program = painter.shader(shader, vertex=vertex, fragment=(*painting, "render/surfaces/bake.frag"))
        program.use(
            values,
            painter.tick,
            frame.uniforms | look | baking | {"surface_projection": frame.uniforms["view_projection"]},
        )

    frame.needs_lights = True
    dissolves = style.dissolves or material.color.at(painter.tick)[3] < 1
    pieces = pieces_of(mesh) if isinstance(geometry, Mesh) else [Piece(range(geometry), PLAIN)]
    has_pictures = material.texture or material.texture2 or mesh.texture  # They may have holes.
    is_shut = (
        style.backless
        and hides_its_backs
        and len(pieces) == 1
        and not (dissolves or style.paint or has_pictures)
    )
    for span, finish, own in pieces:
        primitive = style.primitive if own == "triangles" else own
        blend = style.blend or ("alpha" if finish.alpha == "blend" else None)
        look = material_values(material, mesh, finish, painter.tick)
        look.update(
            mesh=vertices,
            has_mesh=FLAGS[mesh is not _BARE_VERTEX],
            surface_coverage=float(blend != "additive"),
        )
        look.update(
            surface_is_flat=FLAGS[primitive != "triangles"],
            surface_dissolves=FLAGS[dissolves and not blend],
        )
        look.update(painter.carrier or {})
        casts_shadow = style.casts_shadow and material.lit and blend is None
        culls = is_shut and not blend and finish.alpha != "mask"
        drawing = Drawing(
            painter.on_error,
            partial(run, look, span, primitive, culls),
            blend,
            casts_shadow,
            distance=style.distance,
        )
        if frame.is_for_export:
            drawing.subject = Surface(
                frame.device,
                run,
                shader,
                geometry if isinstance(geometry, Mesh) else None,
                Piece(span, finish, primitive),
                look,
                instances,
                style.paint is not None,
                blend is not None,
                indices,
                partial(use_for_baking, look),
            )
        (frame.blended if blend else frame.solids).append(drawing)
