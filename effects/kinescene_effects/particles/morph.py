"""Spread points over figures, and move particles from one figure to the next."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from kinescene import Array, Points, Stage, Tick, rotation_matrix
from kinescene_effects.particles.params import Figure, Morph


def spread_over(figure: Figure, count: int, stage: Stage, size: Any = None) -> Array:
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

    def goal_uniforms(self, morph: Morph, tick: Tick, delay: float) -> dict[str, Any]:
        moment, last = tick.later(delay), len(morph.targets) - 1
        amount = min(max(morph.amount.at(moment), 0), last)
        pair = (int(amount), min(int(amount) + 1, last))
        values: dict[str, Any] = {
            "progress": amount % 1,
            "stagger": morph.stagger.at(moment),
            "placings": np.array([np.eye(4)] * 2),
        }
        for side, index, placing in zip(("from", "to"), pair, values["placings"]):
            target = morph.targets[index]
            placing[:3] = np.column_stack(
                [rotation_matrix(target.rotation.at(moment)), target.position.at(moment)]
            )
            values |= {f"{side}_samples": self.samples[index], f"{side}_formula": target.formula.later(delay)}
        return values

    def step_uniforms(self, morph: Morph, tick: Tick) -> dict[str, Any]:
        holding = {
            name: getattr(morph, name).at(tick.later(tick.dt))
            for name in ("strength", "stiffness", "exposure")
        }
        return self.goal_uniforms(morph, tick, tick.dt) | holding

    def _goals(self, points: Points, given: Any) -> tuple[Array, Array]:
        probe, ends = points.probe(), []
        for side, placing in zip(("from", "to"), given.placings):
            local = getattr(given, f"{side}_formula").at(
                self.stage.tick, replace(probe, position=getattr(given, f"{side}_samples")["position"])
            )
            ends.append(local @ placing[:3, :3].T + placing[:3, 3])
        u = np.clip(given.progress * (1 + given.stagger) - given.stagger * probe.seed, 0, 1)[:, None]
        return self.stage.world.confine(ends[0] + (ends[1] - ends[0]) * u), 4 * u * (1 - u)

    def _arrange_on_cpu(self, points: Points, jump: bool, **uniforms: Any) -> None:
        points["goal"] = self._goals(points, SimpleNamespace(**uniforms))[0]
        if jump:
            points["position"] = points["goal"]

    def move_on_cpu(self, points: Points, given: Any) -> None:
        """The twin of `morph` in shaders/particles/step.glsl."""
        world, tick = self.stage.world, self.stage.tick
        goal, on_the_way = self._goals(points, given)
        felt = 1 + (given.exposure - 1) * (1 - on_the_way) * given.strength
        rate = given.stiffness * given.strength * (1 - 0.6 * on_the_way)
        kick = world.kick(replace(points.probe(), velocity=points["sway"]), tick) * felt
        points["sway"] = (
            points["sway"] + kick - rate**2 * tick.dt * (points["position"] - points["goal"])
        ) / (1 + rate * tick.dt) ** 2
        points["velocity"] = points["sway"] + given.strength * (goal - points["goal"]) / tick.dt
        points["position"] += points["velocity"] * tick.dt
        points["goal"] = goal
