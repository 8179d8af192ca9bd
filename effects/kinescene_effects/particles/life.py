"""The NumPy twins of shaders/particles/life.glsl, fate.glsl, corrected.glsl and carry.glsl."""

from collections.abc import Mapping, Sequence

import numpy as np

from kinescene import Array, Constant, Points, Stage, Vec3, length

Channels = Mapping[str, Array]


def live_through(
    stage: Stage,
    p: Channels,
    start: Array,
    start_velocity: Array,
    seconds: Array | float,
    is_fragile: Array | bool,
    is_offspring: bool = False,
) -> None:
    """For particles that have just flown from `start`. It changes their channels in place."""
    position, velocity, age, lifetime = (p[name] for name in ("position", "velocity", "age", "lifetime"))
    triggers = "died" in p
    was_alive, flown = age < lifetime, velocity.copy("K") if triggers or "sway" in p else velocity
    flown_to = position.copy("K") if triggers else position
    hits = stage.world.collide(start, position, velocity, stage.tick, seconds)
    age += seconds
    is_fatal = hits.kills | (np.broadcast_to(is_fragile, len(age))[hits.rows] & (hits.strength > 0))
    is_fatal &= not is_offspring
    broken = hits.rows[is_fatal]
    lifetime[broken] = np.minimum(lifetime[broken], age[broken] - hits.since[is_fatal].astype(np.float32))
    if "sway" in p:
        p["sway"][...] += velocity - flown
    if not triggers:
        return
    dead_for = age - lifetime
    counts = was_alive[hits.rows] & (hits.since >= dead_for[hits.rows] - 1e-5)
    struck = hits.rows[counts]
    p["impact"][...], p["died"][...] = 0, was_alive & (dead_for >= 0)
    p["impact"][struck] = length(velocity[struck] - flown[struck])
    p["struck_at"][struck], p["struck_since"][struck] = hits.position[counts], hits.since[counts]
    # The dead are put back to where they died.
    faded = np.setdiff1d(np.flatnonzero(p["died"]), struck)
    push = (flown[faded] - start_velocity[faded]) / np.maximum(
        np.broadcast_to(seconds, len(age))[faded, None], 1e-9
    )
    since = dead_for[faded, None]
    position[faded], velocity[faded] = (
        flown_to[faded] + (push * since / 2 - flown[faded]) * since,
        flown[faded] - push * since,
    )
    dying = struck[p["died"][struck] > 0]
    position[dying] = p["struck_at"][dying] + velocity[dying] * (p["struck_since"] - dead_for)[dying, None]


def fragile_slots(count: int, spans: Sequence[tuple[int, int]]) -> Array:
    is_fragile = np.zeros(count if spans else 1, bool)
    for first, end in spans:
        is_fragile[first:end] = True
    return is_fragile


def knock_between(before: Array, after: Array) -> Array:
    """The change of velocity, if it is more than rounding."""
    change = length(after - before)
    return np.where(change > 1e-4 * (1 + length(before)), change, 0)


def take_knock(p: Channels, strength: Array, is_fragile: Array) -> None:
    """A blow of which only the strength is known. It counts as falling at the end of the step."""
    is_struck = (p["age"] < p["lifetime"]) & (strength > 0)
    broken = is_struck & is_fragile
    p["lifetime"][broken] = p["age"][broken]
    if "died" in p:
        harder = is_struck & (strength > p["impact"])
        p["died"][broken], p["impact"][harder] = 1, strength[harder]
        p["struck_at"][harder], p["struck_since"][harder] = p["position"][harder], 0


def take_correction(
    stage: Stage, points: Points, fragile_count: Constant, fragile_spans: Sequence[tuple[int, int]]
) -> None:
    p = {name: points[name] for name in points.channels}
    knock = knock_between(p["flown"], p["velocity"])
    rows = np.flatnonzero(points.alive() & (p["flown"] != p["velocity"]).any(axis=1))
    if not len(rows):
        return
    position, velocity = p["position"][rows], p["velocity"][rows]
    hits = stage.world.collide(p["set_out"][rows], position, velocity, stage.tick)
    p["position"][rows], p["velocity"][rows] = position, velocity
    is_killed = np.isin(np.arange(points.count), rows[hits.rows[hits.kills]])
    take_knock(p, np.maximum(knock, 1e-9 * is_killed), is_killed | fragile_slots(points.count, fragile_spans))


def tell_of_birth_step(p: Channels, was: Channels, dt: float) -> None:
    """What befell a particle in the step of its birth came too late for sub-emitters, which hear of it now."""
    dead, struck = was["died"] < 0, -was["impact"] > p["impact"]
    p["position"][dead], p["velocity"][dead], p["died"][dead] = (
        was["position"][dead],
        was["velocity"][dead],
        1,
    )
    p["impact"][struck], p["struck_at"][struck] = -was["impact"][struck], was["struck_at"][struck]
    p["struck_since"][struck] = was["struck_since"][struck] + dt


def carry(stage: Stage, points: Points, span: range, frames: object, frame: int, shift: Vec3) -> None:
    before, now, rows = stage.frames.before(frame), stage.frames.pose(frame), slice(span.start, span.stop)
    local = before.unframed_point(points["position"][rows]) + shift
    points["position"][rows] = stage.world.confine(now.framed_point(local))
    points["velocity"][rows] = stage.world.confine(
        now.framed_vector(before.unframed_vector(points["velocity"][rows]))
    )
