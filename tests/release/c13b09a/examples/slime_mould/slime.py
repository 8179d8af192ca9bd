"""Physarum, after Jones (2010): agents follow a trail, and lay it as they go."""

import math

import numpy as np

from kinescene import Animated, Count, Effect, EffectParams, Field, Positive, Struct


class Senses(Struct):
    reach: float
    angle: float
    liking: float
    stride: float


class Slime(Effect):
    """A slime mould that grows a network of veins."""

    class Params(EffectParams):
        count: Count = Field(150_000, "Agents.")
        reach: Animated[Positive] = Field(0.12, "How far ahead they smell, metres.")
        angle: Animated[float] = Field(22, "How far to each side, degrees.")
        speed: Animated[float] = Field(1.5, "Metres a second.")
        liking: Animated[Positive] = Field(3, "The scent that they seek. The average is 1.")

    def setup(self, stage):
        self.stage = stage
        self.trail = stage.cells((640, 360), {"scent": 1}, size=16, edges="wrap", publish=["scent"])
        self.agents = stage.points(self.params.count, {"position": 3, "heading": 1})
        random = stage.random(np.arange(self.params.count), (0, 1, 2))
        self.agents.write(position=(random - 0.5) * (16, 9, 0), heading=math.tau * random[:, 2])
        self.crawl = stage.kernel("crawl.glsl", cpu=self.crawl_on_cpu)
        self.spread = stage.kernel("spread.glsl", cpu=spread_on_cpu)

    def step(self, tick):
        p, angle = self.params, math.radians(self.params.angle.at(tick))
        senses = Senses(p.reach.at(tick), angle, p.liking.at(tick), p.speed.at(tick) * tick.dt)
        self.crawl(self.agents, trail=self.trail, senses=senses)
        self.stage.deposit(self.agents, None, self.trail, "scent", scale=0.1 * self.trail.count / p.count)
        self.spread(self.trail)

    def draw(self, view):
        colors = ["#03040c", "#173a5e", "#2f9c95", "#ffd37a", "#fff6e6"]
        view.cells(self.trail, "scent", colors=colors, levels=(0, 8), background=True)

    def crawl_on_cpu(self, agents, trail, senses):
        position, heading = agents["position"], agents["heading"]
        noses = (position + senses.reach * ahead(heading + side * senses.angle) for side in (-1, 0, 1))
        right, front, left = (-abs(trail.sample("scent", nose) - senses.liking) for nose in noses)
        wobble = self.stage.random(np.arange(agents.count), 2 + self.stage.tick.step % 200) - 0.5
        heading += senses.angle * (np.sign(left - right) * (front < np.maximum(left, right)) + wobble)
        position += senses.stride * ahead(heading)
        position[:, :2] = (position[:, :2] + (8, 4.5)) % (16, 9) - (8, 4.5)


def ahead(heading):
    return np.column_stack([np.cos(heading), np.sin(heading), 0 * heading])


def spread_on_cpu(trail):
    beside = sum(trail.neighbor("scent", way) for way in ((1, 0), (-1, 0), (0, 1), (0, -1)))
    trail["scent"] = 0.9 * (0.6 * trail["scent"] + 0.1 * beside)
