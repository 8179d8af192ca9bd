"""Glass, and surfaces that are blended or fading, in the right order at every pixel.

The depths of the nearest few layers are peeled off, one to a pass. The layers are then drawn from the furthest
to the nearest, and glass looks through the picture of all that has been drawn behind it.

Sprites, smoke and other blended things are already in that picture. Those in front of the nearest layer are drawn
once more, by themselves, so that they can be taken out of it and laid on top.
"""

from collections.abc import Sized
from functools import cache, partial
from typing import NamedTuple

from kinescene.data.binding import FLAGS, SWITCHES, Uniforms
from kinescene.render.frame import draw_all, prepare_all
from kinescene.render.graph import RenderPass
from kinescene.render.job import Job
from kinescene.render.passes.pictures import (
    BACK_DEPTH,
    BACKS,
    COMPOSED,
    DEPTH,
    DISTANCES,
    FRONT,
    FRONT_DEPTH,
    FRONT_DISTANCES,
    LAYERS,
    LIGHT,
    LIGHTING,
    PEELS,
    SAMPLED_DEPTH,
    SAMPLED_LIGHT,
    SEEN,
    SEEN_DISTANCES,
)
from kinescene.render.passes.reflections import reflection_plan

_NOTHING = (0.0, 0.0, 0.0, 0.0)


class _Needs(NamedTuple):
    layers: int
    has_glass: bool
    has_volumes: bool
    has_blur: bool
    has_front: bool
    is_sampled: bool
    has_posts: bool

    @property
    def peels(self) -> int:
        """The last layer takes all that is left. Solid glass needs its depth too, to find the backs behind it."""
        return max(self.layers - (not self.has_volumes or self.layers == 1), self.has_front, self.has_posts)


def _peel(count: int, job: Job) -> None:
    frame = job.frame
    with frame.changed(uniforms=frame.uniforms.copy()):
        for layer in range(count):
            target = job.target(PEELS[(count - 1 - layer) % 2])
            target.clear((1.0, 1.0, 1.0, 1.0))
            frame.uniforms["layer_span"] = (layer, layer)
            with job.device.blending("min", "min"):
                draw_all(frame.see_through, "peel")
            frame.uniforms.update(has_layers=SWITCHES[True], layer_depths=target.image)


def _draw_front(job: Job) -> None:
    frame, device = job.frame, job.device
    job.target(FRONT_DISTANCES, FRONT_DEPTH).clear(depth=True)
    job.scratch.shader("see_through/front_depth").use_offered(frame.uniforms, frame.tick)
    device.set_mode(depth="write")
    device.draw("triangles", 3)
    with frame.changed(uniforms=frame.uniforms | {DISTANCES: job.pictures[FRONT_DISTANCES]}):
        prepare_all(drawing for drawing in job.blended if drawing.reads_distances)
        target = job.target(FRONT, FRONT_DEPTH)
        target.clear(_NOTHING)
        for drawing in job.blended:
            target.bind()
            device.set_mode(blend=True, depth="test")
            draw_all([drawing], "color")


def _draw_layers(needs: _Needs, job: Job) -> None:
    frame, device = job.frame, job.device
    color, depth = (SAMPLED_LIGHT, SAMPLED_DEPTH) if needs.is_sampled else (LAYERS, DEPTH)
    target = job.target(color, depth)
    target.clear(_NOTHING)
    composing = job.samples_of(color) | {
        "picture": job.pictures[LIGHT],
        "front": job.pictures.get(FRONT),
        "has_front": FLAGS[needs.has_front],
        "is_defocused": FLAGS[False],
        "lens": frame.uniforms.get("lens", (1.0, 0.0)),
        "layer_depths": job.pictures.get(PEELS[0]),
    }
    may_trace = needs.has_glass and frame.has_reflections and frame.effort.traces_reflections
    own: Uniforms = {
        "reflection_plan": reflection_plan(job, may_trace=may_trace, is_for_layers=True),
        "has_layers": SWITCHES[needs.peels > 0],
        SEEN: job.image(SEEN) if needs.has_glass else None,
        SEEN_DISTANCES: job.pictures.get(DISTANCES),
        BACKS: job.image(BACKS) if needs.has_volumes else None,
    }
    with frame.changed(uniforms=frame.uniforms | own):
        for layer in reversed(range(needs.layers)):
            frame.uniforms["layer_span"] = (layer, layer if layer < needs.layers - 1 else 4)
            if needs.has_glass:
                job.target(SEEN).bind()
                job.cover("see_through/compose", composing | {"front_share": 0.0})
                if needs.has_blur or may_trace:
                    job.image(SEEN).build_mipmaps()
            if needs.has_volumes:
                job.target(BACKS, BACK_DEPTH).clear(_NOTHING, depth=True)
                device.set_mode(depth="write")
                draw_all([each for each in frame.see_through if each.layering.has_volume], "back")
            target.bind()
            device.set_mode(blend=True, depth="test")
            draw_all(frame.see_through, "color")
    job.target(COMPOSED).bind()
    is_defocused = needs.has_posts and frame.uniforms.get("has_lens") is FLAGS[True]
    job.cover("see_through/compose", composing | {"front_share": 1.0, "is_defocused": FLAGS[is_defocused]})


@cache
def _passes(needs: _Needs, reads_distances: bool) -> list[RenderPass[Job]]:
    passes, reads = list[RenderPass[Job]](), [*LIGHTING, LIGHT, *[DISTANCES] * reads_distances]
    if needs.peels:
        passes.append(RenderPass(partial(_peel, needs.peels), writes=PEELS[: min(needs.peels, 2)]))
        reads.append(PEELS[0])
    if needs.has_front:
        passes.append(
            RenderPass(_draw_front, (*LIGHTING, PEELS[0], DEPTH), (FRONT, FRONT_DEPTH, FRONT_DISTANCES))
        )
        reads.append(FRONT)
    writes = [COMPOSED, SAMPLED_LIGHT if needs.is_sampled else LAYERS]
    writes += [SEEN] * needs.has_glass + [BACKS, BACK_DEPTH] * needs.has_volumes
    reads.append(SAMPLED_DEPTH if needs.is_sampled else DEPTH)
    return [*passes, RenderPass(partial(_draw_layers, needs), tuple(reads), tuple(writes))]


def see_through_passes(job: Job) -> list[RenderPass[Job]]:
    """They read LIGHT, and write COMPOSED."""
    frame = job.frame
    layerings = [drawing.layering for drawing in frame.see_through]
    layers = sum(
        each.layering.layers * (len(each.copies) if isinstance(each.copies, Sized) else each.copies)
        for each in frame.see_through
    )
    needs = _Needs(
        min(max(int(layers), 1), max(each.most_layers for each in layerings), frame.effort.layers),
        any(each.is_glass for each in layerings),
        any(each.has_volume for each in layerings),
        any(each.is_rough for each in layerings),
        bool(job.blended),
        job.samples > 1,
        bool(job.posts),  # A lens among them will need the nearest layer's depth.
    )
    return _passes(needs, needs.has_glass or bool(frame.liquids))
