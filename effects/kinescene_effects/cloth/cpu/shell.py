"""The twins of shaders/cloth/shell."""

from typing import Any

import numpy as np

from kinescene import Array, Points, dot, length, unit
from kinescene_effects.cloth.cpu.contact import meet_colliders
from kinescene_effects.cloth.cpu.loads import apply_loads
from kinescene_effects.cloth.cpu.substep import excess, keep_tethered, move, summed


def _owners(points: Points, column: int) -> Array:
    """The point that each row of a table belongs to, given the column of `rows` that counts them."""
    return np.repeat(np.arange(points.count), points["rows"][:, column].astype(int))


def _areas(points: Points, given: Any, position: Array) -> Array:
    owners, (first, second) = _owners(points, 1), given.wedges["corners"].astype(int).T
    crossed = np.cross(position[first] - position[owners], position[second] - position[owners])
    return summed(points, owners, crossed) / 6


def prepare(points: Points, given: Any) -> None:
    apply_loads(points, given, unit(_areas(points, given, points["position"])))


def volume(points: Points, given: Any) -> None:
    midway = points["position"] + points["velocity"] * (given.seconds / 2)
    points["volume"] = dot(midway - midway[0], _areas(points, given, midway)) / 3


def _calming(points: Points, given: Any) -> Array:
    owners, others, velocity = (
        _owners(points, 1),
        given.wedges["corners"][:, 0].astype(int),
        points["velocity"],
    )
    easing = (velocity[others] - velocity[owners]) * given.wedges["share"][:, None]
    return summed(points, owners, easing) * given.membrane.calming


def _bending(points: Points, given: Any) -> Array | float:
    if not given.most_hinges:
        return 0.0
    hinges, owners = given.hinges, _owners(points, 3)
    corners = hinges["corners"].astype(int)
    origin, *others = points["position"][corners.T]
    edge, left, right = (other - origin for other in others)
    left_area, right_area = np.cross(edge, left), np.cross(right, edge)
    angle = np.arctan2(dot(np.cross(right_area, left_area), unit(edge)), dot(left_area, right_area))
    error = np.mod(angle - hinges["angle"] + np.pi, 2 * np.pi) - np.pi
    at_left, at_right = (
        area * (-length(edge) / np.maximum(dot(area, area), 1e-30))[:, None]
        for area in (left_area, right_area)
    )
    at_end = -(at_left * dot(left, edge)[:, None] + at_right * dot(right, edge)[:, None])
    at_end /= np.maximum(dot(edge, edge), 1e-30)[:, None]
    downhill = np.stack([-(at_left + at_right + at_end), at_end, at_left, at_right], axis=1)
    response = np.maximum((downhill**2).sum(axis=(1, 2)), 1e-30)
    stiffness = np.minimum(given.membrane.rigidity * hinges["shape"], hinges["share"] / response)
    return summed(points, owners, downhill[corners == owners[:, None]] * (error * stiffness)[:, None])


def drift(points: Points, given: Any) -> None:
    drag = points["drag"][:, None]
    slowing = _calming(points, given) * (1 - drag) - points["velocity"] * drag
    forced = (slowing + points["push"] * given.substep) * given.substep + _bending(points, given)
    if given.inflated:
        inflation = given.membrane.inflation / max(given.gas["fullness"][0], 0.25)
        forced += _areas(points, given, points["position"]) * inflation
    points["position"][...] += points["velocity"] * given.substep
    move(points, given, given.world.confine(forced))


def settle(points: Points, given: Any) -> None:
    wedges, owners, position = given.wedges, _owners(points, 1), points["position"]
    pull = excess(position[wedges["corners"][:, 0].astype(int)] - position[owners], wedges["rest"])
    share = np.minimum(wedges["share"], given.membrane.spring * wedges["shape"])
    move(points, given, summed(points, owners, pull * share[:, None]))
    keep_tethered(points, given)


def collide(points: Points, given: Any) -> None:
    def wedges_of(rows: Array) -> Array:
        (first, count), turns = (
            points["rows"][rows, :2].astype(int).T[..., None],
            np.arange(given.most_wedges),
        )
        corners = given.wedges["corners"][first + np.minimum(turns, count - 1)].astype(int)
        return np.where((turns < count)[..., None], corners, rows[:, None, None])

    meet_colliders(points, given, wedges_of)
