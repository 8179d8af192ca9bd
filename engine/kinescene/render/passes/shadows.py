"""The shadow map, with a tile for each view of each light, and the tints that see-through things lay on it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kinescene.render.frame import Drawing, Frame, draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.lights.shadow_atlas import Atlas
from kinescene.render.lights.table import NO_LIGHTS
from kinescene.render.passes.pictures import SHADOWS, TINTS

if TYPE_CHECKING:
    from kinescene.gpu.driver.objects import Framebuffer


def casters(frame: Frame) -> list[Drawing]:
    return [drawing for drawing in frame.solids + frame.blended if drawing.casts_shadow]


def tinting(frame: Frame) -> list[Drawing]:
    return [drawing for drawing in frame.see_through if drawing.casts_shadow]


def _draw_views(
    job: Job, atlas: Atlas, target: "Framebuffer", drawings: Sequence[Drawing], name: str
) -> None:
    frame, shrinking = job.frame, atlas.size[0] // target.size[0]
    with frame.changed(uniforms=frame.uniforms | {"light_plan": NO_LIGHTS, "surface_winding": 1.0}):
        for shadow in atlas.shadows.values():
            for (x, y, side), uniforms, is_suns in shadow.views if any(shadow.light.color) else ():
                frame.uniforms.update(uniforms)
                with job.device.within(
                    [part // shrinking for part in (x, y, side, side)], clamps_depth=is_suns
                ):
                    draw_all(drawings, name)


def _draw(job: Job) -> None:
    frame, lighting = job.frame, job.lighting
    assert lighting and lighting.atlas
    atlas = lighting.atlas
    target = job.scratch.sized(SHADOWS, atlas.size, "depth", compares=not lighting.is_soft)
    target.clear(depth=True)
    job.device.set_mode(depth="write")
    _draw_views(job, atlas, target, casters(frame), "shadow")
    frame.uniforms[SHADOWS] = target.depth
    if drawings := tinting(frame):
        target = job.scratch.sized(TINTS, (atlas.size[0] // 2, atlas.size[1] // 2), "rgba32f")
        target.clear((0.0, 0.0, 0.0, 0.0))
        with job.device.blending("add", "max"):
            _draw_views(job, atlas, target, drawings, "tint")
        frame.uniforms[TINTS] = target.image


DRAW_SHADOWS = RenderPass(_draw, writes=(SHADOWS,))
