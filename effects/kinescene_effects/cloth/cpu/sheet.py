"""The twins of a sheet's passes."""

import math
from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, Points, length, unit
from kinescene_effects.cloth.cpu.contact import meet_colliders
from kinescene_effects.cloth.cpu.loads import apply_loads
from kinescene_effects.cloth.cpu.substep import excess, freedom, keep_tethered, move, taut_excess
from kinescene_effects.cloth.state import TORN_DOWN, TORN_RIGHT


class Threads(NamedTuple):
    """The links that run across, or down."""

    first: Any  # The slices of their two ends.
    second: Any
    is_whole: Array


def grid(rows: Array, given: Any) -> Array:
    """A view of a channel, by row and column."""
    return rows.reshape(*given.resolution[::-1], *rows.shape[1:])


def threads(points: Points, given: Any) -> tuple[Threads, Threads]:
    state = grid(points["state"].astype(int), given)
    return (
        Threads(np.s_[:, :-1], np.s_[:, 1:], state[:, :-1] & TORN_RIGHT == 0),
        Threads(np.s_[:-1, :], np.s_[1:, :], state[:-1] & TORN_DOWN == 0),
    )


def _whole_squares(points: Points, given: Any) -> Array:
    right, down = (each.is_whole for each in threads(points, given))
    return right[:-1] & right[1:] & down[:, :-1] & down[:, 1:]


def _normals(points: Points, given: Any) -> Array:
    position, tangents = grid(points["position"], given), []
    for first, second, is_whole in threads(points, given):
        link = (position[second] - position[first]) * is_whole[..., None]
        tangents.append(np.zeros_like(position))
        tangents[-1][first] += link
        tangents[-1][second] += link
    return unit(np.cross(tangents[1], tangents[0])).reshape(-1, 3)


def _snapping(position: Array, links: Threads, axis: int, breaking_length: float) -> Array:
    own = length(position[links.second] - position[links.first])
    lengths, is_whole = (np.moveaxis(each, axis, 0) for each in (own, links.is_whole))
    before, after = lengths.copy(), lengths.copy()
    before[1:] = np.where(is_whole[:-1], lengths[:-1], lengths[1:])
    after[:-1] = np.where(is_whole[1:], lengths[1:], lengths[:-1])
    snaps = ((before + 2 * lengths + after) / 4 > breaking_length) & (lengths >= np.maximum(before, after))
    return np.moveaxis(snaps, 0, axis)


def prepare(points: Points, given: Any) -> None:
    normals, position = _normals(points, given), grid(points["position"], given)
    if given.tears:
        state = grid(points["state"].astype(int), given)
        for bit, links, most in zip((TORN_RIGHT, TORN_DOWN), threads(points, given), given.breaking_length):
            state[links.first] |= bit * _snapping(position, links, int(bit == TORN_RIGHT), most)
        points["state"] = state.ravel()
    apply_loads(points, given, normals)


def calmed_velocity(points: Points, given: Any) -> Array:
    """Slowed by drag, and eased toward the mean of its 2×2 block, where that is whole and free."""
    slowed = points["velocity"] * (1 - points["drag"][:, None] * freedom(points))
    velocity, state = grid(slowed, given), grid(points["state"], given)
    rows, columns = state.shape
    if rows % 2 or columns % 2:  # A block that hangs over the border repeats its last points.
        extra = ((0, rows % 2), (0, columns % 2))
        velocity, state = np.pad(velocity, (*extra, (0, 0)), "edge"), np.pad(state, extra, "edge")
    corners = [np.s_[y::2, x::2] for y in (0, 1) for x in (0, 1)]
    easing = np.equal(sum(state[corner] for corner in corners), 0)[..., None] * given.weave.calming
    mean, calmed = sum(velocity[corner] for corner in corners) / 4, velocity.copy()
    for corner in corners:
        calmed[corner] += (mean - velocity[corner]) * easing
    return calmed[:rows, :columns].reshape(-1, 3)


def _solve_blocks(points: Points, given: Any, parity: int, shift: Array) -> Array:
    position, moved, weight = (grid(rows, given) for rows in (points["position"], shift, freedom(points)))
    colors = np.s_[:, parity::2], np.s_[parity::2, :]
    for axis, ((a, b, is_whole), color) in enumerate(zip(threads(points, given), colors)):
        link = (position[b][color] - position[a][color]) + (moved[b][color] - moved[a][color])
        give = np.maximum(weight[a][color] + weight[b][color] + given.weave.compliance[axis], 1e-9)
        pull = excess(link, given.weave.spacing[axis]) * is_whole[color][..., None] / give
        moved[a][color] += weight[a][color] * pull
        moved[b][color] -= weight[b][color] * pull
    return moved.reshape(-1, 3)


