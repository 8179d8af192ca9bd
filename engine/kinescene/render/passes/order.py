"""The passes of a frame, in order. Any whose result nothing reads is then left out."""

from collections.abc import Generator, Iterator

from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.behind import DRAW_BEHIND
from kinescene.render.passes.blended import RESOLVE_SPLATS, blended_passes
from kinescene.render.passes.distances import MEASURE_DISTANCES
from kinescene.render.passes.glow import GATHER_GLOWS
from kinescene.render.passes.haze import through_haze
from kinescene.render.passes.liquids import draw_liquid
from kinescene.render.passes.output import DRAW_OVERLAYS, encode
from kinescene.render.passes.pictures import BENT, COMPOSED, FINISHED, LIGHT, SAMPLED_LIGHT
from kinescene.render.passes.post import POST_ON_SOLIDS, post_on_all
from kinescene.render.passes.reflections import DRAW_MIRRORS, DRAW_SEEN
from kinescene.render.passes.see_through import see_through_passes
from kinescene.render.passes.shadows import DRAW_SHADOWS
from kinescene.render.passes.shafts import ADD_SHAFTS
from kinescene.render.passes.solids import CLEAR, DRAW_ANTIALIASED_SOLIDS, DRAW_SOLIDS


def passes_of(job: Job, *, has_behind: bool) -> Iterator[RenderPass[Job]]:
    frame = job.frame
    if job.lighting and job.lighting.atlas:
        yield DRAW_SHADOWS
    if job.lighting and frame.glows:
        yield GATHER_GLOWS
    if has_behind:
        yield DRAW_BEHIND
    if frame.mirrors:
        yield DRAW_MIRRORS
    if frame.has_gloss and frame.effort.traces_reflections:
        yield DRAW_SEEN
    picture, has_splats = yield from scene_passes(
        job, has_behind=has_behind, must_resolve=bool(job.posts or frame.hazes)
    )
    if picture and frame.hazes:
        yield from through_haze(picture)
        picture = BENT
    if picture and job.posts:
        yield post_on_all(picture)
        picture = FINISHED
    yield encode(picture, has_splats)
    if frame.overlays:
        yield DRAW_OVERLAYS


def scene_passes(
    job: Job, *, has_behind: bool, must_resolve: bool
) -> Generator[RenderPass[Job], None, tuple[str | None, bool]]:
    """Those that a mirror's view has too. It returns their picture, if any, and whether splats are left to add."""
    frame = job.frame
    has_solids = bool(frame.solids or frame.backgrounds or frame.has_sky or has_behind)
    if job.samples > 1:
        yield from DRAW_ANTIALIASED_SOLIDS
    else:
        yield DRAW_SOLIDS if has_solids else CLEAR
    yield MEASURE_DISTANCES
    if job.posts:
        yield POST_ON_SOLIDS
    for number in range(len(frame.liquids)):
        yield from (draw_liquid(number), MEASURE_DISTANCES)
    if frame.has_shafts:
        yield ADD_SHAFTS
    has_light = has_solids or bool(job.posts) or frame.has_shafts
    blended = blended_passes(job.blended, has_light=has_light, needs_distances=frame.needs_distances)
    yield from blended.passes
    if frame.see_through:
        yield from see_through_passes(job)
        return COMPOSED, False
    if job.samples > 1 and not (must_resolve or frame.liquids or frame.has_shafts or job.blended):
        return SAMPLED_LIGHT, False
    if must_resolve and blended.has_splats:
        yield RESOLVE_SPLATS[blended.has_light]
    return LIGHT if blended.has_light or must_resolve else None, blended.has_splats and not must_resolve
