"""Draw lit meshes whose vertices a shader places."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from kinescene.data.binding import FLAGS
from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.render.frame import Drawing
from kinescene.scene.setting import Material

if TYPE_CHECKING:
    from kinescene.render.view import View

_BARE_VERTEX = Mesh(np.zeros((1, 3)))


@cache
def _default_material() -> Material:
    return Material()


def queue_placed(
    view: "View", mesh: Mesh, material: Material | None, position: Sequence[float], transform: Any
) -> None:
    matrix = np.asarray(transform, float)
    values = {"position": position, "transform": matrix if matrix.ndim == 2 else np.eye(3) * matrix}
    queue(view, "render/placed.glsl", mesh, material, values)


def queue(
    view: "View",
    shader: str,
    geometry: Mesh | int,
    material: Material | None,
    values: dict[str, Any],
    instances: int = 1,
    paint: str | None = None,
    primitive: str = "triangles",
    blend: str | None = None,
    casts_shadow: bool = True,
) -> None:
    frame = view._frame
    mesh = geometry if isinstance(geometry, Mesh) else _BARE_VERTEX
    vertices, indices = _uploaded(view, mesh)
    count = (mesh.faces.size or len(mesh.vertices)) if isinstance(geometry, Mesh) else geometry
    if isinstance(geometry, Mesh) and not mesh.faces.size:
        primitive = "points"
    material = material or _default_material()
    look = _material_values(material, mesh, frame.tick)
    look.update(
        mesh=vertices, has_mesh=FLAGS[mesh is not _BARE_VERTEX], surface_coverage=float(blend != "additive")
    )
    look["surface_is_flat"] = FLAGS[primitive != "triangles"]
    painting = ("render/surface_types.glsl", paint or "render/unpainted.glsl")

    def run(pass_name: str) -> None:
        in_shadow_pass = pass_name == "shadow"
        program = view._shader(
            shader,
            vertex=("render/surface_types.glsl", shader, "render/surface.vert"),
            fragment=(*painting, "render/shadow.frag" if in_shadow_pass else "render/surface.frag"),
        )
        offered = frame.uniforms | look
        offered["surface_projection"] = offered["shadow_matrix" if in_shadow_pass else "view_projection"]
        program.use(values, frame.tick, offered)
        frame.device.draw(primitive, count, instances=instances, indices=indices)

    frame.needs_lights = True
    drawing = Drawing(view, run, blend, casts_shadow and material.lit and blend is None)
    (frame.blended if blend else frame.solids).append(drawing)


def _uploaded(view: "View", mesh: Mesh) -> tuple[Any, Any]:
    if mesh not in view._mirrors:
        device = view._frame.device
        layout = {"position": 3, "u": 1, "normal": 3, "v": 1, "color": 4}
        vertices = device.points(len(mesh.vertices), layout, 0, in_textures=False)
        uv = np.zeros((1, 2)) if mesh.uv is None else mesh.uv
        vertices.write(
            position=mesh.vertices,
            normal=0 if mesh.normals is None else mesh.normals,
            color=1 if mesh.colors is None else mesh.colors,
            u=uv[:, 0],
            v=uv[:, 1],
        )
        view._mirrors[mesh] = vertices, device.index_buffer(mesh.faces) if mesh.faces.size else None
    return view._mirrors[mesh]


def _material_values(material: Material, mesh: Mesh, tick: Tick) -> dict[str, Any]:
    first = material.texture.texture if material.texture else mesh.texture
    return {
        "material_color": material.color.at(tick),
        "material_finish": (material.roughness.at(tick), material.metallic.at(tick), material.glow.at(tick)),
        "material_tiling": (material.tiling.at(tick), (material.normal_tiling or material.tiling).at(tick)),
        "material_blend": material.blend.at(tick),
        "material_bump": material.bump.at(tick),
        "material_lit": FLAGS[material.lit],
        "has_texture": FLAGS[first is not None],
        "has_texture2": FLAGS[material.texture2 is not None],
        "has_normal_map": FLAGS[material.normal_map is not None],
        "material_texture": first,
        "material_texture2": material.texture2 and material.texture2.texture,
        "material_normals": material.normal_map and material.normal_map.normal_texture,
    }
