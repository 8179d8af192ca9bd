"""What solids mirror of one another. shaders/render/surfaces/reflections.glsl reads it.

The largest flat mirrors each get the whole frame drawn again, from behind them. For all other surfaces the solids
are drawn once beforehand, and rays are followed through that picture.
"""

from kinescene.data.binding import Uniforms
from kinescene.render.defines import Code, defines
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.mirrors import largest
from kinescene.render.passes.pictures import (
    BEHIND,
    GLOWS,
    MIRRORS,
    SEEN,
    SEEN_DEPTH,
    SEEN_DISTANCES,
    SHADOWS,
)
from kinescene.render.passes.solids import draw_solids

_NO_PLANE = (0.0, 0.0, 0.0, 1e9)


def reflection_plan(job: Job, *, may_trace: bool = False, is_for_layers: bool = False) -> Code:
    frame = job.frame
    return defines(
        may_trace=may_trace,
        may_mirror=MIRRORS in frame.uniforms,
        has_bounce=frame.has_reflections,
        hides_behind_liquids=is_for_layers and bool(frame.liquids) and job.samples > 1,
        is_backdrop_flat=frame.is_backdrop_flat,
    )


def _draw_mirrors(job: Job) -> None:
    frame, (width, height) = job.frame, job.scratch.size
    if not (job.mirrored and (planes := largest(frame.mirrors, frame.camera, frame.effort.mirrors))):
        return
    target = job.scratch.sized(MIRRORS, (width * len(planes), 2 * height), "rgba16f")
    for number, plane in enumerate(planes):
        picture, distances = job.mirrored(frame.camera.mirrored(plane))
        target.bind()
        with job.device.within((number * width, 0, width, 2 * height)):
            job.cover("frame/mirror_tile", {"picture": picture, "distances": distances})
    target.image.build_mipmaps()
    values: Uniforms = {MIRRORS: target.image, "mirror_planes": sum([*planes, _NO_PLANE][:2], ())}
    frame.uniforms.update(values)
    frame.uniforms["reflection_plan"] = reflection_plan(job)


def _draw_seen(job: Job) -> None:
    draw_solids(SEEN, SEEN_DEPTH, job)
    job.target(SEEN_DISTANCES).bind()
    job.cover("frame/distances", {"depth": job.pictures[SEEN_DEPTH]})
    job.image(SEEN).build_mipmaps()
    job.frame.uniforms["reflection_plan"] = reflection_plan(job, may_trace=True)


DRAW_MIRRORS = RenderPass(_draw_mirrors, (SHADOWS, GLOWS), (MIRRORS,))
DRAW_SEEN = RenderPass(_draw_seen, (SHADOWS, GLOWS, BEHIND, MIRRORS), (SEEN, SEEN_DEPTH, SEEN_DISTANCES))
