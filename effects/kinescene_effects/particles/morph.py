"""Spread points over figures, and move particles from one figure to the next."""

from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np

from kinescene import Array, PerPoint, Points, Size3, Stage, Struct, Tick, Vec3, rotation_matrix
from kinescene_effects.particles.params import Figure, Morph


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


def spread_over(figure: Figure, count: int, stage: Stage, size: Size3 | None = None) -> Array:
    random, size = stage.random(np.arange(count), (20, 21, 22)), figure.size or size
    if figure.file:
        mesh = figure.file.load()
        return (mesh.fitted(max(size)) if size else mesh).sample(random)
    return figure.sample(random, size) if figure.image or figure.text else (random - 0.5) * (size or 1)


def _in_z_order(points: Array) -> Array:
    """Along a space-filling curve, so that what is close on one figure stays close on the next."""
    cells = ((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-30) * 1023).astype(
        np.int64
    )
    keys = sum(((cells >> bit) & 1) @ (2, 4, 1) << 3 * bit for bit in range(10))
    return points[np.argsort(keys, kind="stable")]


class Morphing:
    def __init__(self, stage: Stage, morph: Morph, count: int) -> None:
        self.stage = stage
        self.samples = [stage.points(count, {"position": 3}, publish=False) for _ in morph.targets]
        for samples, target in zip(self.samples, morph.targets):
            samples.write(position=_in_z_order(spread_over(target, count, stage, morph.size)))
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
        return {
            "progress": amount % 1,
            "stagger": morph.stagger.at(moment),
            "placings": placings,
            "from_samples": self.samples[pair[0]],
            "to_samples": self.samples[pair[1]],
            "from_formula": targets[0].formula.later(delay),
            "to_formula": targets[1].formula.later(delay),
        }

    def step_uniforms(self, morph: Morph, tick: Tick) -> dict[str, object]:
        end = tick.later(tick.dt)
        hold = Hold(morph.strength.at(end), morph.stiffness.at(end), morph.exposure.at(end))
        return {"hold": hold, **self.goal_uniforms(morph, tick, tick.dt)}

    def _goals(self, points: Points, given: GoalUniforms) -> tuple[Array, Array]:
        probe, ends = points.probe(), []
        sides = (given["from_formula"], given["from_samples"]), (given["to_formula"], given["to_samples"])
        for (formula, samples), placing in zip(sides, given["placings"]):
            local = formula.at(self.stage.tick, replace(probe, position=samples["position"]))
            ends.append(local @ placing[:3, :3].T + placing[:3, 3])
        u = np.clip(
            given["progress"] * (1 + given["stagger"]) - given["stagger"] * np.asarray(probe.seed), 0, 1
        )[:, None]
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
