"""The broad phase in NumPy: the twin of partners.glsl, with each pair listed once."""

import numpy as np

from kinescene import Array, Tick, dot, length, unit
from kinescene_effects.bodies.cpu.convex import MARGIN
from kinescene_effects.bodies.cpu.host import HostBodies, apply
from kinescene_effects.bodies.shapes import BOX, CAPSULE, CYLINDER, FIELD, FRAME, SPHERE


def pair_keys(a: Array, b: Array) -> Array:
    return np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)


def turning_travel(bodies: HostBodies, dt: float) -> Array:
    axis = unit(bodies.axes[:, :, 1]) * np.isin(bodies.kind, (CAPSULE, CYLINDER))[:, None]
    spin = length(bodies.spin - axis * dot(bodies.spin, axis)[:, None])
    return np.minimum(spin * dt, 0.5) * bodies.radius * (bodies.kind != SPHERE)


def find_pairs(
    bodies: HostBodies, tick: Tick, leeway: Array, joined: Array, listed: Array
) -> tuple[Array, Array]:
    """`joined` has the keys of bodies that joints hold, and `listed` those of the last step's pairs."""
    middle = np.nan_to_num(bodies.position + bodies.velocity * tick.dt / 2).clip(-1e30, 1e30)
    radius = bodies.radius * (1 + np.linalg.norm(bodies.strain, axis=(1, 2)))
    a, b = np.divmod(np.unique(_nearby(bodies, tick, middle, radius)), 1 << 32)
    apart, travel = middle[b] - middle[a], (bodies.velocity[b] - bodies.velocity[a]) * tick.dt
    when = np.clip(-dot(apart, travel) / np.maximum(dot(travel, travel), 1e-20), -0.5, 0.5)
    close = length(apart + travel * when[:, None]) < 1.02 * (radius[a] + radius[b]) + 0.1 * np.minimum(
        radius[a], radius[b]
    )
    close &= (bodies.group[a] != bodies.group[b]) & (bodies.inverse_mass[a] + bodies.inverse_mass[b] > 0)
    close &= ~np.isin(pair_keys(bodies.owner[a], bodies.owner[b]), joined)
    a, b = a[close], b[close]
    keep = (bodies.kind[b] == FIELD) | _boxes_meet(
        bodies, a, b, tick.dt, np.maximum(leeway[a], leeway[b]), listed
    )
    return a[keep], b[keep]


def _nearby(bodies: HostBodies, tick: Tick, middle: Array, radius: Array) -> Array:
    """Keys, some of them twice."""
    from scipy.spatial import KDTree

    table, firsts = bodies.state.table, bodies.state.table.first_parts
    collides = bodies.present & (bodies.kind != FRAME)
    parts = np.flatnonzero(collides[: bodies.model.count])
    travel = length(bodies.velocity[parts]) * tick.dt
    reach = (1 + 8 * MARGIN) * radius[parts] + travel
    roving = parts[table.is_large[parts] | (travel > 0.4 * table.reach)]
    groups = [(parts, roving)] + [
        (parts[rows], table.large[firsts[index] : firsts[index + 1]])
        for index, rows in bodies.stage.world.colliders_near(middle[parts], middle[parts], tick, reach)
    ]
    near = parts[KDTree(middle[parts]).query_pairs(table.reach, output_type="ndarray")]
    return np.concatenate(
        [pair_keys(*near.T), *(pair_keys(*np.meshgrid(*group)).ravel() for group in groups)]
    )


def _boxes_meet(bodies: HostBodies, a: Array, b: Array, dt: float, leeway: Array, listed: Array) -> Array:
    """The boxes round the two parts, along each one's axes."""
    margin, turning = MARGIN * np.minimum(bodies.size[a], bodies.size[b]), turning_travel(bodies, dt)
    axes = unit(np.concatenate([bodies.axes[a], bodies.axes[b]], axis=2).transpose(0, 2, 1))
    apart, travel = (apply(axes, each[b] - each[a]) for each in (bodies.position, bodies.velocity * dt))
    gaps = np.abs(apart) + np.minimum(travel * np.sign(apart), 0) - (turning[a] + turning[b])[:, None]
    gaps -= (np.abs(axes @ bodies.axes[a]).sum(axis=2) + np.abs(axes @ bodies.axes[b]).sum(axis=2)) / 2
    is_askew = np.abs(apply(axes[:, 3:], axes[:, 1])).max(axis=1, initial=0) < 0.999
    graze = (
        margin * np.where(np.isin(pair_keys(a, b), listed), 0.05, 0.5)
        - np.maximum(leeway - margin, 0) * is_askew
    )
    grazes = ((gaps >= -graze[:, None]).reshape(-1, 2, 3).sum(axis=2) > 1).any(axis=1)
    return (gaps.max(axis=1) <= margin + leeway) & ~(
        grazes & (bodies.kind[a] == BOX) & (bodies.kind[b] == BOX)
    )
