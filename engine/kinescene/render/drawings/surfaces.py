"""Draw lit meshes whose vertices a shader places."""

import math
from collections.abc import Hashable, Sequence, Sized
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast
from weakref import proxy

import numpy as np
from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, is_mirroring
from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.finish import PLAIN, Submesh
from kinescene.data.mesh import Mesh, pieces_of
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.glsl.batch_code import Columns, movable_uniforms, with_entry_renamed, with_table
from kinescene.render.baking import Surface
from kinescene.render.drawings.batches import SurfaceRows
from kinescene.render.drawings.materials import default_material, is_steady, material_values
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter
from kinescene.render.placements import Placement, Placements
from kinescene.scene.setting import Material

if TYPE_CHECKING:
    from kinescene.gpu.batches.rows import Row
    from kinescene.gpu.passes.shader import Shader

_WHITE = (1.0, 1.0, 1.0, 1.0)
_BARE_VERTEX = Mesh(np.zeros((1, 3)))


class Style(NamedTuple):
    paint: str | None = None
    primitive: str = "triangles"
    blend: str | None = None
    casts_shadow: bool = True
    dissolves: bool = False  # Its opacity leaves pixels out.
    backless: bool = False  # It is not mirrored, and need not show from inside.
    distance: float | None = (
        None  # By which what is blended of it is sorted. It alone changes with the camera.
    )


_SOLID = Style()


class _PlacedLook:
    """All of a material but its colour, by which meshes that can share a draw call are told."""

    def __init__(self, mesh: Mesh, material: Material) -> None:
        self._mesh, self._material, self._is_steady = mesh, material, is_steady(material)
        self._values: Uniforms = {}

    def at(self, tick: Tick) -> Uniforms:
        if not (self._values and self._is_steady):
            self._values = material_values(self._material, self._mesh, PLAIN, tick)
            self._values.update(material_color=_WHITE, is_whole=self._material.color.at(tick)[3] >= 1)
        return self._values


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
    look = painter.kept(("placed", mesh, id(material)), _PlacedLook, mesh, material).at(painter.tick)
    look = look | (painter.carrier or {})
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
    )
    recorded = painter.kept(key, _Recorded, painter, shader, geometry, material, style)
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
            (key, row.columns), _Recorded, painter, shader, geometry, material, style, row.columns
        )
        if not recorded.is_steady:
            recorded.look_again()
    for piece in recorded.pieces:
        look = piece.look | painter.carrier if painter.carrier else piece.look
        run = partial(recorded.draw, piece, look, values, instances)
        drawing = Drawing(painter.on_error, run, piece.blend, piece.casts_shadow, distance=style.distance)
        if frame.is_for_export:
            drawing.subject = Surface(
                frame.device,
                call,
                shader,
                geometry if isinstance(geometry, Mesh) else None,
                piece.piece,
                look,
                cast(int | Placements, instances),
                style.paint is not None,
                piece.blend is not None,
                recorded.indices,
                partial(recorded.use_for_baking, look, values),
            )
        (frame.blended if piece.blend else frame.solids).append(drawing)


class _DrawnPiece(NamedTuple):
    piece: Submesh
    look: Uniforms
    blend: str | None
    casts_shadow: bool
    culls: bool


