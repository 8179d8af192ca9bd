"""The scene's ground."""

from kinescene.data.binding import Uniforms
from kinescene.render.drawings import surfaces
from kinescene.render.hidden import rows_of_ground
from kinescene.render.painter import Painter
from kinescene.scene.setting import GroundParams


def draw_ground(painter: Painter, ground: GroundParams, is_2d: bool) -> None:
    camera, tick = painter.frame.camera, painter.tick
    height, reach, material = ground.height.at(tick), 3 * max(camera.width, camera.distance), ground.material
    if not (is_2d or material.texture or material.texture2) and material.color.at(tick)[3] >= 1:
        painter.frame.rows_of_ground = rows_of_ground(camera, height, reach)
    values: Uniforms = {
        "center": (camera.target[0], height, camera.target[2]),
        "reach": reach,
        "upright": is_2d,
        "grid": ground.grid.at(tick),
    }
    shader, paint = "render/surfaces/ground.glsl", "render/surfaces/ground_paint.glsl"
    surfaces.queue(
        painter, shader, 6, ground.material, values, style=surfaces.Style(paint, casts_shadow=False)
    )
