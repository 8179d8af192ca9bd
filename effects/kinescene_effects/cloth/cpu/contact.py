"""The twin of contact.glsl."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from kinescene import Array, Points, across, dot, length, limited, unit
from kinescene_effects.cloth.cpu.substep import freedom

_HALVINGS = 7


class Spots(NamedTuple):
    position: Array
    velocity: Array

    def only(self, chosen: Array) -> "Spots":
        return Spots(self.position[chosen], self.velocity[chosen])


@dataclass(frozen=True)
class Look:
    """Some points' look at one collider. It adds what it does to them to `shift` and `kick`."""

    points: Points
    given: Any
    collider: int
    rows: Array
    ahead: Array
    after: float  # Seconds from the end of the substep to the end of the step.
    shift: Array
    kick: Array

    def only(self, chosen: Array) -> "Look":
        return replace(self, rows=self.rows[chosen], ahead=self.ahead[chosen])

    def spots(self, rows: Array) -> Spots:
        velocity = self.points["velocity"][rows]
        return Spots(self.points["position"][rows] - velocity * self.ahead[:, None], velocity)

    def contact(self, positions: Array) -> Any:
        return self.given.world.contact(self.collider, positions, self.given.tick, self.after + self.ahead)

    def resolve(self, velocity: Array, contact: Any, share: Array | float) -> None:
        given, rows, normal = self.given, self.rows, contact.normal
        closing = dot(contact.velocity - velocity, normal)
        overlap = given.skin.thickness - contact.distance + closing * self.ahead
        share = np.maximum(share, 1 - 0.5 * given.skin.thickness / np.maximum(overlap, 1e-9))
        depth = np.maximum(overlap * share - dot(self.shift[rows], normal), 0) * (overlap > 0)
        impulse = np.clip(closing * share - dot(self.kick[rows], normal), 0, depth / given.substep)
        sliding = across(self.points["velocity"][rows] + self.kick[rows] - contact.velocity, normal)
        lost = limited(sliding, math.sqrt(given.skin.friction * contact.friction) * impulse)
        self.shift[rows] += given.world.confine(normal * depth[:, None] - lost * given.substep)
        self.kick[rows] += given.world.confine(normal * impulse[:, None] - lost)


class Touches(NamedTuple):
    """Where some edges or faces come nearest to the collider. Each belongs to one of a point's wedges."""

    look: Look
    wedge: Array
    velocity: Array
    contact: Any
    share: Array

    def resolve(self, wedge: int) -> None:
        if (chosen := self.wedge == wedge).any():
            whole = self.contact
            parts = {name: getattr(whole, name)[chosen] for name in ("distance", "normal", "velocity")}
            self.look.only(chosen).resolve(self.velocity[chosen], replace(whole, **parts), self.share[chosen])


def _share_of(weights: Array) -> Array:
    return np.minimum(weights[:, 0] / (weights**2).sum(axis=1), 1)


def _touch_edges(look: Look, wedge: Array, own: Spots, other: Spots) -> Touches:
    edge, along = other.position - own.position, np.full((len(look.rows), 1), 0.5, np.float32)
    contact = look.contact(own.position + edge * along)
    for k in range(_HALVINGS - 1):
        along -= np.sign(dot(contact.normal, edge))[:, None] * 0.25 / 2**k
        contact = look.contact(own.position + edge * along)
    is_beside = np.abs(dot(contact.normal, unit(edge))) <= 0.7
    contact.normal = unit(across(contact.normal, unit(edge)))
    velocity = own.velocity + (other.velocity - own.velocity) * along
    contact.distance = np.where(is_beside, contact.distance, 1e30)
    return Touches(look, wedge, velocity, contact, _share_of(np.hstack([1 - along, along])))


