"""From linear light to the target's sRGB, and the overlays on top of that."""

from functools import cache

from kinescene.data.binding import FLAGS, Uniforms
from kinescene.render.frame import draw_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DEPTH, OUTPUT, SPLATS


@cache
def encode(picture: str | None, has_splats: bool) -> RenderPass[Job]:
    """Splats and samples that nothing else needed are resolved here, which saves a pass over the frame."""

    def run(job: Job) -> None:
        values: Uniforms = {
            **job.samples_of(picture),
            "splats": job.scratch.splats if has_splats else None,
            "has_picture": FLAGS[picture is not None],
            "has_splats": FLAGS[has_splats],
            "transparent": FLAGS[job.is_transparent],
            "is_negative": FLAGS[job.is_negative],
        }
        job.target(OUTPUT).bind()
        job.cover("frame/finish", values, vertex="render/frame/finish.vert")

    return RenderPass(run, (*[picture or ""] * bool(picture), *[SPLATS] * has_splats), (OUTPUT,))


def _draw_overlays(job: Job) -> None:
    target = job.target(OUTPUT, DEPTH)
    target.bind() if job.frame.solids else target.clear(depth=True)
    for drawing in job.frame.overlays:
        job.device.set_mode(blend=bool(drawing.blend), depth="off" if drawing.blend else "test")
        draw_all([drawing], "color")


DRAW_OVERLAYS = RenderPass(_draw_overlays, (OUTPUT, DEPTH), (OUTPUT, DEPTH))
