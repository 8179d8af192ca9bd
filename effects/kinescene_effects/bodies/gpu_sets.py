"""The working sets of bodies on the GL backends."""

import math

from kinescene import Constant, Grid, Points, Stage
from kinescene_effects.bodies.pool import MOST_EDITS
from kinescene_effects.bodies.records import EDIT, FIXED
from kinescene_effects.bodies.state import BodyState
from kinescene_effects.bodies.table import PAGE_SLOTS

_MOST_FAST = 256
_SWEEP = {
    "position": 3,
    "bubble": 1,
    "is_fast": 1,
    "push": 3,
    "calm": 1,
    "wander": 3,
    "leeway": 1,
    "wander_turn": 3,
    "calm_push": 3,
}
_UNEVEN = {"inertia_diagonal": 3, "inertia_shear": 3}
_PAGE = dict.fromkeys("abcd", 4)
_MANIFOLD = {
    **{"normal": 3, "friction": 1, "a": 1, "b": 1, "state": 1, "bounce": 1},
    **{"offset": 3, "drift": 1, "belt": 3, "earlier": 1},
    **{f"point{k}": 4 for k in range(4)},
}
_CONTACT = {"impulse": 3, "age": 1, "torque_a": 3, "rebound": 1, "torque_b": 3, "twist": 1, "loads": 4}
_WOBBLE = {
    f"{when}{mode}{rate}": 3
    for when, rate in (("", ""), ("", "_rate"), ("next_", "_rate"))
    for mode in ("stretch", "shear")
}


class GpuSets:
    """The shaders leave out the work for a channel that is not there."""

    def __init__(self, stage: Stage, state: BodyState) -> None:
        model = state.model

        def new(count: int, channels: dict[str, int]) -> Points:
            return stage.points(max(count, 1), channels, publish=False, stacked=True)

        total, pages = len(model.parts), max(state.table.page_count, 1)
        pairs = min(PAGE_SLOTS * pages, PAGE_SLOTS // 2 * pages + 256)
        self.block = Constant(max(16, math.ceil(max(pages, total) ** (1 / 3))))
        self.sweep = new(total, _SWEEP | (_UNEVEN if model.tumbles().any() else {}))
        self.pushes = new(total, {"push": 3, "torque": 3})
        self.near = Grid(stage, total)
        self.census = new(-(-total // self.block.value), {"fast": 1, "stirring": 1})
        self.fast = new(
            min(_MOST_FAST, model.count),
            dict.fromkeys(("part", "total", "parts_to_do", "pages_to_do", "quiet"), 1),
        )
        self.pages = new(pages, _PAGE | {"owned": 1, "has_lost": 1})
        self.blocks = new(-(-pages // self.block.value) + 1, {"owned": 1, "first_row": 1, "pairs_to_do": 1})
        self.links = new(pages, _PAGE | {"first_row": 1, "end_row": 1})
        self.islands, self.unrest = (
            new(total, {"label": 1, "restless": 1, "is_disturbed": 1}),
            new(total, {"restless": 1}),
        )
        self.manifolds = new(pairs, _MANIFOLD)
        self.has_deforming = Constant(any(collider.can_deform for collider in stage.world.colliders))
        self.deformations = (
            new(pairs, {"closing": 4, "sliding": 3}) if self.has_deforming.value else new(1, {"nothing": 1})
        )
        rolling = {"roll": 3} if model.column("rolling_friction").any() else {}
        self.contacts = new(pairs, _CONTACT | rolling | ({"arm_a": 3, "arm_b": 3} if state.is_soft else {}))
        self.wobble = new(total, _WOBBLE) if state.is_soft else new(1, {"nothing": 1})
        self.motors = new(len(model.links), {"speed": 1, "strength": 1, "is_working": 1})
        self.grip = new(1, {"anchor": 3, "part": 1, "depth": 1})
        self.fixed = stage.table(FIXED.pack(total - model.count), FIXED)
        self.edits = stage.table(EDIT.pack(MOST_EDITS), EDIT)
