"""Draw lit meshes whose vertices a shader places."""

from collections.abc import Sequence, Sized
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from kinescene.data.binding import FLAGS, Binding
from kinescene.data.mesh import Mesh
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.render.frame import Drawing
from kinescene.scene.setting import Material

if TYPE_CHECKING:
    from kinescene.render.view import View

_WHITE = (1.0, 1.0, 1.0, 1.0)
_BARE_VERTEX = Mesh(np.zeros((1, 3)))


@cache
def _default_material() -> Material:
    return Material()


class Placements(Binding):
    """Meshes that were asked for one after another and differ only in place and colour: one draw call."""

    signature = "placements"

    def __init__(self, view: "View", key: Any) -> None:
        self.key, self._view = key, view
        self.drawing: Drawing | None = None
        self.rows: list[Any] = []  # For each, three columns of its transform, its position and its colour.
        self._table: Table | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def declare(self, name: str) -> str:
        return f"uniform isamplerBuffer {name};"

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        if self._table is None:
            self._table = self._view._table(5 * len(self))
            rows = self._table.floats[: 5 * len(self)].reshape(-1, 5, 4)
            transforms, positions, colors = zip(*self.rows)
            rows[:, :3, :3], rows[:, 3, :3], rows[:, 4] = (
                np.transpose(transforms, (0, 2, 1)),
                positions,
                colors,
            )
            self._table.changed(5 * len(self))
        return {name: self._table}


def queue_placed(
    view: "View", mesh: Mesh, material: Material | None, position: Sequence[float], transform: Any
) -> None:
    frame, material, matrix = view._frame, material or _default_material(), np.array(transform, float)
    if len(position) != 3 or matrix.shape not in ((), (3,), (3, 3)):
        raise KinesceneError(
            "a mesh's position has three parts, and its transform is a scale or a 3×3 matrix"
        )
    look = _material_values(material, mesh, frame.tick)
    color, key, batch = look.pop("material_color"), (mesh, look), frame.placements
    if not (batch and batch.drawing is frame.solids[-1] and batch.key == key):
        batch = frame.placements = Placements(view, key)
        queue(
            view,
            "render/instances.glsl",
            mesh,
            material,
            {"placements": batch, "material_color": _WHITE},
            batch,
        )
        batch.drawing = frame.solids[-1]
    batch.rows.append((matrix if matrix.ndim == 2 else np.eye(3) * matrix, tuple(position), color))


def queue(
    view: "View",
    shader: str,
    geometry: Mesh | int,
    material: Material | None,
    values: dict[str, Any],
    instances: int | Sized = 1,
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
        copies = len(instances) if isinstance(instances, Sized) else instances
        frame.device.draw(primitive, count, instances=copies, indices=indices)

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
