"""Move particles from one figure to the next."""

from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np

from kinescene import (
    Array,
    Constant,
    PerPoint,
    Points,
    Stage,
    Struct,
    Texture,
    Tick,
    Vec3,
    placement_of,
    rotation_matrix,
)
from kinescene_effects.particles.figures import Samples, on_surface, sample_colors
from kinescene_effects.particles.params import Morph


class Hold(Struct):
    strength: float
    stiffness: float
    exposure: float


class GoalUniforms(TypedDict):
    """Those of shaders/particles/goal.glsl."""

    progress: float
    stagger: float
    placings: Array
    from_samples: Points
    to_samples: Points
    from_formula: PerPoint[Vec3]
    to_formula: PerPoint[Vec3]
    takes_color: Constant
    from_surface: Points | None
    to_surface: Points | None
    from_picture: Texture | None
    to_picture: Texture | None


def _in_z_order(points: Array) -> Array:
    """Along a space-filling curve, so that what is close on one figure stays close on the next."""
    cells = ((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-30) * 1023).astype(
        np.int64
    )
    keys = sum(((cells >> bit) & 1) @ (2, 4, 1) << 3 * bit for bit in range(10))
    return np.argsort(keys, kind="stable")


class Morphing:
    def __init__(self, stage: Stage, morph: Morph, count: int, *, takes_color: bool) -> None:
        self.stage, self.takes_color = stage, Constant(takes_color)
        self.samples = [
            Samples(
                stage,
                target,
                count,
                size=morph.size,
                is_whole_picture=takes_color,
                wants_color=takes_color,
                arrange=_in_z_order,
            )
            for target in morph.targets
        ]
        self.arrange = stage.kernel("particles/arrange.glsl", cpu=self._arrange_on_cpu)

    def goal_uniforms(self, morph: Morph, tick: Tick, delay: float) -> GoalUniforms:
        moment, last = tick.later(delay), len(morph.targets) - 1
        amount = min(max(morph.amount.at(moment), 0), last)
        pair, placings = (int(amount), min(int(amount) + 1, last)), np.array([np.eye(4)] * 2)
        targets = [morph.targets[index] for index in pair]
        for target, placing in zip(targets, placings):
            placing[:3] = np.column_stack(
                [rotation_matrix(target.rotation.at(moment)), target.position.at(moment)]
            )
        if placement := placement_of(morph):
            pose = placement.pose(tick)
            placings[:, :3] = np.column_stack([pose.framed_vector(np.eye(3)).T, pose.position]) @ placings
        ends = [self.samples[index] for index in pair]
        from_picture, to_picture = (
            target.image.texture_at(moment.time) if target.image and self.takes_color.value else None
            for target in targets
        )
        return {
            "takes_color": self.takes_color,
            "from_surface": ends[0].surface()[0],
            "to_surface": ends[1].surface()[0],
            "from_picture": from_picture,
            "to_picture": to_picture,
            "progress": amount % 1,
            "stagger": morph.stagger.at(moment),
            "placings": placings,
            "from_samples": ends[0].points,
            "to_samples": ends[1].points,
            "from_formula": targets[0].formula.later(delay),
            "to_formula": targets[1].formula.later(delay),
        }

    def step_uniforms(self, morph: Morph, tick: Tick) -> dict[str, object]:
        end = tick.later(tick.dt)
        hold = Hold(morph.strength.at(end), morph.stiffness.at(end), morph.exposure.at(end))
        return {"hold": hold, **self.goal_uniforms(morph, tick, tick.dt)}

    def _goals(self, points: Points, given: GoalUniforms) -> tuple[Array, Array]:
        probe, ends = points.probe(), []
        sides = [
            (given["from_formula"], given["from_samples"], given["from_surface"], given["from_picture"]),
            (given["to_formula"], given["to_samples"], given["to_surface"], given["to_picture"]),
        ]
        for (formula, samples, surface, _), placing in zip(sides, given["placings"]):
            places = on_surface(samples, surface, slice(None))[0] if surface else samples["position"]
            local = formula.at(self.stage.tick, replace(probe, position=places))
            ends.append(local @ placing[:3, :3].T + placing[:3, 3])
        u = np.clip(
            given["progress"] * (1 + given["stagger"]) - given["stagger"] * np.asarray(probe.seed), 0, 1
        )[:, None]
        if self.takes_color.value:
            first, second = (sample_colors(samples, picture, slice(None)) for _, samples, _, picture in sides)
            points["tint"] = first + (second - first) * u
        return self.stage.world.confine(ends[0] + (ends[1] - ends[0]) * u), 4 * u * (1 - u)

    def _arrange_on_cpu(self, points: Points, jump: bool, **given: Unpack[GoalUniforms]) -> None:
        points["goal"] = self._goals(points, given)[0]
        if jump:
            points["position"] = points["goal"]

    def move_on_cpu(self, points: Points, hold: Hold, **given: Unpack[GoalUniforms]) -> None:
        """The twin of `morph` in shaders/particles/step.glsl."""
        world, tick = self.stage.world, self.stage.tick
        goal, on_the_way = self._goals(points, given)
        felt = 1 + (hold.exposure - 1) * (1 - on_the_way) * hold.strength
        rate = hold.stiffness * hold.strength * (1 - 0.6 * on_the_way)
        kick = world.kick(replace(points.probe(), velocity=points["sway"]), tick) * felt
        points["sway"] = (
            points["sway"] + kick - rate**2 * tick.dt * (points["position"] - points["goal"])
        ) / (1 + rate * tick.dt) ** 2
        points["velocity"] = points["sway"] + hold.strength * (goal - points["goal"]) / tick.dt
        points["position"] += points["velocity"] * tick.dt
        points["goal"] = goal
