"""The NumPy twins of the kernels that begin and end the grains' step, and of an interval between them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinescene import Constant, Points, Stage, length
from kinescene_effects.particles.grains.cpu_pairs import Pairs
from kinescene_effects.particles.grains.cpu_walls import Walls
from kinescene_effects.particles.grains.law import NEWBORN, GrainLaw
from kinescene_effects.particles.life import (
    fragile_slots,
    knock_between,
    live_through,
    take_knock,
    tell_of_birth_step,
)


def load(stage: Stage, motion: Points, pool: Points, grain_law: GrainLaw) -> None:
    tick, start, lives = stage.tick, pool.probe(), pool.alive()[:, None]
    middle = replace(
        start, position=start.position + start.velocity * (tick.dt / 2), age=start.age + tick.dt / 2
    )
    motion.write(position=start.position, age=start.age, lifetime=pool["lifetime"])
    motion["velocity"] = motion["unhindered"] = start.velocity * lives
    motion["push"] = stage.world.kick(middle, tick) * lives / tick.dt
    newborn = np.flatnonzero(pool["has_moved"] == 0)
    nudge = stage.world.confine(stage.random(newborn, (40, 41, 42)) - 0.5) * (0.004 * grain_law.radius)
    motion["position"][newborn] += nudge
    motion["crowd"][newborn] = NEWBORN


def finish(
    stage: Stage, pool: Points, grains: Points, fragile_count: Constant, fragile_spans: list[tuple[int, int]]
) -> None:
    dt, p = stage.tick.dt, {name: pool[name] for name in pool.channels}
    was, is_fragile = {name: p[name].copy("K") for name in p}, fragile_slots(pool.count, fragile_spans)
    position = np.where(pool.alive()[:, None], grains["position"], p["position"])
    pool.write(position=position, velocity=grains["velocity"], has_moved=1)
    knock = np.minimum(
        knock_between(grains["unhindered"], p["velocity"]),
        length(was["velocity"] + grains["push"] * dt - p["velocity"]),
    )
    live_through(stage, p, was["position"], was["velocity"], dt, is_fragile)
    take_knock(p, knock, is_fragile)
    if "died" in p:
        tell_of_birth_step(p, was, dt)


class CpuIntervals:
    def __init__(self, stage: Stage, motion: Points) -> None:
        self.stage, self.motion, self.pairs = stage, motion, Pairs()
        self.tally = stage.points(1, {"overlaps": 1}, publish=False)

    def take(self, substeps: int, law: GrainLaw, early: float, *, heeds_knocks: bool) -> Iterator[object]:
        motion, position, velocity = self.motion, self.motion["position"], self.motion["velocity"]
        living = np.flatnonzero(motion.alive() & np.isfinite(position + velocity).all(axis=1))
        self.pairs.renew(motion, living, law)
        self.tally.write(overlaps=self.pairs.most_overlaps)
        walls = Walls(self.stage, motion, living, law, early)
        for number in range(substeps):
            pushes, slips = self.pairs.pushes(motion, law)
            change = (motion["push"] + pushes) * np.float32(law.substep)
            motion["unhindered"] += change
            wanted = velocity + change
            walls.hold(motion, wanted, slips, number)
            velocity[...] = wanted
            position += velocity * law.substep
            yield None
