"""Particles under a trigonometric field, gravity and drag, over a floor."""

import math

import numpy as np

from harness import Result, race, start
from kinescene.gpu.context import current_device, import_arcade

DT, DRAG, BOUNCE, FRICTION = 1 / 60, 0.5, 0.5, 0.3
KICK = -math.expm1(-DRAG * DT) / DRAG
MILLION = 2**20

# One step, in what GLSL and Godot's shading language have in common.
ADVANCE = f"""
void advance(inout vec3 p, inout vec3 v, float t) {{
    p += v * {DT / 2};
    vec3 change = (vec3(sin(p.y + t), -9.8, cos(2.0 * p.x)) - {DRAG} * v) * {KICK};
    v += change;
    p += v * {DT / 2};
    if (p.y < 0.0) {{
        float depth = -p.y;
        float closing = max(-v.y, 1e-12);
        float pressing = clamp(-change.y / {DT}, 0.0, closing * closing / (2.0 * depth));
        float impact = sqrt(max(closing * closing - 2.0 * pressing * depth, 0.0));
        float since = min(2.0 * depth / (closing + impact), {DT});
        v.y = max({BOUNCE} * impact - pressing * since, 0.0);
        p.y = max({BOUNCE} * impact - pressing * since / 2.0, 0.0) * since;
        float grip = min({FRICTION} * (closing + v.y) / max(length(v.xz), 1e-12), 1.0);
        vec3 lost = vec3(v.x, 0.0, v.z) * grip;
        p -= lost * min(depth / closing, {DT});
        v -= lost;
    }}
}}
"""


def scene(count, backend="compute", **look):
    return start(
        backend,
        camera={"position": [0, 3, 11], "target": [0, 3, 0]},
        forces=[
            {"type": "gravity"},
            {"type": "drag", "rate": DRAG},
            {"type": "field", "formula": "vec3(sin(p.y + t), 0, cos(2 * p.x))"},
        ],
        colliders=[{"type": "plane", "friction": FRICTION, "bounce": BOUNCE}],
        effects=[
            {
                "type": "particles",
                "count": count,
                "emitter": {"shape": "box", "size": [12, 6, 2], "position": [0, 3.01, 0], "spread": 3},
                **look,
            }
        ],
    )


class Peer:
    """Starts from Kinescene's own state, so that the two can be compared afterwards."""

    def __init__(self, position, velocity):
        self.steps = 0
        self.load(position, velocity)

    def step(self):
        self.advance((self.steps + 0.5) * DT)
        self.steps += 1


class Copy:
    """The GPU's own copy of as many bytes as the particles' state: the least that a step could cost."""

    def __init__(self, count):
        self.source, self.target = (
            current_device().buffer_texture(2 * count, "RGBA32F").buffer for _ in range(2)
        )
        self.source.upload(np.ones((2 * count, 4), np.float32))

    def step(self):
        self.target.copy_from(self.source, 0, self.source.nbytes)


class TunedNumPy(Peer):
    """One float32 array a component, changed in place, in blocks that stay in the cache."""

    BLOCK = 2**15

    def load(self, position, velocity):
        self.p, self.v = position.T.copy(), velocity.T.copy()
        self.scratch = np.empty((3, self.BLOCK), np.float32)

    def advance(self, t):
        a = self.scratch
        for first in range(0, self.p.shape[1], self.BLOCK):
            p, v = self.p[:, first : first + self.BLOCK], self.v[:, first : first + self.BLOCK]
            p += np.multiply(v, DT / 2, out=a)
            np.sin(np.add(p[1], t, out=a[0]), out=a[0])
            np.cos(np.multiply(p[0], 2, out=a[2]), out=a[2])
            a[1] = -9.8
            a *= KICK
            v *= 1 - DRAG * KICK
            v += a
            p += np.multiply(v, DT / 2, out=a)
            hit = np.flatnonzero(p[1] < 0)
            depth, closing, sliding = -p[1, hit], np.maximum(-v[1, hit], 1e-12), v[::2, hit]
            pressing = np.clip(
                (9.8 - DRAG * closing) * KICK / DT / (1 - DRAG * KICK), 0, closing**2 / (2 * depth)
            )
            impact = np.sqrt(np.maximum(closing**2 - 2 * pressing * depth, 0))
            since = np.minimum(2 * depth / (closing + impact), DT)
            v[1, hit] = rebound = np.maximum(BOUNCE * impact - pressing * since, 0)
            p[1, hit] = np.maximum(BOUNCE * impact - pressing * since / 2, 0) * since
            lost = sliding * np.minimum(
                FRICTION * (closing + rebound) / np.maximum(np.hypot(*sliding), 1e-12), 1
            )
            p[::2, hit] -= lost * np.minimum(depth / closing, DT)
            v[::2, hit] -= lost

    def positions(self):
        return self.p.T


