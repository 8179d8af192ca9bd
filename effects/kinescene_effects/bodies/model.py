"""Convex parts and the joints between them, which every solver starts from."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinescene import Array, Mesh, length
from kinescene_effects.bodies.shapes import SPHERE, Shape


@dataclass
class Part:
    shape: Shape
    scale: Array
    position: Array
    turn: Array
    mass: float = math.inf
    velocity: Any = (0, 0, 0)
    spin: Any = (0, 0, 0)
    friction: float = 0.0
    bounce: float = 0.0
    compliance: float = 0.0
    group: int = -1  # The body that it belongs to.
    present: bool = True

    def local(self, point: Any) -> Array:
        return (np.asarray(point) - self.position) @ self.turn


@dataclass(frozen=True)
class Link:
    """A ball joint, or with a `rest` length a rod, or with a `stiffness` too a spring."""

    parts: tuple[int, int]
    anchors: tuple[Array, Array]  # In each part's own frame, metres.
    rest: float | None = None
    stiffness: float = 0.0
    damping: float = 0.0


@dataclass(frozen=True)
class Batch:
    """A run of parts, or with no mesh a run of bars, drawn in one entry's look."""

    entry: int | None
    rows: range
    mesh: Mesh | None = None


@dataclass
class Model:
    """`parts` holds the `count` moving ones, then the fixed parts."""

    is_2d: bool
    parts: list[Part] = field(default_factory=list)
    count: int = 0
    named: list[list[int]] = field(default_factory=list)  # For each entry, the parts that can be named.
    links: list[Link] = field(default_factory=list)
    bodies: list[range] = field(default_factory=list)
    bars: list[tuple[Link, float]] = field(default_factory=list)  # With their thickness.
    batches: list[Batch] = field(default_factory=list)
    edges: range = range(0)  # The bars that show only when colouring by strain.

    def column(self, name: str) -> Array:
        return np.array([getattr(part, name) for part in self.parts], float)

    def sizes(self) -> Array:
        """Each part's thinnest side. Fixed parts count as large."""
        sizes = self.column("scale").min(axis=1)
        sizes[self.count :] = 1e6
        return sizes

    def radii(self) -> Array:
        return np.array(
            [
                part.scale[0] / 2
                if part.shape.kind == SPHERE
                else length(part.shape.vertices * part.scale).max()
                for part in self.parts
            ]
        )

    def inertia(self) -> tuple[Array, Array, Array]:
        """Inverse inertia tensors, inverse moments of deformation, and wobble frequencies."""
        scale, per_mass, compliance = self.column("scale"), 1 / self.column("mass"), self.column("compliance")
        spread = np.array([part.shape.spread for part in self.parts]) * scale[:, :, None] * scale[:, None, :]
        trace = np.trace(spread, axis1=1, axis2=2)
        inverse = np.linalg.inv(trace[:, None, None] * np.eye(3) - spread) * per_mass[:, None, None]
        moment = trace / (2 if self.is_2d else 3)
        # A block of modulus density / compliance has ω² = 1 / (compliance × the mean square arm).
        frequency = np.where(compliance > 0, (np.maximum(compliance, 1e-12) * moment) ** -0.5, 0)
        return (
            inverse * (np.diag([0, 0, 1]) if self.is_2d else 1),
            (compliance > 0) * per_mass / moment,
            frequency,
        )

    def corners(self) -> Array:
        """Rows of a unit-shape corner and its part, body by body."""
        ids = [index for body in self.bodies for index in body]
        corners = [self.parts[index].shape.corners for index in ids]
        return np.column_stack([np.vstack(corners), np.repeat(ids, list(map(len, corners)))])
