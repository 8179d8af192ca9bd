"""A dam of water that breaks in a box."""

import numpy as np
import taichi as ti

from harness import Result, plugin_of, race, start
from kinescene_effects.liquid.law import LISTED, SUBSTEPS_AN_INTERVAL

SPACING, TANK, FILL = 0.02, np.array([1.6, 1.5, 0.8]), np.array([1.0, 0.5, 0.8])
ROOM, LISTING = 64, LISTED[0] * SPACING


def scene(backend="compute", scale=1.0):
    walls = {"type": "box", "inside": True, "size": list(TANK * scale), "position": list(TANK * scale / 2)}
    fill = {"size": list(FILL * scale), "position": list(FILL * scale / 2)}
    water = {"type": "liquid", "spacing": SPACING, "fill": fill}
    return start(backend, forces=[{"type": "gravity"}], colliders=[walls], effects=[water])


def substeps_of(playing):
    effect = plugin_of(playing)
    return effect.stage.tick.substeps(effect.substep_rate(effect.stage.tick, 0))


class TaichiLiquid:
    """Our solver, from the state that ours has reached. It knows that its walls are a box, and has a dense grid."""

    def __init__(self, effect, substeps):
        ti.init(ti.cpu, log_level="error", offline_cache=False)
        law = effect.conditions.law(effect.substep_rate(effect.stage.tick, 0), 1 / 60 / substeps)
        count, h, reach, self.law, self.substeps = effect.drops.count, law.substep, law.reach, law, substeps
        x, v, away, ahead, push = (ti.Vector.field(3, ti.f32, count) for _ in range(5))
        slack, cover, foam, usual, strain, squeeze, churning = (ti.field(ti.f32, count) for _ in range(7))
        for field, name in (
            (x, "position"),
            (v, "velocity"),
            (away, "away"),
            (slack, "slack"),
            (cover, "cover"),
        ):
            field.from_numpy(effect.drops.read(name))
        usual.from_numpy(effect.solver.pressed.read("usual"))
        shape, tank = tuple(int(side / LISTING) + 3 for side in TANK), tuple(TANK)
        tally, members = ti.field(ti.i32, shape), ti.field(ti.i32, (*shape, 32))
        listed, lists = ti.field(ti.i32, count), ti.field(ti.i32, (count, ROOM))

        @ti.kernel
        def list_neighbours(seconds: ti.f32):
            tally.fill(0)
            for i in x:
                ahead[i] = x[i] + v[i] * seconds
                cell = ti.cast(ahead[i] / LISTING + 1, ti.i32)
                members[cell, ti.atomic_add(tally[cell], 1)] = i
            for i in x:
                found, own = 0, ti.cast(ahead[i] / LISTING + 1, ti.i32)
                for offset in ti.grouped(ti.ndrange((-1, 2), (-1, 2), (-1, 2))):
                    for k in range(tally[own + offset]):
                        j = members[own + offset, k]
                        if (ahead[j] - ahead[i]).norm_sqr() < LISTING**2 and j != i and found < ROOM:
                            lists[i, found] = j
                            found += 1
                listed[i] = found

        @ti.func
        def hold(i, axis: ti.template(), way, gap):
            rest = ti.math.clamp(1 - (gap / SPACING - 0.5) / law.wall_range, 0, 1)
            slope = 3 / law.wall_range
            added = law.wall_cover * (rest**3 + slope * ti.math.clamp(0.5 - gap / SPACING, 0, 0.5))
            cover[i] += added
            away[i][axis] += way * law.wall_cover * slope * rest * rest
            load = ti.max(ti.min((0.25 * SPACING - gap) / h, law.parting - way * v[i][axis]), 0)
            sliding = v[i]
            sliding[axis] = 0
            v[i] -= sliding * ti.min(0.5 * load / (sliding.norm() + 1e-15), 1)
            v[i][axis] += way * load
            drag = (2 * law.viscosity / SPACING + 0.003 * v[i].norm()) * h / SPACING
            v[i] /= 1 + drag * ti.min(added / law.wall_cover, 1)

        @ti.kernel
        def substep():
            for i in x:
                total = 1.0
                for k in range(listed[i]):
                    q = (x[lists[i, k]] - x[i]).norm() / reach
                    total += ti.max(1 - q, 0) ** 4 * (1 + 4 * q)
                squeeze[i] = total * law.share + cover[i] - 1
                loose = ti.min(squeeze[i], 0)
                tension = ti.math.clamp((usual[i] - loose) * law.memory, 0, law.most_tension)
                usual[i], strain[i] = loose + tension, ti.max(squeeze[i] - slack[i], 0) - tension
            for i in x:
                total, stirring = ti.Vector([0.0, 0.0, 0.0]), 0.0
                for k in range(listed[i]):
                    j = lists[i, k]
                    way, relative = (x[i] - x[j]) / reach, v[i] - v[j]
                    q = way.norm()
                    rest, opening = ti.max(1 - q, 0), relative.dot(way) / (q * q + 1e-3)
                    drag = law.shearing * ti.select(opening < 0, law.least_viscosity, law.viscosity) * opening
                    load = rest * (law.stiffness * (strain[i] + strain[j]) - drag) - law.cohesion * (q - 0.35)
                    total += way * (load * rest * rest)
                    stirring += rest**3 * relative.norm_sqr()
                push[i], churning[i] = total, stirring
            for i in x:
                v[i] += (push[i] + away[i] * ti.max(strain[i], 0) * law.wall_stiffness + [0, -9.8, 0]) * h
                cover[i], away[i] = 0, 0
                for axis in ti.static(range(3)):
                    place = x[i][axis] + v[i][axis] * h
                    if ti.min(place, tank[axis] - place) < (0.5 + law.wall_range) * SPACING:
                        hold(
                            i,
                            axis,
                            ti.select(2 * place < tank[axis], 1, -1),
                            ti.min(place, tank[axis] - place),
                        )
                x[i] += v[i] * h
                relaxing = (law.give * ti.max(squeeze[i], 0) - slack[i]) * law.relaxing
                slack[i] += ti.max(relaxing, -law.swelling * (0.03 + 2 * slack[i]))
                beating = ti.max(churning[i] * law.frothing - 1, 0) * ti.math.clamp(
                    0.3 - 10 * squeeze[i], 0, 1
                )
                foam[i] += ((1 - foam[i]) * ti.min(beating, 8) - foam[i]) * law.foam_rate

        self.x, self.list_neighbours, self.substep = x, list_neighbours, substep

    def step(self):
        intervals = -(-self.substeps // SUBSTEPS_AN_INTERVAL)
        for interval in np.array_split(range(self.substeps), intervals):
            self.list_neighbours(len(interval) * self.law.substep / 2)
            for _ in interval:
                self.substep()


def run():
    ours, fed_back, larger = scene(), scene("feedback"), scene(scale=10 ** (1 / 3))
    ours.step(2)
    peer = TaichiLiquid(plugin_of(ours), substeps_of(ours))
    ms = race(7, ours=ours.step, taichi=peer.step, feedback=fed_back.step)
    error = np.median(np.linalg.norm(peer.x.to_numpy() - ours.read("liquid.position"), axis=1))
    assert error < 0.2 * SPACING, f"Taichi computes something else: off by {error} m"
    state, held = plugin_of(ours).drops.nbytes / 50_000, ours._simulation.readout.nbytes / 50_000
    work, note = "50,000 liquid particles, step", f"{state:.0f} bytes of state each, {held:.0f} with scratch"
    yield Result(work, "the same solver in Taichi CPU", ms["ours"], ms["taichi"], 1, note)
    yield Result(f"{work}, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)
    ms = race(3, ours=ours.step, larger=larger.step)
    yield Result(
        "500,000 liquid particles, substep",
        "itself at a tenth the size",
        ms["larger"] / substeps_of(larger),
        ms["ours"] / substeps_of(ours),
        1 / 13,
        f"{larger._simulation.readout.nbytes / ours._simulation.readout.nbytes:.1f}× the memory",
    )
