"""Flocks at 19 neighbours a member."""

import math

import numba
import numpy as np

from harness import Result, race, start

DT, SLOWEST, FASTEST = 1 / 60, 1.0, 4.0


def half_side(count):
    return (count * 4 / 3 * math.pi / 19) ** (1 / 3) / 2


def scene(count, backend="compute", neighbors="grid"):
    half = half_side(count)
    bounds = {"min": [-half] * 3, "max": [half] * 3}
    return start(
        backend,
        effects=[
            {"type": "boids", "count": count, "bounds": bounds, "edges": "wrap", "neighbors": neighbors}
        ],
    )


@numba.njit(parallel=True, fastmath=True)
def numba_step(position, velocity, half):
    """The default rules over a counting-sorted grid, reading sorted copies in runs of three cells."""
    f = np.float32
    count, side = len(position), int(2 * half) + 3
    cells = (position + f(half + 1)).astype(np.int32)
    keys = cells[:, 0] + side * (cells[:, 1] + side * cells[:, 2])
    starts = np.zeros(side**3 + 1, np.int32)
    for key in keys:
        starts[key + 1] += 1
    starts = np.cumsum(starts)
    turns, order = starts.copy(), np.empty(count, np.int32)
    for i in range(count):
        order[turns[keys[i]]] = i
        turns[keys[i]] += 1
    p, v = position[order], velocity[order]
    view = f(math.cos(math.radians(150)))
    for i in numba.prange(count):
        x, y, z, vx, vy, vz = p[i, 0], p[i, 1], p[i, 2], v[i, 0], v[i, 1], v[i, 2]
        per_speed = f(1) / np.sqrt(vx * vx + vy * vy + vz * vz)
        ax = ay = az = px = py = pz = total = f(0)
        for row in range(9):
            key = keys[order[i]] + side * (row % 3 - 1 + side * (row // 3 - 1))
            for j in range(starts[key - 1], starts[key + 2]):
                dx, dy, dz = p[j, 0] - x, p[j, 1] - y, p[j, 2] - z
                squared = dx * dx + dy * dy + dz * dz
                if f(1e-12) < squared < f(1):
                    gap = np.sqrt(squared)
                    push = max(f(1) - f(2) * gap, f(0)) ** 2 / gap
                    facing = (dx * vx + dy * vy + dz * vz) * per_speed / gap
                    weight = (f(1) - gap) * min(max((facing - view) * f(10) + f(1), f(0)), f(1))
                    ax, ay, az = ax - dx * push, ay - dy * push, az - dz * push
                    px += weight * (f(3) * (v[j, 0] - vx) + f(2 * FASTEST) * dx)
                    py += weight * (f(3) * (v[j, 1] - vy) + f(2 * FASTEST) * dy)
                    pz += weight * (f(3) * (v[j, 2] - vz) + f(2 * FASTEST) * dz)
                    total += weight
        away, pull = 6 * FASTEST * DT / max(np.sqrt(ax * ax + ay * ay + az * az), 1), DT / (total + 0.1)
        wanted = (vx + ax * away + px * pull, vy + ay * away + py * pull, vz + az * away + pz * pull)
        speed = np.sqrt(wanted[0] ** 2 + wanted[1] ** 2 + wanted[2] ** 2)
        for axis in range(3):
            new = wanted[axis] / speed * min(max(speed, SLOWEST), FASTEST)
            velocity[order[i], axis] = new
            moved = p[i, axis] + (v[i, axis] + new) * DT / 2
            position[order[i], axis] = moved - 2 * half * np.floor((moved + half) / (2 * half))


def run():
    grid, fed_back = scene(16_384), scene(16_384, "feedback")
    ms = race(3, grid=grid.step, feedback=fed_back.step, pairs=scene(16_384, "feedback", "all").step)
    yield Result("16k boids, step", "all pairs by transform feedback", ms["grid"], ms["pairs"], 30)
    yield Result(
        "16k boids, step, feedback", "all pairs by transform feedback", ms["feedback"], ms["pairs"], 30
    )

    count = 65_536
    ours, tenth, fed_back = scene(count), scene(count // 10), scene(count, "feedback")
    position, velocity = ours.read("boids.position"), ours.read("boids.velocity")
    ms = race(
        ours=ours.step,
        tenth=tenth.step,
        feedback=fed_back.step,
        numba=lambda: numba_step(position, velocity, half_side(count)),
    )
    error = np.quantile(np.abs(position - ours.read("boids.position")), 0.99)
    assert error < 1e-3, f"Numba computes something else: off by {error} m"
    work, memory = (
        "65k boids, step with sorting",
        ours._simulation.readout.nbytes / tenth._simulation.readout.nbytes,
    )
    yield Result(work, "parallel Numba, sorted grid", ms["ours"], ms["numba"], 1)
    yield Result(
        work, "itself at a tenth the size", ms["ours"], ms["tenth"], 1 / 13, f"{memory:.1f}× the memory"
    )
    yield Result(f"{work}, feedback", "compute", ms["feedback"], ms["ours"], 1 / 3)
