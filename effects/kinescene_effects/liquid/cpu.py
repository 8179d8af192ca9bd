"""The NumPy twins of the kernels in shaders/liquid."""

import numpy as np

from kinescene import Array, Points, Probe, Stage, limited
from kinescene_effects.liquid.cpu_walls import meet_walls
from kinescene_effects.liquid.law import LiquidLaw, weight_at

_NOWHERE, _SYRUP = np.inf, 1e-4


class Pairs:
    """Each two neighbours once, in place of the lists."""

    def renew(self, places: Array, reach: float) -> None:
        from scipy.spatial import KDTree

        living = np.flatnonzero(np.isfinite(places).all(axis=1))
        found = living[KDTree(places[living]).query_pairs(reach, output_type="ndarray")]
        self.one, self.other, self.count = found[:, 0].copy(), found[:, 1].copy(), len(places)

    def apart(self, vectors: Array) -> Array:
        """A row for each axis, which is the quickest way to gather."""
        return np.array([column.take(self.one) - column.take(self.other) for column in vectors.T])

    def summed(self, at_one: Array, at_other: Array) -> Array:
        return np.bincount(self.one, at_one, self.count) + np.bincount(self.other, at_other, self.count)

    def weights(self, places: Array, reach: float) -> Array:
        return weight_at(np.sqrt((self.apart(places) ** 2).sum(axis=0)) / reach)


def feel(stage: Stage, drops: Points) -> None:
    tick, start = stage.tick, drops.probe()
    position, age = start.position + start.velocity * (tick.dt / 2), start.age + tick.dt / 2
    kick = stage.world.kick(Probe(position, start.velocity, age, start.seed, start.life), tick)
    drops.write(push=np.nan_to_num(kick, posinf=0, neginf=0) / tick.dt, clearance=-1)


def ahead(stage: Stage, points: Points, drops: Points, seconds: float, hides_dead: bool) -> None:
    places = np.where(
        drops.alive()[:, None] | (not hides_dead), drops["position"] + drops["velocity"] * seconds, _NOWHERE
    )
    points.write(position=places, is_new=drops["is_new"])


def squeeze(
    stage: Stage, pressed: Points, drops: Points, places: Points, lists: Pairs, law: LiquidLaw
) -> None:
    weights = lists.weights(places["position"], law.reach)
    squeezed = (1 + lists.summed(weights, weights)) * law.share + drops["cover"] - 1
    loose = np.minimum(squeezed, 0)
    tension = np.clip((pressed["usual"] - loose) * law.memory * (1 - drops["is_new"]), 0, law.most_tension)
    strain = np.maximum(squeezed - drops["slack"], 0) - tension
    pressed.write(position=places["position"], strain=strain, squeeze=squeezed, usual=loose + tension)


def admit(stage: Stage, drops: Points, pressed: Points, ahead: Points, lists: Pairs, law: LiquidLaw) -> None:
    weights, is_new = lists.weights(pressed["position"], law.reach), ahead["is_new"]
    brought = lists.summed(weights * is_new[lists.other], weights * is_new[lists.one]) * law.share
    strain = np.maximum(pressed["strain"], 0)
    drops["slack"] += np.where(drops["is_new"] > 0, strain, np.minimum(strain, brought))


def push(stage: Stage, loads: Points, drops: Points, pressed: Points, lists: Pairs, law: LiquidLaw) -> None:
    way, relative = lists.apart(pressed["position"]) / law.reach, lists.apart(drops["velocity"])
    squared, strain = (way * way).sum(axis=0), pressed["strain"]
    rest = np.maximum(1 - (q := np.sqrt(squared)), 0)
    heaviness: Array | float = 1.0
    opening = (relative * way).sum(axis=0) / (squared + 1e-3)
    viscosity, least = law.viscosity, law.least_viscosity * (opening < 0)
    is_unlike: Array | float = 0.0
    if "heaviness" in drops.channels:
        heaviness, ends = drops["heaviness"][:, None], np.array([lists.one, lists.other])
        weights, own = drops["heaviness"][ends], drops["viscosity"][ends]
        viscosity = 2 * own[0] * own[1] / np.maximum(own[0] + own[1], 1e-30)
        least *= weights.min(axis=0)
        is_unlike = (weights[0] != weights[1]) | (own[0] != own[1])
    pressure = law.stiffness * (strain.take(lists.one) + strain.take(lists.other))
    drag = law.shearing * np.maximum(viscosity, least) * opening
    cohesion = law.cohesion * (1 - 0.5 * is_unlike) * rest * rest * (q - 0.35)
    slope = rest * rest * rest
    load, churning = (
        slope * (pressure * (1 + law.aversion * is_unlike) - drag) - cohesion,
        slope * (relative**2).sum(axis=0),
    )
    sums = np.column_stack([lists.summed(part, -part) for part in way * load])
    loads.write(acceleration=sums / heaviness, churning=lists.summed(churning, churning))


def move(stage: Stage, drops: Points, loads: Points, pressed: Points, early: float, law: LiquidLaw) -> None:
    """Its `early` is from the start of this very substep."""
    h, lives, slack = law.substep, drops.alive(), drops["slack"]
    squeezed = pressed["squeeze"]
    pressing = np.maximum(pressed["strain"], 0) * law.wall_stiffness
    from_walls = (
        drops["away"] * (pressing / (drops["heaviness"] if "heaviness" in drops.channels else 1))[:, None]
    )
    is_free = drops["age"] >= drops["held"]
    acceleration = (drops["push"] + loads["acceleration"] + from_walls) * is_free[:, None]
    velocity = limited(drops["velocity"] + acceleration * h, law.top_speed)
    drops["velocity"] = velocity * lives[:, None]
    meet_walls(stage, drops, law, early - h)
    drops["position"] += drops["velocity"] * h
    relaxing = (law.give * np.maximum(squeezed, 0) - slack) * law.relaxing
    slack += np.maximum(relaxing, -law.swelling * (0.03 + 2 * slack))
    beating = np.maximum(loads["churning"] * law.frothing - 1, 0) * np.clip(0.3 - 10 * squeezed, 0, 1)
    viscosity = drops["viscosity"] / drops["heaviness"] if "heaviness" in drops.channels else law.viscosity
    beating = np.minimum(beating, 8) / (1 + viscosity / _SYRUP)
    drops["foam"] += ((1 - drops["foam"]) * beating - drops["foam"]) * law.foam_rate
    drops.write(age=drops["age"] + h * lives, is_new=0)
