"""Work out from the scene how many particles a liquid has, and how deep it lies and how far it falls."""

import math
from typing import Any

import numpy as np

from kinescene import Animated, Array, Collider, Stage, Tick, length
from kinescene_effects.forces import Gravity
from kinescene_effects.liquid.fills import Shape
from kinescene_effects.liquid.law import Conditions
from kinescene_effects.liquid.params import MOST_PARTICLES, LiquidParams

_POURED = (20_000, 5_000)
_BYTES, _MORE_IF_TOUCHED = 800, 750  # A particle, as the budget counts them.
_FURTHEST_FALL = 20  # Depths. A floor further off than this is taken to have nothing to do with it.
_EARTH = 9.8


def require_room(params: LiquidParams, stage: Stage, shapes: list[Shape], laid: int = 0) -> None:
    """Before the fills are laid out their count is a guess. Afterward, it may turn out over the limit."""

    def filled_at(coarseness: float) -> float:
        return sum(shape.rough_count(width * coarseness) for shape in shapes)

    axes, width = 2 if stage.is_2d else 3, params.width(stage.is_2d)
    most = min(stage.room / (_BYTES + _MORE_IF_TOUCHED * stage.is_touched), MOST_PARTICLES)
    limit = f"{MOST_PARTICLES:,} are the most" if most == MOST_PARTICLES else "they exceed the memory budget"
    filled, poured = max(filled_at(1), laid), capacity_of(params, stage.is_2d, 0)
    if poured > most:
        raise params.error("count", f"{poured:,} particles exceed the memory budget; {most:,.0f} would fit")
    room = most - poured * (not params.count)
    if filled > room:
        coarseness = (1.1 * filled / max(room, 1)) ** (1 / axes)
        while filled_at(coarseness) > max(room / 1.05, len(shapes)):  # A sheet thins out more slowly.
            coarseness *= 1.05
        finest = params.spacing * coarseness
        unit = 10 ** (math.floor(math.log10(finest)) - 1)
        advice = f"{math.ceil(finest / unit) * unit:.2g} would fit"
        raise params.error("spacing", f"this makes about {filled:,.0f} particles, and {limit}; {advice}")


def capacity_of(params: LiquidParams, is_2d: bool, filled: int) -> int:
    if not params.spouts():
        return filled
    if params.count and params.thinning == 1 and filled > params.count:
        raise params.error("count", f"its fills alone take {filled:,} particles")
    wanted = math.ceil((params.count or _POURED[is_2d]) * params.thinning)
    return min(max(wanted, filled) if params.count else filled + wanted, MOST_PARTICLES)


def gravity_on(stage: Stage, tick: Tick) -> float:
    """Other forces cannot be asked, so with any of them it is at least the Earth's."""
    pulls = [
        force.params.value.at(tick.in_scene()) for force in stage.world.forces if isinstance(force, Gravity)
    ]
    return max(
        float(length(np.sum(pulls or [(0, 0, 0)], axis=0))), _EARTH * (len(pulls) < len(stage.world.forces))
    )


def conditions_of(params: LiquidParams, stage: Stage, places: Array, speeds: Array, count: int) -> Conditions:
    tick, width, spouts = stage.tick, params.width(stage.is_2d), params.spouts()
    # It is taken to lie as deep as its fills are high, or if it pours, half as deep as a cube of all of it.
    depth = width * count ** (1 / 2 if stage.is_2d else 1 / 3) / 2 * bool(spouts)
    depth = max(depth, np.ptp(places[:, 1]) + width if len(places) else 0.0, 4 * width)
    top = max([places[:, 1].max(initial=-np.inf), *(spout.position.at(tick)[1] for spout in spouts)])
    fall = top - min((_lowest(collider, tick) for collider in stage.world.colliders), default=top)
    launches = [
        max(map(abs, spout.speed))
        + spout.spread.at(tick)
        + math.hypot(*(spout.velocity.shared(tick) or (0,)))
        for spout in spouts
    ]
    makeups = np.array([params.makeup_of(source) for source in params.sources()]) / params.density
    return Conditions(
        width,
        stage.is_2d,
        float(depth),
        float(min(fall, _FURTHEST_FALL * depth)),
        float(max([speeds.max(initial=0), *launches])),
        float(makeups[:, 0].min()),
        float(makeups[:, 0].max()),
        float(makeups[0, 1]),
        float((makeups[:, 1] / makeups[:, 0]).max()),
    )


def _lowest(collider: Collider, tick: Tick) -> float:
    """The lowest that liquid may lie on it, or infinity."""
    solids = collider.solids(tick)
    if not solids:  # Such as the inside of a sphere.
        position: Any = getattr(collider.params, "position", None)
        radius: Any = getattr(collider.params, "radius", None)
        is_round = isinstance(position, Animated) and isinstance(radius, Animated)
        return position.at(tick)[1] - radius.at(tick) if is_round else np.inf
    tops = [
        solid.center[1] + np.abs(solid.turn[1]) @ solid.size / 2 * {"plane": 0, "mesh": -1}.get(solid.kind, 1)
        for solid in solids
    ]
    return float(min(tops))
