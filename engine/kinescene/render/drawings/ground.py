"""The scene's ground."""

import numpy as np

from kinescene.data.binding import SWITCHES
from kinescene.data.finish import PLAIN
from kinescene.render.drawings import surfaces
from kinescene.render.drawings.materials import Reading, color_of, mean_of
from kinescene.render.drawings.pieces import Style
from kinescene.render.extents import furthest_standing
from kinescene.render.hidden import rows_of_ground
from kinescene.render.mirrors import FlatFace, Mirror
from kinescene.render.painter import Painter
from kinescene.scene.setting import GroundParams

# It shows about two thirds at the first of these shares of its reach, and nine tenths at the second.
_DIM, _SOLID = 0.25, 0.14
_STYLE = Style("render/surfaces/ground_paint.glsl", casts_shadow=False, is_ground=True)


def draw_ground(painter: Painter, ground: GroundParams, is_2d: bool) -> None:
    """It comes after all else has been queued, as it reaches as far as that."""
    frame, tick, material = painter.frame, painter.tick, ground.material
    camera, height = frame.camera, ground.height.at(tick)
    x, y, z = camera.target.tolist()
    reach = 3 * max(camera.width, camera.distance)
    if ground.reach and not is_2d:
        reach = ground.reach.at(tick) / _SOLID
    elif not is_2d:
        beyond = furthest_standing(tuple(frame.extents), (x, y, z), height) - _DIM * reach
        reach += max(beyond, 0) * 1.3 / _SOLID
    reach = min(reach, max(0.7 * camera.depth_range[1], 3 * max(camera.width, camera.distance)))
    is_whole = (
        color_of(material, tick)[3] >= 1
        and not material.fades_by_place
        and material.transmission.is_constant
        and not material.transmission.at(tick)
    )
    if is_whole and not (is_2d or material.texture or material.texture2):
        frame.rows_of_ground = rows_of_ground(camera, height, reach)
    albedo: tuple[float, ...] = material.color.at(tick)[:3]
    if material.texture:
        albedo = tuple(part * mean for part, mean in zip(albedo, mean_of(material.texture.texture)))
    frame.uniforms.update(
        has_ground=SWITCHES[not is_2d],
        ground_center=(x, height, z),
        ground_reach=reach,
        ground_albedo=albedo,
        ground_finish=(material.metallic.at(tick), material.roughness.at(tick)),
    )
    if frame.has_reflections and (strength := Reading(material, PLAIN, tick).traits().mirroring):
        area = np.array([0.0, reach**2 * np.sign(camera.position[1] - height), 0.0])
        frame.mirrors.append(Mirror(FlatFace(np.array([x, height, z]), area), strength))
    surfaces.queue(
        painter, "render/surfaces/ground.glsl", 6, material, {"grid": ground.grid.at(tick)}, style=_STYLE
    )
