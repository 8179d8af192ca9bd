"""Gray-Scott reaction-diffusion: u + 2v → 3v, with u fed in and v taken away."""

import numpy as np

from kinescene import Animated, Color, Effect, EffectParams, Field, Fraction


class Reaction(Effect):
    """Two chemicals that grow coral, spots or mazes."""

    class Params(EffectParams):
        rows: int = Field(216, "Cells from the bottom of the frame to the top.", ge=8, le=2160)
        seeds: int = Field(14, "Drops of v at the start.", ge=1, le=1000)
        feed: Animated[Fraction] = Field(0.0545, "How fast u is fed in.")
        kill: Animated[Fraction] = Field(0.062, "How much faster than that v is taken away.")
        pace: int = Field(12, "Rounds of the reaction in each step.", ge=1, le=100, live=True)
        young: Animated[Color] = Field("#ffb46b", "The colour at the middle of the frame.")
        old: Animated[Color] = Field("#e2436b", "And at its edges.")

    def setup(self, stage):
        rows = self.params.rows
        self.dish = stage.cells((rows * 16 // 9, rows), {"u": 1, "v": 1}, size=16, edges="wrap")
        cells, v = self.dish.read("position")[:, :2], 0
        for drop in (stage.random(np.arange(self.params.seeds), (0, 1)) - 0.5) * (14, 8):
            v = np.maximum(v, np.hypot(*(cells - drop).T) < 4 * self.dish.spacing[0])
        self.dish.write(u=1 - v / 2, v=v / 2)
        self.react = stage.kernel("react.glsl", cpu=react_on_cpu)

    def step(self, tick):
        params = self.params
        self.react(self.dish, times=params.pace, feed=params.feed.at(tick), kill=params.kill.at(tick))

    def draw(self, view):
        young, old = self.params.young.at(view.tick), self.params.old.at(view.tick)
        view.cells(self.dish, shader="relief.glsl", background=True, young=young, old=old)


def react_on_cpu(dish, feed, kill):
    def laplacian(name):
        return sum(dish.neighbor(name, way) for way in ((1, 0), (-1, 0), (0, 1), (0, -1))) - 4 * dish[name]

    u, v = dish["u"], dish["v"]
    reacted = u * v * v
    dish.write(
        u=u + 0.2 * laplacian("u") - reacted + feed * (1 - u),
        v=v + 0.1 * laplacian("v") + reacted - (feed + kill) * v,
    )