class Taichi(Peer):
    def load(self, position, velocity):
        import taichi as ti

        ti.init(arch=ti.cpu, log_level=ti.ERROR)
        self.p, self.v = ps, vs = [ti.Vector.field(3, ti.f32, len(position)) for _ in range(2)]
        ps.from_numpy(position)
        vs.from_numpy(velocity)

        @ti.kernel
        def advance(t: ti.f32):
            for i in ps:
                p, v = ps[i] + vs[i] * DT / 2, vs[i]
                change = (ti.Vector([ti.sin(p.y + t), -9.8, ti.cos(2 * p.x)]) - DRAG * v) * KICK
                v += change
                p += v * DT / 2
                if p.y < 0:
                    depth, closing = -p.y, ti.max(-v.y, 1e-12)
                    pressing = ti.math.clamp(-change.y / DT, 0.0, closing**2 / (2 * depth))
                    impact = ti.sqrt(ti.max(closing**2 - 2 * pressing * depth, 0.0))
                    since = ti.min(2 * depth / (closing + impact), DT)
                    v.y = ti.max(BOUNCE * impact - pressing * since, 0.0)
                    p.y = ti.max(BOUNCE * impact - pressing * since / 2, 0.0) * since
                    grip = ti.min(FRICTION * (closing + v.y) / ti.max(v.xz.norm(), 1e-12), 1.0)
                    lost = ti.Vector([v.x, 0.0, v.z]) * grip
                    p -= lost * ti.min(depth / closing, DT)
                    v -= lost
                ps[i], vs[i] = p, v

        self.advance = advance

    def positions(self):
        return self.p.to_numpy()


class Feedback(Peer):
    """Transform feedback written by hand on `arcade.gl`, back and forth between two buffers."""

    SHADER = f"""#version 330
        uniform float time;
        in vec3 position, velocity;
        out vec3 next_position, next_velocity;
        {ADVANCE}
        void main() {{
            next_position = position;
            next_velocity = velocity;
            advance(next_position, next_velocity, time);
        }}"""

    def load(self, position, velocity):
        arcade = import_arcade()
        self.context = context = arcade.get_window().ctx
        self.program = context.program(vertex_shader=self.SHADER, varyings=["next_position", "next_velocity"])
        self.buffers = [context.buffer(data=np.hstack([position, velocity]).tobytes()) for _ in range(2)]
        self.geometries = [
            context.geometry(
                [arcade.gl.BufferDescription(buffer, "3f 3f", ["position", "velocity"])], mode=context.POINTS
            )
            for buffer in self.buffers
        ]

    def advance(self, t):
        self.program["time"] = t
        self.geometries[0].transform(self.program, self.buffers[1])
        self.buffers.reverse()
        self.geometries.reverse()

    def positions(self):
        return np.frombuffer(self.buffers[0].read(), np.float32).reshape(-1, 6)[:, :3]


def state_of(run):
    return run.read("particles.position"), run.read("particles.velocity")


def run():
    ours, fed_back, tenth = scene(MILLION), scene(MILLION, "feedback"), scene(MILLION // 10)
    state = state_of(ours)
    peers = {"numpy": TunedNumPy(*state), "taichi": Taichi(*state), "arcade.gl": Feedback(*state)}
    ms = race(
        ours=ours.step,
        feedback=fed_back.step,
        tenth=tenth.step,
        copy=Copy(MILLION).step,
        **{n: p.step for n, p in peers.items()},
    )
    for name, peer in peers.items():
        # A quantile, as rounding makes a few that just graze the floor bounce a step apart.
        error = np.quantile(np.abs(peer.positions() - ours.read("particles.position")), 0.9999)
        assert error < 1e-4, f"{name} computes something else: off by {error} m"
    work, sizes = "1M particles, step", [run._simulation.readout.nbytes for run in (ours, tenth, fed_back)]
    yield Result(work, "transform feedback by hand", ms["ours"], ms["arcade.gl"], 1)
    yield Result(work, "Taichi CPU", ms["ours"], ms["taichi"], None)
    yield Result(work, "tuned NumPy", ms["ours"], ms["numpy"], 1.1)
    yield Result(
        work,
        "copying the same bytes",
        ms["ours"],
        ms["copy"],
        None,
        f"{sizes[0] / MILLION:.0f} bytes a particle; {sizes[2] / MILLION:.0f} on feedback",
    )
    yield Result(
        work,
        "itself at a tenth the size",
        ms["ours"],
        ms["tenth"],
        1 / 13,
        f"{sizes[0] / sizes[1]:.1f}× the memory",
    )
    yield Result(f"{work}, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)
