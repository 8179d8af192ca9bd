"""The scene's ground."""

from typing import TYPE_CHECKING

from kinescene.render import surfaces
from kinescene.scene.setting import GroundParams

if TYPE_CHECKING:
    from kinescene.render.view import View


def draw_ground(view: "View", ground: GroundParams, is_2d: bool) -> None:
    camera, tick = view.camera, view.tick
    values = {
        "center": (camera.target[0], ground.height.at(tick), camera.target[2]),
        "reach": 3 * max(camera.width, camera.distance),
        "upright": is_2d,
        "grid": ground.grid.at(tick),
    }
    shader, paint = "render/ground.glsl", "render/ground_paint.glsl"
    surfaces.queue(view, shader, 6, ground.material, values, paint=paint, casts_shadow=False)
