"""Blended things, in runs that are either drawn or splatted."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import groupby

from kinescene.data.binding import Uniforms
from kinescene.render.frame import Drawing, draw_all, prepare_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import DEPTH, DISTANCES, LIGHT, LIGHTING, SPLATS

_NOTHING = (0.0, 0.0, 0.0, 0.0)


def _draw(rows: slice, job: Job) -> None:
    prepare_all(drawings := job.blended[rows])
    target, depth = job.target(LIGHT, DEPTH), "test" if job.frame.solids else "off"
    for drawing in drawings:
        target.bind()
        job.device.set_mode(blend=True, depth=depth)
        draw_all([drawing], "color")


def _splat(rows: slice, is_first: bool, job: Job) -> None:
    prepare_all(drawings := job.blended[rows])
    job.frame.splats = job.scratch.splats
    if is_first:
        job.scratch.splats.buffer.clear()
    draw_all(drawings, "splat")


def _resolve(job: Job, *, is_over: bool) -> None:
    job.target(LIGHT).bind()
    values: Uniforms = {
        "splats": job.scratch.splats,
        "backdrop": _NOTHING if is_over else job.frame.background,
    }
    job.cover("sprites/resolve_splats", values, blend=is_over, vertex="render/frame/finish.vert")


# By whether anything has been drawn that they must be laid over.
RESOLVE_SPLATS = (
    RenderPass(partial(_resolve, is_over=False), (SPLATS,), (LIGHT,)),
    RenderPass(partial(_resolve, is_over=True), (SPLATS, LIGHT), (LIGHT,)),
)


class BlendedPasses:
    """Splats are left unresolved for as long as only additive things follow them, as addition has no order."""

    def __init__(self, kinds: Sequence[str | None], has_light: bool, needs_distances: bool) -> None:
        self.has_light, self.has_splats = has_light, False  # Each as it is after the last of them.
        self._reads = (*LIGHTING, DEPTH, *[DISTANCES] * needs_distances)
        self.passes = tuple(self._passes(kinds))

    def _passes(self, kinds: Sequence[str | None]) -> Iterator[RenderPass[Job]]:
        end = 0
        for kind, run in groupby(kinds):
            rows = slice(end, end := end + len(list(run)))
            if kind == "splat":
                reads = (*self._reads, *[SPLATS] * self.has_splats)
                yield RenderPass(partial(_splat, rows, not self.has_splats), reads, (SPLATS,))
                self.has_splats = True
                continue
            if kind == "alpha" and self.has_splats:  # It must cover what came before it.
                yield RESOLVE_SPLATS[self.has_light]
                self.has_splats = False
            yield RenderPass(partial(_draw, rows), (*self._reads, LIGHT), (LIGHT,))
            self.has_light = True


_known = lru_cache(maxsize=64)(BlendedPasses)


def blended_passes(drawings: Sequence[Drawing], *, has_light: bool, needs_distances: bool) -> BlendedPasses:
    return _known(
        tuple(["splat" if each.can_splat else each.blend for each in drawings]), has_light, needs_distances
    )