def _shear(points: Points, given: Any) -> Array:
    position, is_whole = grid(points["position"], given), _whole_squares(points, given)[..., None]
    shift = np.zeros_like(position)
    for a, b in ((np.s_[:-1, :-1], np.s_[1:, 1:]), (np.s_[:-1, 1:], np.s_[1:, :-1])):
        pull = excess(position[b] - position[a], math.hypot(*given.weave.spacing)) * is_whole
        shift[a] += pull
        shift[b] -= pull
    return shift * given.weave.shear


def _bending(points: Points, given: Any, strides: tuple[int, int], shares: tuple[float, float]) -> Array:
    position = grid(points["position"], given)
    shift = np.zeros_like(position)
    for axis, links, stride, share in zip((1, 0), threads(points, given), strides, shares):
        line, moved, is_whole = (np.moveaxis(each, axis, 0) for each in (position, shift, links.is_whole))
        before, middle, after = np.s_[: -2 * stride], np.s_[stride:-stride], np.s_[2 * stride :]
        curve = ((line[before] - line[middle]) + (line[after] - line[middle])) * share
        if given.tears:
            curve *= (is_whole[:-1] & is_whole[1:])[..., None]
        moved[before] -= curve
        moved[middle] += 2 * curve
        moved[after] -= curve
    return shift


def forced_shift(points: Points, given: Any) -> Array:
    """What the loads, shear and bending move each point by."""
    inner = _shear(points, given) + _bending(points, given, (1, 1), given.weave.bend)
    return (points["push"] * given.substep**2 + inner.reshape(-1, 3)) * freedom(points)


def drift(points: Points, given: Any) -> None:
    shift = _solve_blocks(points, given, 0, calmed_velocity(points, given) * given.substep)
    shift += forced_shift(points, given)
    points["position"][...] += shift
    points["velocity"] = shift / given.substep


def settle(points: Points, given: Any) -> None:
    move(points, given, _solve_blocks(points, given, 1, np.zeros_like(points["position"])))
    keep_tethered(points, given)


def stiffen(points: Points, given: Any) -> None:
    move(points, given, _bending(points, given, given.stiffening.stride, given.stiffening.shares))


def _span_shift(points: Points, given: Any, spans: Any) -> Array:
    position, is_pinned, (columns, rows) = points["position"], freedom(points)[:, 0] == 0, given.resolution
    row, column = np.divmod(np.arange(points.count), columns)
    shift = np.zeros_like(position)
    for across, down, share in spans:
        for way in (1, -1):
            wanted_column, wanted_row = column + way * across, row + way * down
            end_column, end_row = wanted_column.clip(0, columns - 1), wanted_row.clip(0, rows - 1)
            end = end_row * columns + end_column
            holds = (end_column == wanted_column) & (end_row == wanted_row) | is_pinned[end]
            width, height = given.weave.spacing
            rest = np.hypot((end_column - column) * width, (end_row - row) * height)
            pull = (excess if across and down else taut_excess)(position[end] - position, rest)
            shift += pull * (holds * share)[:, None]
    return shift


def brace(points: Points, given: Any) -> None:
    evening = _solve_blocks(points, given, 0, np.zeros_like(points["position"])) / 2
    move(points, given, evening + _span_shift(points, given, given.braces))


def span(points: Points, given: Any) -> None:
    move(points, given, _span_shift(points, given, given.spans))


def _wedges(points: Points, given: Any) -> Array:
    """For each point, the other two corners of its six triangles; or its own number, for none."""
    index = grid(np.arange(points.count), given)
    spokes, (across, down) = np.repeat(index[None], 6, axis=0), threads(points, given)
    rising = Threads(np.s_[1:, :-1], np.s_[:-1, 1:], _whole_squares(points, given))
    for turn, (a, b, is_whole) in enumerate(
        (across, rising, Threads(down.second, down.first, down.is_whole))
    ):
        spokes[turn][a] = np.where(is_whole, index[b], index[a])
        spokes[turn + 3][b] = np.where(is_whole, index[a], index[b])
    return np.stack([spokes, np.roll(spokes, -1, axis=0)], axis=-1).reshape(6, -1, 2).swapaxes(0, 1)


def collide(points: Points, given: Any) -> None:
    meet_colliders(points, given, lambda rows: _wedges(points, given)[rows])
