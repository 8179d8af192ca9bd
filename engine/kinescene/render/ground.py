"""The scene's ground."""

from kinescene.data.binding import Uniforms
from kinescene.render import surfaces
from kinescene.render.painter import Painter
from kinescene.scene.setting import GroundParams


def draw_ground(painter: Painter, ground: GroundParams, is_2d: bool) -> None:
    camera, tick = painter.frame.camera, painter.tick
    values: Uniforms = {
        "center": (camera.target[0], ground.height.at(tick), camera.target[2]),
        "reach": 3 * max(camera.width, camera.distance),
        "upright": is_2d,
        "grid": ground.grid.at(tick),
    }
    shader, paint = "render/ground.glsl", "render/ground_paint.glsl"
    surfaces.queue(
        painter, shader, 6, ground.material, values, style=surfaces.Style(paint, casts_shadow=False)
    )