def _touch_faces(look: Look, wedge: Array, *corners: Spots) -> Touches:
    places, velocities = (np.stack(each, axis=1) for each in zip(*corners))
    sides = np.roll(places, -2, axis=1) - np.roll(places, -1, axis=1)
    normal, weights = unit(np.cross(sides[:, 1], sides[:, 2])), np.full((len(places), 3), 1 / 3)
    contact = look.contact(places.mean(axis=1))
    for k in range(_HALVINGS - 1):
        downhill = unit(np.einsum("ni,nki->nk", np.cross(normal, contact.normal), sides))
        weights = np.maximum(weights + downhill * 0.3 * 0.6**k, 0)
        weights /= weights.sum(axis=1, keepdims=True)
        contact = look.contact(np.einsum("nk,nki->ni", weights, places))
    facing = dot(contact.normal, normal)
    contact.normal = normal * np.sign(facing)[:, None]
    contact.distance = np.where(np.abs(facing) >= 0.7, contact.distance, 1e30)
    return Touches(look, wedge, np.einsum("nk,nki->ni", weights, velocities), contact, _share_of(weights))


def _meet_wedges(look: Look, wedges: Array) -> None:
    """All the wedges are searched at once, which is faster, and then resolved in the shader's order."""
    point, wedge = np.indices(wedges.shape[:2]).reshape(2, -1)
    look, (first, second) = look.only(point), wedges.reshape(-1, 2).T
    own, b, c = map(look.spots, (look.rows, first, second))
    normal, normal_b, normal_c = (look.contact(each.position).normal for each in (own, b, c))
    edge = b.position - own.position
    slack, found = 0.02 * length(edge), []
    if (dips := (dot(normal, edge) < -slack) & (dot(normal_b, edge) > slack)).any():
        found.append(_touch_edges(look.only(dips), wedge[dips], own.only(dips), b.only(dips)))
    alike = np.maximum.reduce([dot(normal, normal_b), dot(normal, normal_c), dot(normal_b, normal_c)])
    if (poked := (first != look.rows) & (second != look.rows) & (first != second) & (alike < 0.98)).any():
        found.append(
            _touch_faces(look.only(poked), wedge[poked], *(each.only(poked) for each in (own, b, c)))
        )
    for number in range(wedges.shape[1]):
        for touches in found:
            touches.resolve(number)


def _meet(look: Look, wedges_of: Callable[[Array], Array] | None) -> None:
    own, skin = look.spots(look.rows), look.given.skin
    contact = look.contact(own.position)
    look.resolve(own.velocity, contact, 1.0)
    reach = skin.thickness + skin.longest_edge + length(own.velocity - contact.velocity) * look.ahead
    if not wedges_of or not (is_near := contact.distance < reach).any():
        return
    middle = (
        own.position - contact.normal * (np.minimum(contact.distance, reach) + skin.blunt_radius)[:, None]
    )
    depth = look.contact(middle).distance * (1 if look.given.world.colliders[look.collider].is_thin else -1)
    if (is_sharp := is_near & (depth <= 0.98 * skin.blunt_radius)).any():
        _meet_wedges(look.only(is_sharp), wedges_of(look.rows[is_sharp]))


def meet_colliders(points: Points, given: Any, wedges_of: Callable[[Array], Array]) -> None:
    """`wedges_of` gives, for some points, the other two corners of each of their triangles."""
    position, velocity, world, skin = points["position"], points["velocity"], given.world, given.skin
    start, after = (
        position - velocity * given.substep,
        (given.substeps_left - 1 - given.repetition) * given.substep,
    )
    shift, kick = np.zeros_like(position), np.zeros_like(position)
    margin = skin.thickness + skin.longest_edge + length(position - start)
    for wedges in (wedges_of, None)[: len(world.colliders)]:
        for collider, near in world.colliders_near(start, position, given.tick, margin):
            rows = np.arange(points.count)[near]
            before = world.contact(collider, start[rows], given.tick, after + given.substep)
            safe = 0.5 * skin.thickness / np.maximum(length(velocity[rows] - before.velocity), 1e-9)
            ahead = np.maximum(given.substep - safe, 0)
            _meet(Look(points, given, collider, rows, ahead, after, shift, kick), wedges)
    for collider in (k for k, each in enumerate(world.colliders) if each.is_thin):
        face = world.crossing(collider, start, after + given.substep, position + shift, after, given.tick)
        normal, surface = face.normal[hit := face.distance < 0], world.confine(face.velocity[hit])
        shift[hit] = (start - position)[hit] + surface * given.substep
        kick[hit] += normal * np.maximum(dot(surface - (velocity + kick)[hit], normal), 0)[:, None]
    position += shift * freedom(points)
    velocity += kick * freedom(points)
