"""The passes of a frame, in order. Any whose result nothing reads is then left out."""

from collections.abc import Iterator

from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.behind import DRAW_BEHIND
from kinescene.render.passes.blended import RESOLVE_SPLATS, blended_passes
from kinescene.render.passes.distances import MEASURE_DISTANCES
from kinescene.render.passes.haze import THROUGH_HAZE
from kinescene.render.passes.liquids import draw_liquid
from kinescene.render.passes.output import DRAW_OVERLAYS, encode
from kinescene.render.passes.pictures import BENT, FINISHED, LIGHT
from kinescene.render.passes.post import POST_ON_SOLIDS, post_on_all
from kinescene.render.passes.shadows import DRAW_SHADOWS
from kinescene.render.passes.solids import CLEAR, DRAW_ANTIALIASED_SOLIDS, DRAW_SOLIDS


def passes_of(job: Job, *, has_shadows: bool, has_behind: bool, antialias: bool) -> Iterator[RenderPass[Job]]:
    frame = job.frame
    if has_shadows:
        yield DRAW_SHADOWS
    if has_behind:
        yield DRAW_BEHIND
    has_solids = bool(frame.solids or frame.backgrounds or frame.has_sky or has_behind)
    if antialias and frame.solids:
        yield from DRAW_ANTIALIASED_SOLIDS
    else:
        yield DRAW_SOLIDS if has_solids else CLEAR
    yield MEASURE_DISTANCES
    if job.posts:
        yield POST_ON_SOLIDS
    for number in range(len(frame.liquids)):
        yield from (draw_liquid(number), MEASURE_DISTANCES)
    blended = blended_passes(
        job.blended, has_light=has_solids or bool(job.posts), needs_distances=frame.needs_distances
    )
    yield from blended.passes
    if job.posts or frame.hazes:
        if blended.has_splats:
            yield RESOLVE_SPLATS[blended.has_light]
        picture = BENT if frame.hazes else LIGHT
        if frame.hazes:
            yield from THROUGH_HAZE
        yield from (post_on_all(picture), encode(FINISHED, False)) if job.posts else [encode(picture, False)]
    else:
        yield encode(LIGHT if blended.has_light else None, blended.has_splats)
    if frame.overlays:
        yield DRAW_OVERLAYS
