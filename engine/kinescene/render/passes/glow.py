"""The lights that stand for what glows: see render/lights/glow.py."""

from kinescene.render.frame import draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.lights.glow import MOST_GLOWS
from kinescene.render.passes.pictures import GLOWS


def _gather(job: Job) -> None:
    uniforms, rows = job.frame.uniforms, min(len(job.frame.glow_rows), MOST_GLOWS)
    uniforms["glow_size"] = size = (16, rows)
    for name, pass_name in (("glow_centers", "center"), ("glow_sums", "octants")):
        target = job.scratch.sized(name, size, "rgba32f")
        target.clear((0.0, 0.0, 0.0, 0.0))
        draw_all(job.frame.glows, pass_name)
        uniforms[name] = target.image
    target = job.scratch.sized(GLOWS, size, "rgba32f")
    target.bind()
    job.cover("glow/lights", {})
    uniforms[GLOWS] = target.image


GATHER_GLOWS = RenderPass(_gather, writes=(GLOWS,))
