"""What lies behind the solids, where that is more than the sky: a picture of its own, which solids fade to."""

from kinescene.render.frame import draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import BEHIND


def _draw(job: Job) -> None:
    frame = job.frame
    job.target(BEHIND).clear(frame.background)
    if frame.has_sky:
        job.cover("backdrop/sky", {})
    draw_all([frame.backdrop] if frame.backdrop else [], "color")
    for picture in job.painted:
        job.cover("flat/picture", {"picture": picture}, blend=True)


DRAW_BEHIND = RenderPass(_draw, writes=(BEHIND,))
