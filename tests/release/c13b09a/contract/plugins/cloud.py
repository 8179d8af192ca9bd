"""Cell grids, sums, structs, following, volumes, depth in a post step, and an input that is recorded."""

import random

import numpy as np

import kinescene as k


class Spring(k.Struct):
    stiffness: float
    anchor: tuple[float, float, float]


class Cloud(k.Effect):
    class Params(k.EffectParams):
        follow: k.Follow | None = None

    def setup(self, stage):
        self.stage, self.beats = stage, 0
        self.points = stage.points(24, {"position": 3, "team": 1, "back": 3, "sensed": 4, "turn": 4})
        self.points.write(team=np.arange(24) % 3)
        self.air = stage.cells((6, 5, 4), {"heat": 1}, center=(0, 1, 0), size=3, edges="wrap")
        self.totals = stage.points(3, {"sum": 3})
        self.carry, self.cool = stage.kernel("carry.glsl"), stage.kernel("cool.glsl")

    def on_events(self, events):
        self.beats += sum(event.scale for event in events)

    def step(self, tick):
        frames = self.stage.frames
        carried = self.carry.on(
            self.points,
            frames=frames,
            frame=frames.number(self.params.follow),
            air=self.air,
            spring=Spring(stiffness=1 + self.beats, anchor=(0.0, 0.1, 0.0)),
        )
        self.stage.repeat(2, carried, self.cool.on(self.air))
        self.stage.deposit(self.points, None, self.air, "heat", scale=4 * tick.dt)
        self.stage.total(self.points, "position", self.totals, "sum", key="team")

    def draw(self, view):
        view.meshes(self.points, k.Mesh.cube(), size=0.15, color="gold")
        view.volume(self.air, "glow.glsl")
        view.cells(self.air, "heat", colors=["navy", "teal"], background=True)


class Mist(k.Post):
    def apply_to_solids(self, picture, canvas):
        return canvas.filter("mist.glsl", picture=picture, depth=canvas.depth)


class Dice(k.Input):
    class Params(k.InputParams):
        def event_names(self):
            return ["six"]

    def setup(self, stage):
        self.stage = stage

    def update(self, tick):
        self.value = random.random()
        if self.value > 5 / 6:
            self.stage.fire("six", position=(self.value, 2, 0))
