"""Find a step's contacts in NumPy: the twin of partners.glsl and contacts.glsl, with each pair listed once."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kinescene import Array, Tick, across, dot, length, limited, sideways, unit
from kinescene_effects.bodies.cpu import narrow
from kinescene_effects.bodies.cpu.host import apply
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side
from kinescene_effects.bodies.shapes import FIELD, SPHERE

if TYPE_CHECKING:
    from kinescene_effects.bodies.cpu import CpuBodies

STIFFNESS, MARGIN = 0.25, 0.02  # As in shaders/bodies.


@dataclass
class Contacts:
    """A row a pair. Normals run from b to a, and points are from a's centre."""

    a: Array
    b: Array
    normal: Array
    points: Array
    gaps: Array
    gains: Array
    friction: Array
    slip: Array
    tolerated: Array
    overlap: Array
    drift: Array  # How far the two have moved against each other since the points were picked.


def _keys(bodies: "CpuBodies", a: Array, b: Array) -> Array:
    return a * len(bodies.size) + b


def _matches(bodies: "CpuBodies", a: Array, b: Array, old: Contacts) -> tuple[Array, Array]:
    """The rows of the pairs that also touched in the last step, now and then."""
    return np.intersect1d(_keys(bodies, a, b), _keys(bodies, old.a, old.b), return_indices=True)[1:]


def find_contacts(bodies: "CpuBodies", tick: Tick) -> Contacts:
    a, b = _candidates(bodies, tick)
    size, offset = np.minimum(bodies.size[a], bodies.size[b]), bodies.position[a] - bodies.position[b]
    relative = bodies.velocity[a] - bodies.velocity[b] - np.cross(bodies.spin[b], offset)
    turning = length(bodies.spin[a]) * (bodies.kind[a] != SPHERE) + length(bodies.spin[b])
    travel = (length(relative) + turning * bodies.radius[a]) * tick.dt
    margin = (4 if bodies.state.is_soft else 1) * MARGIN * size + travel
    normal, points, gaps = np.zeros((len(a), 3)), np.zeros((len(a), 4, 3)), np.zeros((len(a), 4))
    drift, is_new = np.zeros(len(a)), np.ones(len(a), bool)
    if old := bodies.contacts:
        now, before = _matches(bodies, a, b, old)
        keeps = (old.drift[before] + travel[now] < MARGIN * size[now]) & (b[now] < bodies.model.count)
        now, before = now[keeps], before[keeps]
        normal[now], points[now], drift[now] = old.normal[before], old.points[before], old.drift[before]
        gaps[now], is_new[now] = old.gaps[before], False
    pairing = bodies.shape_id[a] * len(bodies.size) + bodies.shape_id[b]
    for rows in (np.flatnonzero(is_new & (pairing == kinds)) for kinds in np.unique(pairing[is_new])):
        normal[rows], points[rows], gaps[rows] = _touch(
            bodies, a[rows], b[rows], size[rows], margin[rows], tick
        )
    points = bodies.stage.world.confine(points)
    for i in range(1, 4):
        repeats = (length(points[:, :i] - points[:, i, None]) <= 0.02 * size[:, None]) & (
            gaps[:, :i] < NO_POINT
        )
        gaps[repeats.any(axis=1), i] = NO_POINT
    a, b, size, offset, normal, points, gaps, drift = (
        x[gaps.min(axis=1) < NO_POINT] for x in (a, b, size, offset, normal, points, gaps, drift)
    )

    counts = np.bincount(np.concatenate([a, b, bodies.ends.ravel()]), minlength=len(bodies.size))
    bodies.sharing = np.maximum(
        np.clip(counts, 1, 1 + 0.6 * np.maximum(counts - 1 / 3, 0)), bodies.sharing - 3 * tick.dt
    )
    gains = _gains(bodies, a, b, normal, points, gaps < NO_POINT, offset)
    overlap = np.maximum(-gaps.min(axis=1), 0)
    friction = np.sqrt(bodies.friction[a] * bodies.friction[b])
    tolerated = np.maximum(overlap - 0.001 * size, 0)
    found = Contacts(
        a, b, normal, points, gaps, gains, friction, np.zeros((len(a), 4)), tolerated, overlap, drift
    )
    if old:
        now, before = _matches(bodies, a, b, old)
        allowed = np.where(
            overlap[now] > old.overlap[before] + 0.1 * size[now], overlap[now], old.tolerated[before]
        )
        tolerated[now] = np.maximum(np.minimum(overlap[now], allowed) - size[now] * tick.dt, 0)
        found.slip[now] = old.slip[before]
    gaps += tolerated[:, None]
    _limit_slip(found)
    return found


