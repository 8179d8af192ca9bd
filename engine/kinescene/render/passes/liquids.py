"""A liquid, which draws the solids' picture again as it is seen through it, and writes depths of its own."""

from functools import cache

from kinescene.render.frame import draw_all, prepare_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DEPTH, DISTANCES, LIGHT, LIGHTING


@cache
def draw_liquid(number: int) -> RenderPass[Job]:
    def draw(job: Job) -> None:
        prepare_all(liquid := job.frame.liquids[number : number + 1])
        job.target(LIGHT, DEPTH).bind()
        draw_all(liquid, "color")

    return RenderPass(draw, (*LIGHTING, LIGHT, DEPTH, DISTANCES), (LIGHT, DEPTH))
