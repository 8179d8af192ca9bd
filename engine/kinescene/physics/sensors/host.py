"""The NumPy twins of shaders/physics/sensors."""

import numpy as np

from kinescene.data.arrays import Array, dot, length
from kinescene.data.convex import FRAME
from kinescene.data.points import Points
from kinescene.physics.host.shapes import way_out_of
from kinescene.physics.tables import PieceTable
from kinescene.plugin.stage import Stage

_PROJECTIONS, _ADVANCES, _ENTERS, _LEAVES = 8, 6, 0.001, 0.01


def mark_points(stage: Stage, marks: Points, source: Points) -> None:
    position = source["position"]
    inside = source.alive() & (
        stage.world.contact(0, stage.world.confine(position), stage.tick).distance <= 0
    )
    marks["place"] = np.where(inside[:, None], np.column_stack([position, inside]), 0)
    marks["motion"] = np.where(inside[:, None], source["velocity"], 0) if "velocity" in source.channels else 0


def mark_pieces(
    stage: Stage, table: PieceTable, marks: Points, pose: Points, bodies: Points, first: int
) -> None:
    world, tick, rows = stage.world, stage.tick, slice(first, first + table.count)
    owners, radii = table.pieces["body"].astype(int), table.pieces["radius"]
    is_there = (pose["present"][rows] > 0) & (table.pieces["kind"] != FRAME)
    end, velocity = world.confine(pose["position"][rows].astype(float)), bodies["velocity"][owners]
    axes = np.stack([pose[f"axis_{name}"][rows] for name in "xyz"], axis=1).astype(float)
    axes /= np.maximum(length(axes), 1e-30)[..., None]  # A row for each.
    stride, arms = end - marks["last"], np.einsum("ni,nij->nj", marks["nearest"], axes)
    near = radii * np.where(marks["inside"] > 0, _LEAVES, _ENTERS)

    def gaps_to_sensor(ids: Array, shares: Array) -> tuple[Array, Array]:
        """With how far the gap would close in a whole step."""
        places, early = end[ids] - stride[ids] * (1 - shares[:, None]), tick.dt * (1 - shares)
        for _ in range(_PROJECTIONS):
            contact = world.contact(0, places + arms[ids], tick, early)
            on_sensor = world.confine(arms[ids] - contact.normal * contact.distance.clip(0, 1e9)[:, None])
            way, gaps = way_out_of(table, ids, np.einsum("nij,nj->ni", axes[ids], on_sensor), stage.is_2d)
            arms[ids] = on_sensor - np.einsum("ni,nij->nj", way, axes[ids]) * np.maximum(gaps, 0)[:, None]
        return gaps * (contact.distance > 0), dot(contact.velocity * tick.dt - stride[ids], contact.normal)

    # Only those whose bounding balls can have met it are looked at closely.
    rough = world.contact(0, end, tick)
    reach = 1.1 * radii + length(stride - rough.velocity * tick.dt)
    ids = np.flatnonzero(is_there & (rough.distance < reach))
    has_flown = (
        length(stride) <= 2 * np.maximum(length(velocity), length(marks["velocity"])) * tick.dt + radii
    )
    sweeps = (marks["was_there"] > 0) & (marks["inside"] == 0) & has_flown
    marks.write(position=bodies["position"][owners], velocity=velocity, inside=0, crossed=0)
    marks.write(last=end, was_there=is_there)
    if len(ids):
        marks["inside"][ids] = gaps_to_sensor(ids, np.ones(len(ids)))[0] <= near[ids]
        marks["nearest"][ids] = np.nan_to_num(np.einsum("nij,nj->ni", axes[ids], arms[ids]))
    ids = ids[sweeps[ids] & (marks["inside"][ids] == 0)]
    shares = np.zeros(len(ids))
    for _ in range(_ADVANCES):
        if not len(ids):
            break
        gaps, closing = gaps_to_sensor(ids, shares)
        hits = gaps <= near[ids]
        marks["crossed"][ids[hits]] = 1
        marks["position"][ids[hits]] -= stride[ids[hits]] * (1 - shares[hits, None])
        shares = shares + gaps / np.maximum(closing, 1e-30)
        ids, shares = ids[~hits & (shares <= 1)], shares[~hits & (shares <= 1)]