class _Recorded:
    """All of a surface's drawing that follows from its mesh, material and style, and so holds from frame to frame."""

    def __init__(
        self,
        painter: Painter,
        shader: str,
        geometry: Mesh | int,
        material: Material,
        style: Style,
        columns: Sequence[Columns] = (),
    ) -> None:
        """With `columns` it draws a batch, whose table has those."""
        self._columns = columns
        self._painter, self._shader, self._geometry = proxy(painter), shader, geometry
        self._material, self._style, self.is_steady = material, style, is_steady(material)
        carrying = f"render/surfaces/{'carried' if painter.carrier else 'uncarried'}.glsl"
        self._placing = ("render/surface_types.glsl", shader, carrying)
        self._painting = ("render/surface_types.glsl", style.paint or "render/surfaces/unpainted.glsl")
        self._programs: dict[str, Shader] = {}  # By the pass.
        self.look_again()

    def look_again(self) -> None:
        """Read the material at the moment being drawn."""
        geometry, material, style, tick = self._geometry, self._material, self._style, self._painter.tick
        mesh = geometry if isinstance(geometry, Mesh) else _BARE_VERTEX
        vertices, self.indices, _, hides_its_backs, _ = self._painter.uploaded(mesh)
        dissolves = style.dissolves or material.color.at(tick)[3] < 1
        pieces = pieces_of(mesh) if isinstance(geometry, Mesh) else [Submesh(range(geometry), PLAIN)]
        has_pictures = material.texture or material.texture2 or mesh.texture  # They may have holes.
        is_shut = (
            style.backless
            and hides_its_backs
            and len(pieces) == 1
            and not (dissolves or style.paint or has_pictures)
        )
        self.pieces = []
        vars(self).pop("batch_key", None)
        for span, finish, own in pieces:
            primitive = style.primitive if own == "triangles" else own
            blend = style.blend or ("alpha" if finish.alpha == "blend" else None)
            look = material_values(material, mesh, finish, tick)
            look.update(
                mesh=vertices,
                has_mesh=FLAGS[mesh is not _BARE_VERTEX],
                surface_coverage=float(blend != "additive"),
                surface_is_flat=FLAGS[primitive != "triangles"],
                surface_dissolves=FLAGS[dissolves and not blend],
            )
            casts_shadow = style.casts_shadow and material.lit and blend is None
            culls = is_shut and not blend and finish.alpha != "mask"
            self.pieces.append(
                _DrawnPiece(Submesh(span, finish, primitive), look, blend, casts_shadow, culls)
            )

    @cached_property
    def batch_key(self) -> Hashable:
        """Equal for those that look alike. None if the order of drawing matters, or a member's values reach `paint`."""
        if self._style.paint or self._painter.carrier or any(each.blend for each in self.pieces):
            return None
        looks: list[Any] = [
            (name, value.signature, getattr(value, "texture", None)) if isinstance(value, Binding) else value
            for each in self.pieces
            for name, value in each.look.items()
        ]
        return (
            self._painter.code_of(self._shader),
            self._geometry,
            *self._style[:-1],
            self._material.lit,
            *looks,
        )

    @cached_property
    def row(self) -> "Row":
        from kinescene.gpu.batches.rows import Row  # It loads GL.

        return Row(self._shader, movable_uniforms(self._painter.code_of(self._shader)))

    def _program(self, fragment: str, *more: str) -> "Shader":
        if fragment not in self._programs:
            shader, columns = self._shader, self._columns

            def adapt(name: str, code: str) -> str:
                return (
                    with_table(with_entry_renamed(code, "place"), columns)
                    if columns and name == shader
                    else code
                )

            more += ("render/surfaces/batch_place.glsl",) * bool(columns)
            vertex = (*self._placing, *more, "render/surfaces/surface.vert")
            stages = {"vertex": vertex, "fragment": (*self._painting, f"render/surfaces/{fragment}.frag")}
            # A recording of its own, so that a drawing that comes or goes does not put the others out of step.
            self._programs[fragment] = self._painter.shader(shader, adapt, columns, **stages).fresh()
        return self._programs[fragment]

    def draw(
        self,
        drawn: _DrawnPiece,
        look: Uniforms,
        values: Uniforms,
        instances: int | Sized,
        pass_name: str,
    ) -> None:
        painter, in_shadow_pass = self._painter, pass_name == "shadow"
        frame, program = painter.frame, self._program("shadow" if in_shadow_pass else "surface")
        projection = frame.uniforms["shadow_matrix" if in_shadow_pass else "view_projection"]
        program.require_declared(values)
        program.use_offered(
            {**frame.uniforms, **look, "surface_projection": projection, **values}, painter.tick
        )
        span, _, primitive = drawn.piece
        culled = (
            ("front" if not in_shadow_pass and frame.camera.is_mirrored else "back") if drawn.culls else None
        )
        copies = instances if isinstance(instances, int | np.integer) else len(instances)
        frame.device.draw(
            primitive, len(span), first=span.start, instances=copies, indices=self.indices, culled=culled
        )

    def use_for_baking(self, look: Uniforms, values: Uniforms, baking: Uniforms) -> None:
        uniforms = self._painter.frame.uniforms
        offered = uniforms | look | baking | {"surface_projection": uniforms["view_projection"]}
        self._program("bake", "render/surfaces/bake_head.glsl").use(values, self._painter.tick, offered)
