"""How each piece of a mesh is drawn, with a material and a style: its uniforms, its passes and its sides."""

from dataclasses import replace
from typing import NamedTuple

from kinescene.data.binding import Uniforms
from kinescene.data.finish import Submesh
from kinescene.data.mesh import Mesh
from kinescene.data.tick import Tick
from kinescene.render.defines import defines
from kinescene.render.drawings.materials import Reading, Traits, holes_in, maps_of, material_values
from kinescene.render.frame import Frame, Layering
from kinescene.render.hidden import Sides
from kinescene.scene.material import Material

# As in shaders/render/surfaces/surface_color.glsl.
_WHOLE, _OPAQUE_PART, _SEE_THROUGH_PART = (
    defines(is_opaque_part=part == 1, is_see_through=part == 2) for part in range(3)
)


class Style(NamedTuple):
    paint: str | None = None
    primitive: str = "triangles"
    blend: str | None = None
    casts_shadow: bool = True
    fades: bool = False  # Its vertices' alpha may be under 1.
    backless: bool = False  # It is not mirrored, and need not show from inside.
    is_ground: bool = False
    paints_finish: bool = False  # Its `paint` may set the roughness or the metal.
    most_layers: int = 4  # That are put in order, where it is see-through.
    # By which what is blended of it is sorted. It alone changes with the camera.
    distance: float | None = None


class DrawnPiece(NamedTuple):
    piece: Submesh
    look: Uniforms
    traits: Traits
    blend: str | None
    casts_shadow: bool
    culled: int  # 1 leaves out its backs, and -1 its fronts.
    has_holes: bool
    layering: Layering | None = None  # Of the part that is see-through.


def drawn_pieces(
    frame: Frame, tick: Tick, mesh: Mesh, piece: Submesh, sides: Sides, material: Material, style: Style
) -> list[DrawnPiece]:
    """Its opaque part, its see-through part, or both."""
    span, finish, own = piece
    piece = Submesh(span, finish, style.primitive if own == "triangles" else own)
    read, is_flat = Reading(material, finish, tick), piece.primitive != "triangles"
    traits = read.traits(is_painted=style.paints_finish)
    if style.blend or is_flat:
        traits = replace(traits, is_glass=False, has_thickness=False)
    maps = maps_of(
        material,
        mesh,
        finish,
        frame.spare_samplers - 3 * frame.has_reflections - _glass_samplers(frame, traits),
    )
    look = material_values(read, traits, maps)
    is_faint = look["material_color"][3] < 1  # type: ignore[index,operator]
    is_patchy = finish.alpha == "blend" or traits.fades_by_place
    is_layered = not style.blend and (traits.is_glass or is_faint or is_patchy or style.fades)
    winding = sides.winding(span) if is_layered and not is_flat else 0
    is_solid = finish.is_solid_if_closed and winding != 0 and "thickness" not in material.model_fields_set
    has_volume = traits.has_thickness or (traits.is_glass and is_solid)
    if has_volume and not traits.has_thickness:
        look["material_thickness"], look["material_scales"] = sides.width(span), (1.0, 1.0)
    is_cut = finish.alpha in ("cutout", "mask") or (finish.alpha == "opaque" and material.texture)
    holes, are_crisp = holes_in(maps.get("color") if is_cut and "color2" not in maps else None)
    look.update(
        surface_coverage=float(style.blend != "additive"),
        surface_part=_WHOLE,
        material_features=defines(
            material_lit=traits.is_lit,
            has_textures="color" in maps or "color2" in maps,
            has_texture2="color2" in maps,
            has_holes=holes,
            has_crisp_holes=are_crisp,
            has_normal_map="normals" in maps,
            has_clearcoat_normals="clearcoat_normals" in maps,
            has_transmission=traits.is_glass,
            has_volume=has_volume,
            has_clearcoat=traits.has_clearcoat,
            has_sheen_layer=traits.has_sheen,
            is_glossy=traits.is_glossy,
            is_matte_material=traits.is_matte,
            has_metal=traits.is_metal,
            shows_surroundings=traits.is_metal or traits.is_glass,
            is_ground=style.is_ground,
            surface_is_flat=is_flat,
            surface_is_one_sided=finish.is_one_sided,
        ),
    )
    casts_shadow = style.casts_shadow and material.lit and not style.blend
    if not is_layered:
        may_open = style.blend or style.paint or "color" in maps or "color2" in maps or finish.alpha == "mask"
        is_shut = style.backless and sides.is_convex and not may_open
        return [DrawnPiece(piece, look, traits, style.blend, casts_shadow, int(is_shut), holes)]
    # A solid that fades shows only its near side, as it would when whole. Solid glass has its own use for the far one.
    culled = winding * (has_volume or not (traits.is_glass or finish.alpha == "blend" or holes))
    sides_shown = 1 if culled or finish.is_one_sided else 2
    layers = 1 if style.is_ground else sides_shown if sides.is_convex else 4
    layering = Layering(
        layers,
        4 if traits.is_glass else style.most_layers,
        traits.is_glass,
        has_volume,
        traits.is_glass and traits.is_rough,
    )
    parts = [
        DrawnPiece(
            piece,
            look | {"surface_part": _SEE_THROUGH_PART},
            traits,
            None,
            casts_shadow,
            culled,
            False,
            layering,
        )
    ]
    if not (traits.is_glass or is_faint):
        parts.insert(
            0, DrawnPiece(piece, look | {"surface_part": _OPAQUE_PART}, traits, None, casts_shadow, 0, holes)
        )
    return parts


def _glass_samplers(frame: Frame, traits: Traits) -> int:
    """The layers' depths, the backs, and a picture and its distances unless reflections already have those."""
    if traits.is_glass:
        return 2 if frame.has_reflections else 4
    return 1 if frame.has_reflections else 2
