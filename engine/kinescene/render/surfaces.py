"""Draw lit meshes whose vertices a shader places."""

from collections.abc import Sequence, Sized
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, Uniforms
from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter
from kinescene.render.placements import Placement, Placements
from kinescene.scene.setting import Material

_WHITE = (1.0, 1.0, 1.0, 1.0)
_BARE_VERTEX = Mesh(np.zeros((1, 3)))


@cache
def _default_material() -> Material:
    return Material()


def queue_placed(
    painter: Painter,
    mesh: Mesh,
    material: Material | None,
    position: Sequence[float] | Array,
    transform: ArrayLike,
) -> None:
    frame, material, matrix = painter.frame, material or _default_material(), np.array(transform, float)
    if len(position) != 3 or matrix.shape not in ((), (3,), (3, 3)):
        raise KinesceneError(
            "a mesh's position has three parts, and its transform is a scale or a 3×3 matrix"
        )
    look = (
        _material_values(material, mesh, painter.tick) | {"material_color": _WHITE} | (painter.carrier or {})
    )
    batch, turn = frame.placements, len(frame.solids)
    if not (batch and (batch.turn, batch.mesh, batch.look) == (turn - 1, mesh, look)):
        batch = frame.placements = Placements(painter.table, mesh, look, turn)
        queue(
            painter,
            "render/instances.glsl",
            mesh,
            material,
            {"placements": batch, "material_color": _WHITE},
            batch,
        )
    matrix = matrix if matrix.ndim == 2 else np.eye(3) * matrix
    batch.rows.append(Placement(matrix, tuple(position), material.color.at(painter.tick)))


def queue(
    painter: Painter,
    shader: str,
    geometry: Mesh | int,
    material: Material | None,
    values: Uniforms,
    instances: int | Sized = 1,
    paint: str | None = None,
    primitive: str = "triangles",
    blend: str | None = None,
    casts_shadow: bool = True,
) -> None:
    frame = painter.frame
    mesh = geometry if isinstance(geometry, Mesh) else _BARE_VERTEX
    vertices, indices = painter.uploaded(mesh)
    count = (mesh.faces.size or len(mesh.vertices)) if isinstance(geometry, Mesh) else geometry
    if isinstance(geometry, Mesh) and not mesh.faces.size:
        primitive = "points"
    material = material or _default_material()
    look = _material_values(material, mesh, painter.tick)
    look.update(
        mesh=vertices, has_mesh=FLAGS[mesh is not _BARE_VERTEX], surface_coverage=float(blend != "additive")
    )
    look["surface_is_flat"] = FLAGS[primitive != "triangles"]
    look.update(painter.carrier or {})
    carrying = "render/carried.glsl" if painter.carrier else "render/uncarried.glsl"
    painting = ("render/surface_types.glsl", paint or "render/unpainted.glsl")

    def run(pass_name: str) -> None:
        in_shadow_pass = pass_name == "shadow"
        program = painter.shader(
            shader,
            vertex=("render/surface_types.glsl", shader, carrying, "render/surface.vert"),
            fragment=(*painting, "render/shadow.frag" if in_shadow_pass else "render/surface.frag"),
        )
        offered = frame.uniforms | look
        offered["surface_projection"] = offered["shadow_matrix" if in_shadow_pass else "view_projection"]
        program.use(values, painter.tick, offered)
        copies = len(instances) if isinstance(instances, Sized) else instances
        frame.device.draw(primitive, count, instances=copies, indices=indices)

    frame.needs_lights = True
    drawing = Drawing(painter.on_error, run, blend, casts_shadow and material.lit and blend is None)
    (frame.blended if blend else frame.solids).append(drawing)


def _material_values(material: Material, mesh: Mesh, tick: Tick) -> Uniforms:
    first = material.texture.texture if material.texture else mesh.texture
    return {
        "material_color": material.color.at(tick),
        "material_roughness": material.roughness.at(tick),
        "material_metallic": material.metallic.at(tick),
        "material_glow": material.glow.at(tick),
        "material_tiling": material.tiling.at(tick),
        "material_normal_tiling": (material.normal_tiling or material.tiling).at(tick),
        "material_blend": material.blend.at(tick),
        "material_bump": material.bump.at(tick),
        "material_lit": FLAGS[material.lit],
        "has_texture": FLAGS[first is not None],
        "has_texture2": FLAGS[material.texture2 is not None],
        "has_normal_map": FLAGS[material.normal_map is not None],
        "material_texture": first,
        "material_texture2": material.texture2.texture if material.texture2 else None,
        "material_normals": material.normal_map.normal_texture if material.normal_map else None,
    }
