"""Which of a frame's passes run, in what memory, and into what."""

import numpy as np

from kinescene.gpu.context import current_device
from kinescene.render.graph import Format, Planner, RenderPass
from kinescene.render.renderer import Renderer

HALF, BYTES = Format("rgba16f"), Format("rgba8")
PLANNER = Planner({"a": HALF, "b": HALF, "c": HALF, "small": BYTES})


def a_pass(reads="", writes="", may_read=""):
    return RenderPass(print, *(tuple(names.split()) for names in (reads, writes, may_read)))


def test_a_pass_whose_result_nothing_reads_is_left_out():
    overwritten, first, unread, last = (
        a_pass(writes="a"),
        a_pass(writes="a"),
        a_pass("a", "b"),
        a_pass("a", "output"),
    )
    plan = PLANNER.plan((overwritten, first, unread, last), ("output",))
    assert plan.passes == [(first, False), (last, False)]
    assert list(plan.scratch) == ["a"]


def test_what_is_only_perhaps_read_is_put_off():
    passes = a_pass(writes="a"), a_pass("a", "b"), a_pass(writes="output", may_read="b")
    assert [is_put_off for _, is_put_off in PLANNER.plan(passes, ("output",)).passes] == [True, True, False]


def test_pictures_share_memory_only_if_they_are_never_in_use_together():
    passes = a_pass(writes="a"), a_pass("a", "b"), a_pass("b", "c small"), a_pass("c small", "output")
    scratch = PLANNER.plan(passes, ("output",)).scratch
    assert scratch == {"a": (HALF, 0), "b": (HALF, 1), "c": (HALF, 0), "small": (BYTES, 0)}
    assert PLANNER.plan(passes, ("output", "a")).scratch["c"] == (HALF, 2)


def test_scenes_take_turns_with_one_renderer_into_targets_of_their_own(play, gl_backend):
    scenes = [
        play(gl_backend, background=color, camera={"position": [0, 1, far]}, colliders=[{"type": "sphere"}])
        for color, far in (("navy", 3), ("maroon", 6))
    ]
    device, size = current_device(), (32, 24)
    with device.in_use():
        renderer, targets = Renderer(device, size), [device.image(size, "rgba8") for _ in scenes]
        for scene, target in zip(scenes, targets):
            viewer = scene._viewer
            frame = renderer.begin(
                viewer.simulation.scene, viewer.tick, viewer.camera(size), gl_backend, splatting=True
            )
            viewer._queue(frame)
            renderer.finish(viewer.simulation.scene, frame, None, transparent=False, target=target)
        drawn = [target.download()[::-1] for target in targets]
    assert not np.array_equal(*drawn)
    assert all(np.array_equal(each, scene.picture(size)) for each, scene in zip(drawn, scenes))