def _candidates(bodies: "CpuBodies", tick: Tick) -> tuple[Array, Array]:
    from scipy.spatial import KDTree

    count, table, dt = bodies.model.count, bodies.state.table, tick.dt
    middle = np.nan_to_num(bodies.position + bodies.velocity * dt / 2)
    radius = bodies.radius * (1 + np.linalg.norm(bodies.strain, axis=(1, 2)))
    small, parts, firsts = (
        np.flatnonzero((~table.is_large & bodies.present)[:count]),
        np.arange(count),
        table.first_parts,
    )
    reach = ((1 + 8 * MARGIN) * radius + length(bodies.velocity) * dt)[:count]
    groups = [(parts, table.large[: firsts[0]])] + [
        (parts[rows], table.large[firsts[index] : firsts[index + 1]])
        for index, rows in bodies.stage.world.colliders_near(middle[:count], middle[:count], tick, reach)
    ]
    with_large = np.sort(
        np.vstack([np.stack(np.meshgrid(*group), axis=-1).reshape(-1, 2) for group in groups])
    )
    near = small[KDTree(middle[small]).query_pairs(table.reach, output_type="ndarray")]
    a, b = np.divmod(
        np.setdiff1d(
            np.vstack([near, with_large]) @ (len(middle), 1), np.sort(bodies.ends) @ (len(middle), 1)
        ),
        len(middle),
    )
    reach = 1.02 * (radius[a] + radius[b]) + length(bodies.velocity[a] - bodies.velocity[b]) * dt / 2
    close = (length(middle[a] - middle[b]) < reach) & (bodies.group[a] != bodies.group[b])
    close &= bodies.present[a] & bodies.present[b]
    a, b = a[close], b[close]

    # The boxes round the two parts, along each one's axes.
    margin = MARGIN * np.minimum(bodies.size[a], bodies.size[b])
    travel = (bodies.velocity[b] - bodies.velocity[a]) * dt
    turning = np.minimum(length(bodies.spin) * dt, 0.5) * bodies.radius * (bodies.kind != SPHERE)
    axes = unit(np.concatenate([bodies.axes[a], bodies.axes[b]], axis=2).transpose(0, 2, 1))
    apart = apply(axes, bodies.position[b] - bodies.position[a])
    gaps = (
        np.abs(apart)
        + np.minimum(apply(axes, travel) * np.sign(apart), 0)
        - (turning[a] + turning[b])[:, None]
    )
    gaps -= (np.abs(axes @ bodies.axes[a]).sum(axis=2) + np.abs(axes @ bodies.axes[b]).sum(axis=2)) / 2
    graze = margin * np.where(np.isin(_keys(bodies, a, b), bodies.listed), 0.05, 0.5)
    grazes = ((gaps >= -graze[:, None]).reshape(-1, 2, 3).sum(axis=2) > 1).any(axis=1)
    keep = (bodies.kind[b] == FIELD) | ((gaps.max(axis=1) <= margin) & ~grazes)
    bodies.listed = _keys(bodies, a[keep], b[keep])
    return a[keep], b[keep]


