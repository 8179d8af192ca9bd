"""Haze shows nothing, and bends what is seen through it."""

from functools import cache, partial

from kinescene.render.frame import draw_all, prepare_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import BENDS, BENT, DEPTH, DISTANCES, LIGHTING


def _draw(job: Job) -> None:
    frame = job.frame
    prepare_all(frame.hazes)
    job.target(BENDS, DEPTH).clear((0.0, 0.0, 0.0, 0.0))
    job.device.set_mode(blend=True, depth="test" if frame.solids else "off")
    draw_all(frame.hazes, "color")


def _bend(picture: str, job: Job) -> None:
    job.target(BENT).bind()
    job.cover("frame/haze", {"picture": job.pictures[picture], "bends": job.pictures[BENDS]})


@cache
def through_haze(picture: str) -> tuple[RenderPass[Job], ...]:
    return (
        RenderPass(_draw, (*LIGHTING, DEPTH), (BENDS,), may_read=(DISTANCES,)),
        RenderPass(partial(_bend, picture), (picture, BENDS), (BENT,)),
    )
