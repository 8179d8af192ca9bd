"""One plugin of each kind, which between them use what docs/plugins.md offers."""

import numpy as np

import kinescene as k


class Sampler(k.Effect):
    """Writes what each of the kernel's names gives into a channel."""

    class Params(k.EffectParams):
        count: k.Count = 200
        tint: k.PerPoint[k.Color] = k.Field({"by": "seed", "values": ["red", "blue"]}, "A gradient.")
        gain: k.Animated[k.Positive] = k.Field("1 + input('level')", "A formula.")

    def setup(self, stage):
        layout = {"position": 3, "velocity": 3, "near": 2, "touch": 4, "helpers": 4, "looked_up": 4}
        self.points = stage.points(self.params.count, layout)
        self.points.write(position=stage.random(np.arange(self.points.count), (0, 1, 2)) * 3 - (1.5, 0, 1.5))
        self.other = stage.points(4, {"position": 3, "age": 1, "lifetime": 1}, publish=False)
        self.other.write(position=np.eye(4)[:, :3], age=[0, 2, 0, 0], lifetime=1)
        self.grid = k.Grid(stage, self.points.count)
        self.picture = k.Texture(np.arange(24).reshape(2, 3, 4) / 24)
        self.move = stage.kernel(["move.glsl", "survey.glsl"])
        self.events = 0

    def on_event(self, name, time):
        self.events += 1

    def step(self, tick):
        self.grid.build(self.points, 0.8)
        self.move(
            self.points,
            times=tick.substeps(120),
            near=self.grid,
            other=self.other,
            tint=self.params.tint,
            columns=k.Constant(10),
            picture=self.picture,
            gain=self.params.gain.at(tick) + self.events,
        )

    def draw(self, view):
        view.points(self.points, color=self.params.tint, size=0.12, blend="alpha", sort=True, lit=True)
        view.mesh(k.Mesh.cube(), k.Material(color="teal"), position=(-2, 1, 0), transform=0.8)
        view.surface("row.glsl", k.Mesh.sphere(), None, instances=3, paint="stripes.glsl", other=self.other)
        view.vectors(self.points, "velocity", style="arrows")
        view.inset("corner.glsl", 2.0, picture=self.picture)


class Breeze(k.Force):
    shader = "breeze.glsl"

    class Params(k.ForceParams):
        strength: k.Animated[float] = k.Field(1, "Filled in by its name.")
        swirl: k.PerPoint[k.Vec3] = k.Field("vec3(p.z, 0, sin(t) - p.x)", "A formula of the point.")

    def setup(self, stage):
        self.map = k.Texture(np.arange(16).reshape(2, 2, 4) / 16)

    def uniforms(self, tick):
        weights = [(0.1, 0.2), (0.3, tick.time)]
        return {"map": self.map, "weights": weights, "turn": k.rotation_matrix((0, 30, 10)), "count": 2}


class Pillar(k.Collider):
    shader = "pillar.glsl"

    class Params(k.ColliderParams):
        position: k.Animated[k.Vec3] = k.Field([0, 0, 0], "A point on its axis.")
        radius: k.Positive = 0.4


class Level(k.Input):
    def update(self, tick):
        self.value = tick.time


class Warm(k.Post):
    def apply(self, picture, canvas):
        return canvas.filter("warm.glsl", picture=picture)
