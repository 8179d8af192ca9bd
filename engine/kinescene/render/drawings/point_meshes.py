"""Draw a copy of a mesh on each live point."""

from collections.abc import Sequence

from kinescene.data.arrays import Triple
from kinescene.data.binding import FLAGS, Constant
from kinescene.data.mesh import Mesh
from kinescene.data.storage import StoredPoints
from kinescene.errors import KinesceneError
from kinescene.params.per_point import PerPoint, may_have_alpha, same_for_all
from kinescene.render.drawings import surfaces
from kinescene.render.drawings.looks import PointLook, require_channels
from kinescene.render.drawings.pieces import Style
from kinescene.render.painter import Painter
from kinescene.scene.material import Material

# As in shaders/render/surfaces/point_meshes.glsl.
_FACINGS = {name: Constant(k) for k, name in enumerate(("camera", "velocity", "axis", "upright", "free"))}


def queue(
    painter: Painter,
    points: StoredPoints,
    span: range,
    mesh: Mesh,
    material: Material | None,
    look: PointLook,
    proportions: PerPoint[Triple],
    facing: str,
    axis: Sequence[float],
    blend: str | None,
) -> None:
    if facing not in _FACINGS:
        raise KinesceneError(f"facing is one of {', '.join(_FACINGS)}, not {facing!r}")
    if not span:
        return
    require_channels(points, proportions)
    texture = material.texture.texture if material and material.texture else mesh.texture
    values = look.uniforms(painter, points, span, texture)
    values |= {
        "proportions": proportions,
        "facing": _FACINGS[facing],
        "axis": tuple(axis),
        "is_flat": FLAGS[painter.uploaded(mesh).is_flat],
        "index_at": look.order(painter, points, span),
    }
    opacity, color = same_for_all(look.opacity), same_for_all(look.color)
    is_opaque = color.at(painter.tick)[3] >= 1 if color else not may_have_alpha(look.color)
    is_whole = opacity and is_opaque and not look.tint and opacity.at(painter.tick) >= 1
    stretch = same_for_all(proportions)
    is_mirrored = not stretch or min(stretch.at(painter.tick)) < 0
    style = Style(
        blend=blend,
        fades=not (blend or is_whole),
        most_layers=2,  # They are small and many, and each layer draws them all twice more.
        backless=not (is_mirrored or painter.frame.camera.is_mirrored),
    )
    surfaces.queue(painter, "render/surfaces/point_meshes.glsl", mesh, material, values, len(span), style)
