"""The sun's shadow map."""

from kinescene.render.frame import Drawing, Frame, draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import SHADOWS


def casters(frame: Frame) -> list[Drawing]:
    return [drawing for drawing in frame.solids + frame.blended if drawing.casts_shadow]


def _draw(job: Job) -> None:
    job.target(None, SHADOWS).clear(depth=True)
    job.device.set_mode(depth="write")
    draw_all(casters(job.frame), "shadow")


DRAW_SHADOWS = RenderPass(_draw, writes=(SHADOWS,))