def _touch(
    bodies: "CpuBodies", a: Array, b: Array, size: Array, margin: Array, tick: Tick
) -> tuple[Array, Array, Array]:
    first = Side(bodies.model.parts[a[0]].shape, np.zeros((len(a), 3)), bodies.axes[a])
    second = Side(bodies.model.parts[b[0]].shape, bodies.position[b] - bodies.position[a], bodies.axes[b])
    if second.shape.kind == FIELD:
        world = bodies.stage.world
        corners = world.confine(first.place(first.shape.vertices))
        contact = world.contact(
            bodies.state.colliders[b[0]], (bodies.position[a, None] + corners).reshape(-1, 3), tick, tick.dt
        )
        normals = contact.normal.reshape(corners.shape)
        radius = first.reach(normals) * (first.shape.kind == SPHERE)
        points, gaps = corners - normals * radius[..., None], contact.distance.reshape(radius.shape) - radius
        if first.shape.kind != SPHERE and not bodies.state.is_plane(b[0]):
            reach, probes = bodies.radius[a, None], np.pad(corners, ((0, 0), (0, 1), (0, 0)))
            places = (bodies.position[a, None] + probes).reshape(-1, 3)
            near = world.contact(bodies.state.colliders[b[0]], places, tick, tick.dt)
            distances = near.distance.reshape(probes.shape[:2])
            theirs = world.confine(
                probes - near.normal.reshape(probes.shape) * np.minimum(distances, 1e6)[..., None]
            )
            inward, on_faces, heights = narrow.touch_faces(first, theirs, 0.02 * reach)
            counts = (distances > margin[:, None]) & (distances < 2 * reach + margin[:, None])
            counts &= heights < np.minimum(margin, gaps.min(axis=1) + 0.02 * reach[:, 0])[:, None]
            more = inward, on_faces, np.where(counts, heights, narrow.NO_POINT)
            normals, points, gaps = map(np.hstack, zip((normals, points, gaps), more))
        n = unit(world.confine((normals * np.maximum(margin[:, None] - gaps, 0)[..., None]).sum(axis=1)))
    elif SPHERE in (first.shape.kind, second.shape.kind):
        n, points, gaps = narrow.touch_sphere(first, second)
    else:
        n, points, gaps = narrow.touch_hulls(first, second, size)
    return n, *narrow.keep_four(first, n, points, gaps, margin, size)


def _gains(
    bodies: "CpuBodies", a: Array, b: Array, n: Array, points: Array, used: Array, offset: Array
) -> Array:
    inertia = (
        bodies.turn @ bodies.inverse_inertia @ bodies.turn.transpose(0, 2, 1) * bodies.sharing[:, None, None]
    )

    def couplings(way: Array) -> Array:
        total = np.zeros((len(a), 4, 4))
        for part, arms in ((a, points), (b, points + offset[:, None])):
            levers, along = np.cross(arms, way[:, None]), apply(arms, way)
            deforming = (arms @ arms.transpose(0, 2, 1) + along[:, None] * along[..., None]) / 2
            total += levers @ inertia[part] @ levers.transpose(0, 2, 1)
            total += (bodies.inverse_mass * bodies.sharing)[part, None, None] + (
                bodies.inverse_moment * bodies.sharing
            )[part, None, None] * deforming
        return total * used[:, None] * used[..., None]

    side = sideways(n)
    tangents = [side] if bodies.model.is_2d else [side, np.cross(n, side)]
    sliding = np.max([couplings(tangent).max(axis=(1, 2)) for tangent in tangents], axis=0)
    normal, twisting = couplings(n), dot(n, apply(inertia[a] + inertia[b], n))
    bound = np.abs(normal).sum(axis=2).max(axis=1)
    loss = -np.log(np.clip(np.maximum(bodies.bounce[a], bodies.bounce[b]), 1e-6, 1))
    damping = (
        2
        * loss
        / np.hypot(np.pi, loss)
        * np.sqrt(STIFFNESS * bound * used.sum(axis=1) / normal.sum(axis=(1, 2)))
    )
    return np.column_stack(
        [
            1 / bound,
            0.5 / sliding,
            0.5 / np.where(twisting > 1e-12 * bound, twisting, np.inf),
            np.minimum(damping, 1),
        ]
    )


def _limit_slip(found: Contacts) -> None:
    """Static friction keeps its stretch only up to Coulomb's limit."""
    weights = (found.gaps < NO_POINT) / (found.gaps < NO_POINT).sum(axis=1, keepdims=True)
    spread = dot(weights, length(found.points - weights[:, None] @ found.points))
    held = found.friction * found.gains[:, 0] * np.maximum(-found.gaps, 0).sum(axis=1)
    found.slip[:, :3] = limited(across(found.slip[:, :3], found.normal), held / found.gains[:, 1])
    found.slip[:, 3] *= np.minimum(
        held * spread / np.maximum(found.gains[:, 2] * np.abs(found.slip[:, 3]), 1e-30), 1
    )
