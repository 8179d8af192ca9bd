"""The sky, the backgrounds and the solids, with or without multisampling."""

from functools import partial

from kinescene.render.frame import draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import BEHIND, DEPTH, LIGHT, LIGHTING, SAMPLED_DEPTH, SAMPLED_LIGHT


def draw_solids(color: str, depth: str, job: Job) -> None:
    frame, device, (width, height) = job.frame, job.device, job.scratch.size
    job.target(color, depth).clear(frame.background, depth=True)
    if BEHIND in job.pictures:
        job.cover("flat/picture", {"picture": job.pictures[BEHIND]})
    elif frame.has_sky and (rows := frame.rows_of_ground) < height:
        with device.scissored((0, rows, width, height - rows) if rows else None):
            job.cover("backdrop/sky", {})
    if frame.backgrounds:
        device.set_mode(blend=True)
        draw_all(frame.backgrounds, "color")
    device.set_mode(depth="write")
    frame.cutout_samples = job.samples if color == SAMPLED_LIGHT else 1
    draw_all(frame.solids, "color")
    frame.cutout_samples = 1


def _resolve_light(job: Job) -> None:
    job.target(LIGHT).bind()
    job.cover("frame/resolve", job.samples_of(SAMPLED_LIGHT))


def _resolve_depth(job: Job) -> None:
    job.target(SAMPLED_LIGHT, SAMPLED_DEPTH).resolve_depth_to(job.target(None, DEPTH))


_SAMPLED = (SAMPLED_LIGHT, SAMPLED_DEPTH)
CLEAR = RenderPass[Job](lambda job: job.target(LIGHT).clear(job.frame.background), writes=(LIGHT,))
DRAW_SOLIDS = RenderPass(partial(draw_solids, LIGHT, DEPTH), LIGHTING, (LIGHT, DEPTH))
DRAW_ANTIALIASED_SOLIDS = (
    RenderPass(partial(draw_solids, *_SAMPLED), LIGHTING, _SAMPLED),
    RenderPass(_resolve_light, _SAMPLED, (LIGHT,)),
    RenderPass(_resolve_depth, _SAMPLED, (DEPTH,)),
)
