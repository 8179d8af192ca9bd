"""The light that fog scatters, marched in a small picture and added to the solids."""

from kinescene.data.binding import Uniforms
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DISTANCES, LIGHT, LIGHTING

_ROWS = 360  # Finer shafts would show little more.


def _draw(job: Job) -> None:
    width, height = job.scratch.size
    coarseness = max(round(height / _ROWS), 1)
    values: Uniforms = {"coarseness": coarseness, "shaft_steps": job.frame.effort.shaft_steps}
    for name in ("shafts/march", "shafts/blur"):
        target = job.scratch.sized(name, (-(-width // coarseness), -(-height // coarseness)), "rgba16f")
        target.bind()
        job.cover(name, values)
        values["picture"] = target.image
    job.target(LIGHT).bind()
    job.cover("volume/enlarge", values, blend=True)


ADD_SHAFTS = RenderPass(_draw, (*LIGHTING, LIGHT, DISTANCES), (LIGHT,))
