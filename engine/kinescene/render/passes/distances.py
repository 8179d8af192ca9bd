"""Metres along the line of sight to the nearest solid, from the depth buffer."""

from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DEPTH, DISTANCES

_NOTHING_THERE = 1e30  # As in shaders/lib/depth.glsl.


def _measure(job: Job) -> None:
    job.target(DISTANCES).clear((_NOTHING_THERE,) * 4)
    if job.frame.solids:
        job.cover("frame/distances", {"depth": job.pictures[DEPTH]})


MEASURE_DISTANCES = RenderPass(_measure, (DEPTH,), (DISTANCES,))
