"""How deforming colliders move at contacts: the twin of deformations.glsl and field/deformation.glsl."""

import numpy as np

from kinescene import Array, Tick, across, length
from kinescene_effects.bodies.cpu.host import HostBodies
from kinescene_effects.bodies.shapes import FIELD

_AXIS_ENDS = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]) / 2


def deforming_parts(bodies: HostBodies) -> list[int]:
    colliders, parts = bodies.stage.world.colliders, bodies.state.colliders
    fields = np.flatnonzero(bodies.kind == FIELD).tolist()
    return [part for part in fields if colliders[parts[part]].can_deform]


def deformations_at(bodies: HostBodies, b: Array, places: Array, tick: Tick) -> Array:
    """`places` has several for each pair."""
    world, deformations = bodies.stage.world, np.zeros_like(places)
    for part in np.intersect1d(deforming_parts(bodies), b).tolist():
        own = world.confine(places[b == part]).reshape(-1, 3)
        contact = world.contact(bodies.state.colliders[part], own, tick, tick.dt)
        known = bodies.velocity[part] + np.cross(bodies.spin[part], own - bodies.position[part])
        known += across(bodies.belt[part], contact.normal)
        deformations[b == part] = world.confine(contact.velocity - known).reshape(-1, *places.shape[1:])
    return deformations


def fastest_deformations(bodies: HostBodies, a: Array, b: Array, tick: Tick) -> Array:
    places = bodies.position[a, None] + _AXIS_ENDS @ bodies.axes[a].transpose(0, 2, 1)
    return length(deformations_at(bodies, b, places, tick)).max(axis=1)
