"""A step's contacts in NumPy: the twin of manifold.glsl, manifolds.glsl and carry.glsl."""

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from kinescene import Array, Tick, dot, length, unit
from kinescene_effects.bodies.cpu.convex import MARGIN, Patch, field_patch, swept_patch
from kinescene_effects.bodies.cpu.deformations import deformations_at, deforming_parts, fastest_deformations
from kinescene_effects.bodies.cpu.host import HostBodies, apply, cross, transposed
from kinescene_effects.bodies.cpu.mesh_facets import Facets
from kinescene_effects.bodies.cpu.motion import IDLE, Motion
from kinescene_effects.bodies.cpu.narrow import NO_POINT, Side
from kinescene_effects.bodies.cpu.pairs import turning_travel
from kinescene_effects.bodies.shapes import FIELD, ROUND, SPHERE
from kinescene_effects.bodies.state import AWAKE, PLACED


@dataclass
class Manifolds:
    """A row a pair. The points are fixed to part a, and the plane to part b."""

    a: Array
    b: Array
    normal: Array
    offset: Array
    arms: Array
    gaps: Array
    drift: Array  # How far the two have moved against each other since the points were picked.
    closing: Array  # How fast a collider's deforming closes each gap.
    sliding: Array  # And its velocity at the deepest.
    # What the solver keeps. `push` is the impulse on a, then the torques on a and on b.
    push: Array
    center: Array
    loads: Array
    twist: Array
    roll: Array
    rebound: Array
    energy: Array
    age: Array

    @staticmethod
    def empty(a: Array, b: Array) -> "Manifolds":
        shapes = (3,), (3,), (4, 3), (4,), (), (4,), (3,), (3, 3), (3,), (4,), (), (3,), (), ()
        return Manifolds(a, b, *(np.zeros((len(a), *shape)) for shape in shapes), np.full(len(a), IDLE))  # type: ignore[call-arg]

    def rows(self, chosen: Array) -> "Manifolds":
        return Manifolds(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def put(self, chosen: Array, other: "Manifolds") -> None:
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(other, field.name)


def along_normal(normal: Array, arms: Array, offset: Array, own: Array, other: Array) -> Array:
    return apply(arms, apply(own - other, normal)) - dot(normal, apply(other, offset))[:, None]


def moved(m: Manifolds, motion: Motion) -> tuple[Array, Array, Array, Array]:
    """The normals, offsets, arms and gaps, after what the bodies have done since the step began."""
    a, b = motion.bodies.owner[m.a], motion.bodies.owner[m.b]
    inward = (m.normal * motion.bodies.rolling_radius[m.a, None])[:, None]
    normal = apply(motion.surface_turn[b], m.normal)
    arms = (m.arms + inward) @ transposed(motion.surface_turn[a]) - inward
    offset = m.offset + motion.shift[a] - motion.shift[b]
    gaps = m.gaps + apply(arms + offset[:, None], normal) - apply(m.arms + m.offset[:, None], m.normal)
    if motion.bodies.state.is_soft:
        gaps += along_normal(normal, arms, offset, motion.warp[a], motion.warp[b])
    return normal, offset, arms, np.where(m.gaps < NO_POINT, gaps, NO_POINT)


def finish_step(m: Manifolds, motion: Motion) -> None:
    """Bring them to the end of the step, for the next to start from."""
    bodies, before = motion.bodies, m.offset
    a, b = bodies.owner[m.a], bodies.owner[m.b]
    m.normal, m.offset, m.arms, m.gaps = moved(m, motion)
    turn = (
        np.linalg.norm(motion.turn[a] - motion.turn[b] + motion.warp[a] - motion.warp[b], axis=(1, 2))
        / 2**0.5
    )
    reach = bodies.radius[m.a] + length(bodies.position[m.a] - bodies.position[a])
    m.drift = m.drift + length(m.offset - apply(motion.turn[b], before)) + turn * reach


def find_manifolds(
    bodies: HostBodies,
    pairs: tuple[Array, Array],
    old: Manifolds,
    tick: Tick,
    h: float,
    leeway: Array,
    is_awake: Array,
    has_past: Array,
    facets: Facets | None,
) -> Manifolds:
    anchoring = bodies.radius * np.where(np.isin(bodies.kind, ROUND), 0.5, 1)
    a, b = np.where(anchoring[pairs[0]] <= anchoring[pairs[1]], pairs, pairs[::-1])
    m, size, edited = (
        Manifolds.empty(a, b),
        np.minimum(bodies.size[a], bodies.size[b]),
        bodies.edited[bodies.owner],
    )
    now, before = np.intersect1d(a << 32 | b, old.a << 32 | old.b, return_indices=True)[1:]
    placed = (edited == PLACED) & (bodies.inverse_mass > 0)
    carries = ~(placed[a] | placed[b])[now]
    if facets:
        carries &= facets.faces_as(a[now], b[now], old.normal[before])
    now, before = now[carries], before[carries]
    m.put(now, old.rows(before))

    spin_b = bodies.spin[b] * (bodies.kind[b] != SPHERE)[:, None]
    sliding = bodies.velocity[a] - bodies.velocity[b] - cross(spin_b, bodies.position[a] - bodies.position[b])
    travel = (length(sliding) + length(spin_b) * bodies.radius[a]) * tick.dt + turning_travel(
        bodies, tick.dt
    )[a]
    if has_deforming := bool(deforming_parts(bodies)):
        travel += fastest_deformations(bodies, a, b, tick) * tick.dt
    is_known = np.isin(np.arange(len(a)), now)
    can_keep = ~(is_awake[a] | is_awake[b]) | (
        ~np.isin(bodies.kind[a], ROUND) & (m.drift + travel < MARGIN * size)
    )
    is_fresh = ~(is_known & can_keep & has_past[a] & has_past[b])
    margin = (4 if bodies.state.is_soft else 1) * MARGIN * size + travel + np.maximum(leeway[a], leeway[b])
    pairing = bodies.shape_id[a] << 32 | bodies.shape_id[b]
    for rows in (np.flatnonzero(is_fresh & (pairing == kinds)) for kinds in np.unique(pairing[is_fresh])):
        if facets and b[rows[0]] in bodies.state.table.facets:
            patch = facets.patch(a[rows], b[rows])
        else:
            patch = _touch(bodies, a[rows], b[rows], size[rows], margin[rows], tick)
        _pick_points(bodies, m, rows, patch, size[rows])
    if has_deforming:
        deformations = deformations_at(bodies, b, bodies.position[bodies.owner[a], None] + m.arms, tick)
        m.closing = apply(deformations, m.normal) * (m.gaps < NO_POINT)
        m.sliding = deformations[np.arange(len(a)), (m.gaps - m.closing * tick.dt).argmin(axis=1)]

    used, is_news = m.gaps < NO_POINT, ~is_known | (np.maximum(edited[a], edited[b]) > AWAKE)
    m.loads = used * (m.loads + ((m.loads * ~used).sum(axis=1) / np.maximum(used.sum(axis=1), 1))[:, None])
    m.age[is_news & (m.gaps.min(axis=1) < 3 * travel * h / tick.dt + 0.001 * size) & (m.age == IDLE)] = 0
    return m.rows(np.flatnonzero(used.any(axis=1)))


def _pick_points(bodies: HostBodies, m: Manifolds, rows: Array, patch: Patch, size: Array) -> None:
    a, b, points, gaps = m.a[rows], m.b[rows], bodies.stage.world.confine(patch.points), patch.gaps
    for i in range(1, 4):
        repeats = (length(points[:, :i] - points[:, i, None]) <= 0.02 * size[:, None]) & (
            gaps[:, :i] < NO_POINT
        )
        gaps[repeats.any(axis=1), i] = NO_POINT
    center = bodies.position[bodies.owner[a]]
    m.normal[rows], m.gaps[rows], m.drift[rows] = patch.normal, gaps, 0
    m.offset[rows], m.arms[rows] = (
        center - bodies.position[bodies.owner[b]],
        points + (bodies.position[a] - center)[:, None],
    )


def _touch(bodies: HostBodies, a: Array, b: Array, size: Array, margin: Array, tick: Tick) -> Patch:
    first = Side(bodies.model.parts[a[0]].shape, np.zeros((len(a), 3)), bodies.axes[a])
    if bodies.kind[b[0]] == FIELD:
        nearest = partial(_nearest_field, bodies, bodies.state.colliders[b[0]], bodies.position[a], tick)
        return field_patch(
            first, nearest, size, margin, None if bodies.state.is_plane(b[0]) else bodies.radius[a]
        )
    second = Side(bodies.model.parts[b[0]].shape, bodies.position[b] - bodies.position[a], bodies.axes[b])
    return swept_patch(first, second, size, margin, (bodies.velocity[a] - bodies.velocity[b]) * tick.dt)


def _nearest_field(
    bodies: HostBodies, collider: int, origins: Array, tick: Tick, arms: Array
) -> tuple[Array, Array]:
    world = bodies.stage.world
    places = world.confine(origins[:, None] + arms.reshape(len(origins), -1, 3))
    contact = world.contact(collider, places.reshape(-1, 3), tick, tick.dt)
    return unit(world.confine(contact.normal.reshape(arms.shape).copy())), contact.distance.reshape(
        arms.shape[:-1]
    )
