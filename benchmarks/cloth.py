"""Cloth hung by its top edge."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pymunk

from harness import Result, race, start

DT, SIZE, SETTLING_STEPS = 1 / 60, 2.0, 120


def scene(side, backend="compute", space="2d"):
    cloth = {"type": "cloth", "resolution": side, "size": SIZE, "pins": ["top"]}
    return start(backend, space=space, forces=[{"type": "gravity"}], effects=[cloth])


def sag_of(run, side):
    return (-SIZE / 2 - run.read("cloth.position")[-side:, 1].mean()) / SIZE


class PymunkNet:
    """Pin joints across and down and nothing else, which is less work than ours."""

    def __init__(self, side, substeps, iterations, columns=None):
        self.substeps, self.space = substeps, pymunk.Space()
        self.space.gravity, self.space.iterations = (0, -9.8), iterations
        self.rows = []
        for row in range(side):
            bodies = [
                pymunk.Body(1, math.inf) if row else pymunk.Body(body_type=pymunk.Body.STATIC)
                for _ in range(columns or side)
            ]
            for column, body in enumerate(bodies):
                body.position = (column * SIZE / (side - 1), -row * SIZE / (side - 1))
            self.space.add(*bodies)
            if row:
                self.space.add(
                    *(pymunk.PinJoint(a, b) for a, b in [*zip(self.rows[-1], bodies), *pairwise(bodies)])
                )
            self.rows.append(bodies)

    def step(self):
        for _ in range(self.substeps):
            self.space.step(DT / self.substeps)

    def sag(self):
        return -np.mean([body.position.y for body in self.rows[-1]]) / SIZE - 1


@cache
def cheapest_settings(side):
    """For each iteration count, the fewest substeps that hold the sag under 1% from 1 s to 3 s.

    Every column hangs alike, so two stand in for all during the search.
    """
    settings = []
    for iterations in (1, 2, 3, 5, 10, 20, 40):
        for substeps in sorted({round(1.12**k) for k in range(5, 55)}):
            net = PymunkNet(side, substeps, iterations, columns=2)
            if all(net.step() or step < 60 or abs(net.sag()) < 0.01 for step in range(180)):
                settings.append((substeps, iterations))
                break
    return settings


class TaichiCloth:
    """Our passes, but free to scatter: each link is solved once, in place."""

    def __init__(self, rest, side):
        import taichi as ti

        ti.init(arch=ti.cpu, log_level=ti.ERROR)
        self.x, v = (ti.Vector.field(3, ti.f32, (side, side)) for _ in range(2))
        x, h, gap = self.x, DT / 8, SIZE / (side - 1)
        x.from_numpy(rest.reshape(side, side, 3))
        soft, smoothing = min(1 / (2 + 0.02 * (gap / h) ** 2), 0.08), -math.expm1(-60 * h)

        @ti.func
        def link(r, c, s, d):
            if r >= 0 and c >= 0 and s < side and d < side and s > 0:
                offset = x[s, d] - x[r, c]
                free = ti.cast(r > 0, ti.f32)
                pull = offset * (1 - gap / offset.norm()) / (1 + free)
                x[r, c], v[r, c] = x[r, c] + pull * free, v[r, c] + pull * free / h
                x[s, d], v[s, d] = x[s, d] - pull, v[s, d] - pull / h

        @ti.func
        def block(r, c):
            link(r, c, r, c + 1)
            link(r + 1, c, r + 1, c + 1)
            link(r, c, r + 1, c)
            link(r, c + 1, r + 1, c + 1)

        @ti.kernel
        def substep():
            for i, j in ti.ndrange(side // 2, side // 2):
                mean = (
                    v[2 * i, 2 * j] + v[2 * i + 1, 2 * j] + v[2 * i, 2 * j + 1] + v[2 * i + 1, 2 * j + 1]
                ) / 4
                for a, b in ti.static(ti.ndrange(2, 2)):
                    r, c = 2 * i + a, 2 * j + b
                    if r > 0:
                        v[r, c] += (mean - v[r, c]) * smoothing * (i > 0) + ti.Vector([0, -9.8 * h, 0])
                        x[r, c] += v[r, c] * h
                block(2 * i, 2 * j)
            for r, c in ti.ndrange((1, side), side):
                for a, b in ti.static(((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 2), (0, -2), (2, 0), (-2, 0))):
                    if 0 <= r + a < side and 0 <= c + b < side:
                        offset = x[r + a, c + b] - x[r, c]
                        v[r, c] += offset * (1 - gap * (a * a + b * b) ** 0.5 / offset.norm()) * soft / h
            for i, j in ti.ndrange(side // 2 + 1, side // 2 + 1):
                block(2 * i - 1, 2 * j - 1)
            for r, c in ti.ndrange((1, side), side):
                offset = x[0, c] - x[r, c]
                pull = offset * ti.max(1 - gap * r / offset.norm(), 0.0)
                x[r, c], v[r, c] = x[r, c] + pull, v[r, c] + pull / h

        self.substep = substep

    def step(self):
        for _ in range(8):
            self.substep()


def run():
    for side, target in ((64, 3), (128, 5)):
        ours = scene(side)
        nets = {f"{s} substeps × {i} iterations": PymunkNet(side, s, i) for s, i in cheapest_settings(side)}
        times = race(1, **{name: net.step for name, net in nets.items()})
        best = min(times, key=times.get)
        for _ in range(SETTLING_STEPS):
            ours.step()
            nets[best].step()
        ms = race(ours=ours.step, pymunk=nets[best].step)
        sags = sag_of(ours, side), nets[best].sag()
        assert max(map(abs, sags)) < 0.01, sags
        yield Result(
            f"{side}² cloth in 2D, step",
            f"pymunk, {best}",
            ms["ours"],
            ms["pymunk"],
            target,
            "sag {:.2%} and {:.2%}".format(*sags),
        )

    ours, fed_back, larger = scene(128, space="3d"), scene(128, "feedback", "3d"), scene(405, space="3d")
    peer = TaichiCloth(ours.read("cloth.position"), 128)
    ms = race(ours=ours.step, feedback=fed_back.step, larger=larger.step, taichi=peer.step)
    error = np.abs(peer.x.to_numpy().reshape(-1, 3) - ours.read("cloth.position")).max()
    assert error < 1e-3, f"Taichi computes something else: off by {error} m"
    memory = larger._simulation.nbytes / ours._simulation.nbytes
    yield Result("128² cloth, step", "the same solver in Taichi CPU", ms["ours"], ms["taichi"], 1)
    yield Result(
        "405² cloth, step",
        "itself at a tenth the size",
        ms["larger"],
        ms["ours"],
        1 / 13,
        f"{memory:.1f}× the memory",
    )
    yield Result("128² cloth, step, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)
