"""Draw points as sprites, by whichever of three paths suits their size. All three give one look.

Splatting adds small additive sprites to an integer buffer from a compute shader, GL points take other
small sprites, and quads take large, textured or stretched ones.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from kinescene.data.binding import FLAGS, SWITCHES, Uniforms
from kinescene.data.storage import StoredPoints
from kinescene.data.texture import Texture
from kinescene.params.per_point import largest
from kinescene.render.baking import Dots
from kinescene.render.drawings.looks import PointLook
from kinescene.render.drawings.materials import mean_of
from kinescene.render.frame import Drawing, Sortable
from kinescene.render.lights import glow
from kinescene.render.lights.table import NO_LIGHTS
from kinescene.render.painter import Painter
from kinescene.render.sorting import Pictures

if TYPE_CHECKING:
    from kinescene.gpu.sets.storage import GpuPoints

# Widths in pixels, at the camera's target.
_WIDEST_SPLAT = 5
_WIDEST_POINT = 12
_WIDEST_POINT_SHADOW = 40  # Texels. It is under the 64 that drivers allow, as a formula's size is estimated.
# Splatting costs a clear and a resolve of the whole frame, which a few sprites do not repay.
_PIXELS_A_SPLAT_REPAYS = 64
_UNLIT: Uniforms = {"light_plan": NO_LIGHTS, "has_panorama": SWITCHES[False], "has_ground": SWITCHES[False]}
_NO_PICTURES = Pictures([])


@dataclass
class Look(PointLook):
    blend: str
    texture: Texture | None
    softness: float
    stretch: float
    lit: bool
    largest_scale: float
    soft_edge: float
    distortion: float


def queue(painter: Painter, points: StoredPoints, look: Look, span: range) -> Callable[[range], None]:
    """Gives a function that changes the span, for as long as the frame has not been drawn."""
    frame, is_haze = painter.frame, look.blend == "haze"
    metres = largest(look.size, painter.tick) * look.largest_scale
    width = metres * frame.camera.pixels_per_metre
    as_quads = width > _WIDEST_POINT or bool(look.texture or look.stretch or look.soft_edge or is_haze)
    pixels = frame.camera.size[0] * frame.camera.size[1]
    values = look.uniforms(painter, points, span, look.texture)
    values |= {
        "softness": look.softness,
        "stretch": look.stretch,
        "soft_edge": look.soft_edge,
        "distortion": look.distortion,
        "coverage": float(look.blend != "additive"),
        "textured": FLAGS[look.texture is not None],
        "sprite_picture": Pictures([look.texture]) if look.texture else _NO_PICTURES,
        "as_quads": FLAGS[as_quads],
        "is_haze": FLAGS[is_haze],
        "has_soft_edges": FLAGS[look.soft_edge > 0],
        "lit": FLAGS[look.lit],
    }

    def offered() -> Uniforms:
        return {**frame.uniforms, **values} if look.lit else {**frame.uniforms, **values, **_UNLIT}

    def prepare() -> None:
        values["index_at"] = look.order(painter, points, span)

    if not look.sort:
        prepare()

    def run(pass_name: str) -> None:
        if pass_name == "shadow":
            stages = {
                "vertex": ("render/sprites/sprite_shadow.vert",),
                "fragment": ("render/sprites/sprite_shadow.frag",),
            }
            is_lamps = cast(tuple[float, ...], frame.uniforms["shadow_eye"])[3] > 0
            is_wide = is_lamps or metres > _WIDEST_POINT_SHADOW * cast(
                float, frame.uniforms["shadow_view_texel"]
            )
            given = offered() | {"shadows_as_quads": FLAGS[is_wide]}
            painter.shader("sprite shadows", **stages).use_offered(given, painter.tick)
            frame.device.draw("triangles" if is_wide else "points", len(span) * (6 if is_wide else 1))
        elif pass_name == "splat":
            assert frame.splats
            shader = painter.shader("sprites", compute=("render/sprites/splat.comp",))
            shader.dispatch(len(span), [frame.splats.buffer], offered(), painter.tick)
        else:
            shader = painter.shader(
                "sprites", vertex=("render/sprites/sprite.vert",), fragment=("render/sprites/sprite.frag",)
            )
            shader.use_offered(offered(), painter.tick)
            frame.device.draw("triangles" if as_quads else "points", len(span) * (6 if as_quads else 1))

    def gather(quads: "GpuPoints", rows: range, picture_number: int) -> None:
        given = offered() | {"is_2d": FLAGS[False], "as_quads": FLAGS[True]}
        painter.kernel("render/sprites/gather_quads.glsl").run(
            quads, rows, {"picture_number": picture_number}, painter.tick, given
        )

    def resize(rows: range) -> None:
        nonlocal span
        span, values["span"] = rows, (rows.start, rows.stop)
        drawing.can_splat = may_splat and len(rows) * _PIXELS_A_SPLAT_REPAYS >= pixels
        if look.sort and not is_haze:
            drawing.sortable = Sortable(
                len(rows), look.texture, bool(look.flipbook), look.soft_edge > 0, gather
            )

    may_splat = (
        frame.splatting
        and look.blend == "additive"
        and width <= _WIDEST_SPLAT
        and not (as_quads or look.sort)
    )
    drawing = Drawing(
        painter.on_error, run, look.blend, look.lit and not is_haze, prepare=prepare if look.sort else None
    )
    resize(span)
    if frame.is_for_export and not is_haze:
        looks = look.color, look.size, look.opacity, look.tint, look.scale
        drawing.subject = Dots(
            points, span, painter.tick, *looks, look.lit, look.brightness * (not look.lit), 1.0
        )
    if painter.cast_light and not is_haze:
        # A picture fills the square round the sprite's disc, and a soft disc has a third of a crisp one's light.
        cover = 4 / math.pi if look.texture else 1 - 2 / 3 * look.softness
        tint = tuple(cover * part for part in (mean_of(look.texture) if look.texture else (1, 1, 1)))
        glow.queue(painter, ["render/glow/of_points.glsl"], lambda: (values | {"glow_tint": tint}, len(span)))
    (frame.hazes if is_haze else frame.blended).append(drawing)
    frame.needs_lights |= look.lit
    frame.needs_distances |= look.soft_edge > 0
    return resize
