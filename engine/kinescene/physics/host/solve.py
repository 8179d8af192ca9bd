"""One substep for each contact between two effects, in NumPy."""

import numpy as np

from kinescene.data.arrays import Array, across, cross, dot, length, limited, sideways
from kinescene.physics.host.geometry import pick
from kinescene.physics.host.impulses import IDLE, kept_share, older
from kinescene.physics.host.spots import Spots
from kinescene.physics.tables import NEVER

_RECOVERY, _LEAK, _PARTING, _SLOWEST_BOUNCE, _PATIENCE = 0.1, 0.005, 0.5, 0.2, 20.0


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("nij,nj->ni", matrices, vectors)


def _sliding_mobility(mobility: Array, n: Array, is_2d: bool) -> Array:
    side = sideways(n)
    other = cross(n, side) * (not is_2d)
    first, second = dot(side, _times(mobility, side)), dot(other, _times(mobility, other))
    return (first + second) / 2 + np.hypot((first - second) / 2, dot(side, _times(mobility, other)))


def _pushed(impulse: Array, free: Array, mobility: Array, spots: Spots, least: Array, is_2d: bool) -> Array:
    n, along = spots.normal, dot(spots.normal, _times(mobility, spots.normal))

    def loaded(load: Array, friction: Array) -> Array:
        return np.maximum(
            load + (least - dot(n, free + _times(mobility, n * load[:, None] + friction))) / along, 0
        )

    friction = across(impulse, n)
    load = loaded(dot(impulse, n), friction)
    sliding = across(free + _times(mobility, n * load[:, None] + friction), n)
    friction = limited(
        friction - sliding / _sliding_mobility(mobility, n, is_2d)[:, None], spots.friction * load
    )
    load = loaded(load, friction)
    return n * load[:, None] + limited(friction, spots.friction * load)


def _rebound(rows: dict[str, Array], spots: Spots, speed: Array, works: Array, substep: float) -> None:
    hits = ~rows["impulse"].any(axis=1) & (speed < -_SLOWEST_BOUNCE) & (spots.gap + speed * substep < 0)
    patience = np.where(
        hits, _PATIENCE, np.maximum(rows["patience"] - 1, 0) * (speed < 0.99 * rows["rebound"])
    )
    rebound = np.where(hits, -spots.bounce * speed, rows["rebound"] * (patience > 0))
    rows["patience"][works], rows["rebound"][works] = patience[works], rebound[works]


def correct(rows: dict[str, Array], spots: Spots, substep: float, is_2d: bool) -> None:
    """Bring each row's `impulse` and `age` up to date."""
    n, gap, mobility, velocity = (
        spots.normal,
        spots.gap,
        spots.a.mobility + spots.b.mobility,
        spots.a.velocity - spots.b.velocity,
    )
    kept, speed = rows["impulse"] * kept_share(rows["age"])[:, None], dot(velocity, n)
    free, applies = (
        velocity - _times(mobility, kept),
        (gap < NEVER / 2) & (mobility[:, 0, 0] + mobility[:, 1, 1] > 0),
    )
    is_near = spots.is_tie | (gap + 3 * substep * np.minimum(speed, 0) < 1e-4)
    works = applies & (rows["age"] != IDLE) & (is_near | rows["impulse"].any(axis=1))
    _rebound(rows, spots, speed, works, substep)
    yielding = _LEAK * dot(n, _times(mobility, n)) * dot(kept, n)
    parting = np.minimum(-gap * (_RECOVERY / substep) - yielding, np.sqrt(2 * _PARTING * np.abs(gap)))
    least = np.where(
        rows["rebound"] > 0, rows["rebound"], np.where(gap > 0, -gap / substep - yielding, parting)
    )
    impulse = _pushed(kept, free, mobility, spots, least, is_2d)
    if len(ties := np.flatnonzero(works & spots.is_tie)):
        wanted = -n[ties] * np.minimum(gap[ties] * (_RECOVERY / substep), np.sqrt(20 * gap[ties]))[:, None]
        impulse[ties] = (
            np.linalg.solve(mobility[ties], (wanted - free[ties])[..., None])[..., 0] - _LEAK * kept[ties]
        )
    rows["impulse"] = impulse = pick(
        works & np.isfinite(impulse).all(axis=1), impulse * (1, 1, not is_2d), 0.0
    )
    age = older(rows["age"], length(impulse), length(impulse - kept)) * (rows["rebound"] <= 0)
    rows["age"] = np.where(works, age, np.where(applies & is_near, 0, IDLE))
