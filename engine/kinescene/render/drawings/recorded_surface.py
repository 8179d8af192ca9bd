"""All of a surface's drawing that follows from its mesh, material and style, and so holds from frame to frame."""

import re
from collections.abc import Hashable, Sequence, Sized
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import proxy

import numpy as np

from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.finish import PLAIN, Submesh
from kinescene.data.mesh import Mesh, pieces_of
from kinescene.gpu.glsl.batch_code import Columns, movable_uniforms, with_entry_renamed, with_table
from kinescene.gpu.glsl.source import ShaderFiles, add_prefix, kept_apart
from kinescene.params.on_surface import by_place
from kinescene.render.drawings.backdrop import shader_time
from kinescene.render.drawings.materials import is_steady
from kinescene.render.drawings.pieces import DrawnPiece, Style, drawn_pieces
from kinescene.render.painter import Painter
from kinescene.scene.backdrop import ShaderFile
from kinescene.scene.material import Material

if TYPE_CHECKING:
    from kinescene.gpu.batches.rows import Row
    from kinescene.gpu.passes.shader import Shader

_BARE_VERTEX = Mesh(np.zeros((1, 3)))
_FOLDER = "render/surfaces"
_COLOR, _MATERIAL = f"{_FOLDER}/surface_color.glsl", f"{_FOLDER}/plain_material.glsl"
_CULLED = {1: "back", -1: "front", 0: None}


class RecordedSurface:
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
        geometry, painter = self._geometry, self._painter
        mesh = geometry if isinstance(geometry, Mesh) else _BARE_VERTEX
        uploaded = painter.uploaded(mesh)
        self.indices = uploaded.indices
        self.pieces = [
            drawn
            for piece in (
                pieces_of(mesh) if isinstance(geometry, Mesh) else [Submesh(range(geometry), PLAIN)]
            )
            for drawn in drawn_pieces(
                painter.frame, painter.tick, mesh, piece, uploaded.sides, self._material, self._style
            )
        ]
        for drawn in self.pieces:
            drawn.look.update(mesh=uploaded.vertices, has_mesh=FLAGS[mesh is not _BARE_VERTEX])
        vars(self).pop("batch_key", None)

    @cached_property
    def batch_key(self) -> Hashable:
        """Equal for those that look alike. None if the order of drawing matters, or a member's values reach its paint."""
        has_formulas = any(map(by_place, vars(self._material).values()))
        is_painted = self._style.paint or self._material.shader or has_formulas
        if is_painted or self._style.blend or self._painter.carrier:
            return None
        looks: list[Any] = [
            (name, value.signature) if isinstance(value, Binding) else value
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
            painter, shader, columns, own = self._painter, self._shader, self._columns, self._material.shader

            def adapt(name: str, code: str) -> str:
                if name == _MATERIAL and own:
                    return _material_code(painter, own)
                if name == self._style.paint:
                    return kept_apart(
                        code, painter.code_of(_COLOR) + painter.code_of(f"{_FOLDER}/surface.frag"), "paint"
                    )
                return (
                    with_table(with_entry_renamed(code, "place"), columns)
                    if columns and name == shader
                    else code
                )

            more += (f"{_FOLDER}/batch_place.glsl",) * bool(columns)
            stages = {
                "vertex": (*self._placing, *more, f"{_FOLDER}/surface.vert"),
                "fragment": (*self._painting, _COLOR, _MATERIAL, f"{_FOLDER}/{fragment}.frag"),
            }
            # A recording of its own, so that a drawing that comes or goes does not put the others out of step.
            self._programs[fragment] = painter.shader(shader, adapt, (columns, own), **stages).fresh()
        return self._programs[fragment]

    def draw(
        self, drawn: DrawnPiece, look: Uniforms, values: Uniforms, instances: int | Sized, pass_name: str
    ) -> None:
        painter, frame = self._painter, self._painter.frame
        program, is_lights_view = (
            self._program("surface" if pass_name == "color" else pass_name),
            pass_name in ("shadow", "tint"),
        )
        samples = frame.cutout_samples if drawn.has_holes else 1
        given = {**frame.uniforms, **look, "surface_samples": samples, **values}
        given["surface_projection"] = given["shadow_view" if is_lights_view else "view_projection"]
        if self._material.shader:
            given["own_material_time"] = shader_time(painter.tick)
        if pass_name == "color":
            program.require_declared(values)
        program.use_offered(given, painter.tick)
        span, _, primitive = drawn.piece
        if pass_name == "back" and not drawn.culled:  # A sheet has no inside, and is taken for a slab.
            return
        culled = drawn.culled
        if (pass_name == "back") != (frame.camera.is_mirrored and not is_lights_view):
            culled = -culled
        frame.device.draw(
            primitive,
            len(span),
            first=span.start,
            instances=instances if isinstance(instances, int | np.integer) else len(instances),
            indices=self.indices,
            culled=_CULLED[culled],
            covers_by_alpha=samples > 1,
        )

    def use_for_baking(self, look: Uniforms, values: Uniforms, baking: Uniforms) -> None:
        uniforms = self._painter.frame.uniforms
        offered = uniforms | look | baking | {"surface_projection": uniforms["view_projection"]}
        self._program("bake", f"{_FOLDER}/bake_head.glsl").use_offered(offered | values, self._painter.tick)


def _material_code(painter: Painter, file: ShaderFile) -> str:
    """It may call the lighting's functions. Its own names get a prefix, so that none can clash with a plugin's."""
    code = ShaderFiles((file.path.parent,)).read(str(file.path.resolve()))
    code = re.sub(r"\buniform\s+float\s+(time|values\s*\[\s*\d+\s*\])\s*;", "", code)
    head = "uniform float time; uniform float values[16];\n"
    return painter.code_of(f"{_FOLDER}/material_head.glsl") + add_prefix(head + code, "own_material_")
