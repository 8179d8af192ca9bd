"""Cloth hung by its top edge, and lying in a heap."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pymunk
import rapier3d

from harness import Result, race, start
from kinescene_effects.cloth.weave import share_out

DT, SIZE, SETTLING_STEPS = 1 / 60, 2.0, 120


def scene(side, backend="compute", space="2d"):
    cloth = {"type": "cloth", "resolution": side, "size": SIZE, "pins": ["top"]}
    return start(backend, space=space, forces=[{"type": "gravity"}], effects=[cloth])


def heap(side, backend, self_collision):
    """Dropped on its edge, and left until it lies in many layers."""
    cloth = {"type": "cloth", "resolution": side, "position": [0, 1.2, 0], "self_collision": self_collision}
    forces = [{"type": "gravity"}, {"type": "curl_noise", "strength": 1}]
    run = start(backend, forces=forces, colliders=[{"type": "plane"}], effects=[cloth])
    run.step(SETTLING_STEPS)
    return run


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


def stretch_of(positions, side):
    """The mean over the threads across and down; one that is slack counts as 0."""
    sheet = np.reshape(positions, (side, side, 3))
    lengths = np.concatenate([np.linalg.norm(np.diff(sheet, axis=axis), axis=2).ravel() for axis in (0, 1)])
    return np.maximum(lengths * (side - 1) / SIZE - 1, 0).mean()


class RapierHeap:
    """As thick as ours, with its default substeps and far stiffer threads than its default. A ripple buckles it."""

    def __init__(self, side):
        self.world, gap = rapier3d.PhysicsWorld(gravity=(0, -9.8, 0)), SIZE / (side - 1)
        self.world.add_collider(rapier3d.Collider.halfspace((0, 1, 0)))
        sheet = rapier3d.SoftBody.cloth((-1, 2.2, 0), (gap, 0, 0), (0, -gap, 0), side, side)
        places = np.array(sheet.positions)
        places[:, 2] += 0.02 * np.sin(5 * places[:, 1] + 2 * places[:, 0])
        material = rapier3d.SoftBodyMaterial(
            edge_softness=rapier3d.SpringCoefficients(500, 1), bend_softness=rapier3d.SpringCoefficients(2, 1)
        )
        sheet = sheet.set_positions(places).material(material).particle_radius(0.01)
        self.cloth = self.world.add_soft_body(sheet.self_contacts(True).can_sleep(False))
        for _ in range(SETTLING_STEPS):
            self.world.step()

    def positions(self):
        return self.world.soft_bodies[self.cloth].particle_positions


class TaichiCloth:
    """Our passes, but free to scatter: each link is solved once, in place."""

    SUBSTEPS = 12

    def __init__(self, rest, side):
        import taichi as ti

        ti.init(arch=ti.cpu, log_level=ti.ERROR)
        self.x, v, forced = (ti.Vector.field(3, ti.f32, (side, side)) for _ in range(3))
        x, h, gap = self.x, DT / self.SUBSTEPS, SIZE / (side - 1)
        x.from_numpy(rest.reshape(side, side, 3))
        usual = {"stretch": 0, "shear": 0.02, "bend": 0.02, "damping": 60, "can_fold": True}
        weave, braces, spans, _ = share_out((side, side), (SIZE, SIZE), h, **usual)
        smoothing, bend = weave.calming, weave.bend[0]

        def both_ways(spans):
            return [(way * rows, way * columns, share) for columns, rows, share in spans for way in (1, -1)]

        diagonals = both_ways([(1, 1, weave.shear), (1, -1, weave.shear)])
        braces, spans = both_ways(braces), both_ways(spans)

        @ti.func
        def pull_of(r, c, links: ti.template()):
            total = ti.Vector([0.0, 0.0, 0.0])
            for a, b, share in ti.static(links):
                if r + a < side and 0 <= c + b < side:
                    s = ti.max(r + a, 0)
                    offset = x[s, c + b] - x[r, c]
                    strain = 1 - gap * ti.sqrt((s - r) ** 2 + b * b) / offset.norm()
                    total += offset * share * (strain if ti.static(a * b) else ti.max(strain, 0.0))
            return total

        @ti.func
        def straightening(r, c):
            total = ti.Vector([0.0, 0.0, 0.0])
            for a, b, k in ti.static([(a, 1 - a, k) for a in (0, 1) for k in (-1, 0, 1)]):
                s, d = r + k * a, c + k * b
                if a <= s < side - a and b <= d < side - b:
                    total += (x[s - a, d - b] - 2 * x[s, d] + x[s + a, d + b]) * (2 - 3 * k * k)
            return total * bend

        @ti.func
        def move(r, c, shift):
            x[r, c], v[r, c] = x[r, c] + shift, v[r, c] + shift / h

        @ti.func
        def link(r, c, s, d, share):
            if r >= 0 and c >= 0 and s < side and d < side and s > 0:
                offset = x[s, d] - x[r, c]
                free = ti.cast(r > 0, ti.f32)
                pull = offset * (1 - gap / offset.norm()) * share / (1 + free)
                x[r, c], v[r, c] = x[r, c] + pull * free, v[r, c] + pull * free / h
                x[s, d], v[s, d] = x[s, d] - pull, v[s, d] - pull / h

        @ti.func
        def block(r, c, share):
            link(r, c, r, c + 1, share)
            link(r + 1, c, r + 1, c + 1, share)
            link(r, c, r + 1, c, share)
            link(r, c + 1, r + 1, c + 1, share)

        @ti.kernel
        def substep():
            for r, c in ti.ndrange((1, side), side):
                forced[r, c] = (
                    pull_of(r, c, diagonals) + straightening(r, c) + ti.Vector([0, -9.8 * h * h, 0])
                )
            for i, j in ti.ndrange(side // 2, side // 2):
                mean = (
                    v[2 * i, 2 * j] + v[2 * i + 1, 2 * j] + v[2 * i, 2 * j + 1] + v[2 * i + 1, 2 * j + 1]
                ) / 4
                for a, b in ti.static(ti.ndrange(2, 2)):
                    r, c = 2 * i + a, 2 * j + b
                    if r > 0:
                        v[r, c] += (mean - v[r, c]) * smoothing * (i > 0)
                        x[r, c] += v[r, c] * h
                block(2 * i, 2 * j, 1.0)
                for a, b in ti.static(ti.ndrange(2, 2)):
                    move(2 * i + a, 2 * j + b, forced[2 * i + a, 2 * j + b])
            for i, j in ti.ndrange(side // 2 + 1, side // 2 + 1):
                block(2 * i - 1, 2 * j - 1, 1.0)
            for r, c in ti.ndrange((1, side), side):
                offset = x[0, c] - x[r, c]
                move(r, c, offset * ti.max(1 - gap * r / offset.norm(), 0.0))
            for r, c in ti.ndrange((1, side), side):
                forced[r, c] = pull_of(r, c, braces)
            for i, j in ti.ndrange(side // 2, side // 2):
                block(2 * i, 2 * j, 0.5)
                for a, b in ti.static(ti.ndrange(2, 2)):
                    move(2 * i + a, 2 * j + b, forced[2 * i + a, 2 * j + b])
            for r, c in ti.ndrange((1, side), side):
                forced[r, c] = pull_of(r, c, spans)
            for r, c in ti.ndrange((1, side), side):
                move(r, c, forced[r, c])

        self.substep = substep

    def step(self):
        for _ in range(self.SUBSTEPS):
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
    memory = larger._simulation.readout.nbytes / ours._simulation.readout.nbytes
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

    for backend in ("compute", "feedback"):
        ms = race(layered=heap(128, backend, True).step, plain=heap(128, backend, False).step)
        work = f"128² cloth in a heap, with self-collision, step, {backend}"
        yield Result(work, "itself without", ms["layered"], ms["plain"], 1 / 3)

    ours, peer = heap(64, "compute", True), RapierHeap(64)
    ms = race(ours=ours.step, rapier=peer.world.step)
    stretches = stretch_of(ours.read("cloth.position"), 64), stretch_of(peer.positions(), 64)
    assert stretches[0] <= stretches[1], f"ours stretches more, so the race is not fair: {stretches}"
    note = "mean stretch {:.2%} and {:.2%}".format(*stretches)
    yield Result(
        "64² cloth in a heap, with self-collision, step", "Rapier", ms["ours"], ms["rapier"], 2, note
    )

    ms = race(larger=heap(202, "compute", True).step, smaller=heap(64, "compute", True).step)
    yield Result(
        "202² cloth with self-collision, step",
        "itself at a tenth the size",
        ms["larger"],
        ms["smaller"],
        1 / 13,
    )
