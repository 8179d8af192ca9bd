"""The parameters of bodies and their joints."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

import numpy as np
from annotated_types import Ge, Le
from pydantic import BeforeValidator

from kinescene import (
    Angles,
    Animated,
    Color,
    Direction,
    EffectParams,
    Field,
    Follow,
    Fraction,
    Material,
    MeshFile,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Size3,
    Vec3,
    suggest,
)
from kinescene_effects.bodies.shapes import is_flat

Copies = Annotated[int, Ge(1), Le(100_000)]
Mass = Annotated[float, Ge(1e-6), Le(1e9)]
MOST_PARTS = 250_000
_SMALLEST = 1e-3


def _padded(value: Any) -> Any:
    return [*value, 1] if isinstance(value, list) and len(value) == 2 else value


class Body(Params):
    name: str | None = Field(None, "What joints call it. `name.3` is its fourth copy, or point.")
    shape: Literal["cube", "box", "tetrahedron", "sphere", "circle", "hull", "polygon", "links"] = Field(
        "cube", "Its form."
    )
    size: Size3 | None = Field(None, "The edge or diameter (1), a box's edges, or a hull's longest side.")
    radius: Positive | None = Field(
        None, "Of a sphere or circle, instead of `size`; of the points of `links` (0.05)."
    )
    file: MeshFile | None = Field(None, "For a hull: the mesh that it wraps, and is drawn as.")
    points: list[Vec3] = Field(
        [], "For a polygon, hull or links: its points, from `position`.", max_length=4096
    )
    links: list[tuple[int, int]] | None = Field(None, "Pairs of points. The default joins them in a chain.")
    pins: list[int] = Field([], "The points of `links` that are fixed to the world.")
    solid: list[int] | bool = Field(
        False, "Whether links, or which of them, are rigid beams that things can rest on."
    )
    position: Vec3 = Field([0, 0, 0], "The first copy's centre.")
    rotation: Angles = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    velocity: Vec3 = Field([0, 0, 0], "At the start, m/s.")
    spin: Angles = Field(0, "At the start, degrees a second about x, y and z; one number spins about z.")
    repeat: Annotated[tuple[Copies, Copies, Copies], BeforeValidator(_padded, list[int])] = Field(
        [1, 1, 1], "Copies along x, y and z."
    )
    pool: Copies | None = Field(None, "Or this many copies, which are absent until a program adds them.")
    spacing: Size3 | None = Field(None, "From centre to centre. The default is touching.")
    stagger: float = Field(0, "Shifts every other row along x by this share of the spacing, as bricks are.")
    jitter: NonNegative = Field(0, "Moves each copy at random by up to this far.")
    tumble: NonNegative = Field(0, "Turns each copy at random by up to this many degrees.")
    mass: Mass | None = Field(None, "Of each copy, kg.")
    density: Mass | None = Field(None, "kg/m³, or kg/m² in 2D, instead of `mass`. The default is 500.")
    friction: NonNegative = Field(0.5, "Two frictions combine as their geometric mean.")
    bounce: Fraction = Field(0, "Of two bounces, the larger counts.")
    compliance: NonNegative = Field(0, "s²/m²: 0 is rigid, 0.002 is rubber and 0.02 is jelly.")
    color: PerPoint[Color] = Field(
        {"by": "seed", "values": ["#e8674a", "#f2b84b", "#4fb3a5"]}, "Multiplies the material's colour."
    )
    material: Material | None = Field(None, "Its look.", live=True)

    @property
    def copies(self) -> int:
        return self.pool or math.prod(self.repeat)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(k, k + 1) for k in range(len(self.points) - 1)] if self.links is None else self.links

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        axes = 2 if scene.space == "2d" else 3
        if self.pool and (self.repeat != (1, 1, 1) or self.shape == "links" or not self.name):
            yield "pool", "a pool needs a name and a solid shape, and takes no repeat"
        if self.mass and self.density:
            yield "density", "give mass or density, not both"
        if self.size and self.radius:
            yield "radius", "give size or radius, not both"
        if self.size and min(self.size[:axes]) < _SMALLEST:
            yield "size", "this shape is flat; every side must be at least 0.001"
        elif self.size and self.shape not in ("box", "links") and len(set(self.size[:axes])) > 1:
            yield "size", f"a {self.shape} takes one number; a box takes one for each side"
        if self.radius and (self.radius < _SMALLEST / 2 or self.shape not in ("sphere", "circle", "links")):
            yield "radius", "only a sphere, a circle or links have a radius, of at least 0.0005"
        if self.shape in ("circle", "polygon") and axes == 3:
            yield "shape", f"a {self.shape} is flat, so it needs space: 2d"
        elif self.shape in ("polygon", "hull") and bool(self.file) == bool(self.points):
            yield "shape", f"a {self.shape} needs `file` or `points`, one of the two"
        elif self.shape in ("polygon", "hull") and self.points and is_flat(np.array(self.points)[:, :axes]):
            yield "points", "this shape is flat: its points lie in one " + ("line" if axes == 2 else "plane")
        elif self.shape == "links":
            yield from self._check_links()
        elif self.shape not in ("polygon", "hull") and (self.points or self.file):
            yield "shape", f"a {self.shape} takes no points or file; use hull, polygon or links"
        if axes == 2 and (self.repeat[2] > 1 or any(self.rotation[:2]) or any(self.spin[:2])):
            yield "", "in a 2D scene, bodies repeat along x and y, and turn about z"

    def _check_links(self) -> Iterable[tuple[str, str]]:
        count = len(self.points)
        if not count:
            yield "shape", "links need `points`"
        for key, indices, limit in (
            ("links", [index for pair in self.pairs for index in pair], count),
            ("pins", self.pins, count),
            ("solid", self.solid if isinstance(self.solid, list) else [], len(self.pairs)),
        ):
            if wrong := [index for index in indices if not 0 <= index < limit]:
                yield key, f"{wrong[0]} is not an index from 0 to {limit - 1}"
                return
        if any(math.dist(self.points[a], self.points[b]) < _SMALLEST for a, b in self.pairs):
            yield "links", "a link joins two points that are in the same place"


class Joint(Params):
    type: Literal["pin", "ball", "hinge", "rod", "spring"] = Field(
        description="A pin is a ball joint to the world."
    )
    body: str = Field(description="A body's name, `name.3`, or its number among all the bodies.")
    to: str | None = Field(None, "The other body. The default is the world.")
    at: Vec3 | None = Field(None, "Where it is on `body`, in world space at the start.")
    anchor: Animated[Vec3] | None = Field(
        None, "Where a rod or spring ends, or a pin is. On the world it may move.", live=False
    )
    follow: Follow | None = Field(
        None, "What its end on the world moves with. `anchor` is then in that thing's frame."
    )
    axis: Direction = Field([0, 0, 1], "What a hinge turns about.")
    length: NonNegative | None = Field(None, "Of a rod or a spring at rest. The default is as it starts.")
    stiffness: Positive = Field(1000, "Of a spring, N/m.")
    damping: NonNegative = Field(0, "Of a spring, N s/m.")
    thickness: NonNegative = Field(0.03, "A rod or spring is drawn this thick.")

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.type == "pin" and self.to:
            yield "to", "a pin joins a body to the world; between two bodies use a ball"
        if self.type in ("rod", "spring") and not (self.to or self.anchor or self.follow):
            yield "type", f"a {self.type} needs its other end: `to` or `anchor`"
        if self.follow and self.to:
            yield "follow", "only an end on the world can follow"
        if self.follow and self.type in ("rod", "spring") and self.length is None:
            yield "length", f"a {self.type} that follows needs its `length`"
        if self.to and self.anchor and not self.anchor.is_constant:
            yield "anchor", "only an anchor on the world can move"


class BodiesParams(EffectParams):
    bodies: list[Body] = Field(
        description="Each entry is a body, or a block of copies.", min_length=1, max_length=4096
    )
    joints: list[Joint] = Field([], "Joined bodies do not collide with each other.", max_length=16384)
    draggable: bool = Field(True, "Whether the mouse can pull them.")
    impact: NonNegative = Field(
        0.5, "The least closing speed, m/s, that is reported as a collision.", live=True
    )
    strain: Positive | None = Field(
        None, "Colour edges and links by strain: red or blue at this much.", live=True
    )
    substep_rate: float | None = Field(
        None, "Solver steps a second: 1,440, or more for small bodies.", ge=60, le=100_000, live=True
    )

    def find(self, reference: str) -> tuple[int, int]:
        """The entry that a joint names, and which copy or point of it."""
        if reference.isdecimal():
            number = int(reference)
            for index, body in enumerate(self.bodies):
                if number < body.copies:
                    return index, number * (len(body.points) if body.shape == "links" else 1)
                number -= body.copies
            raise ValueError(f"there is no body {reference}; they are numbered from 0")
        names = [body.name for body in self.bodies]
        name, _, suffix = (reference, "", "0") if reference in names else reference.rpartition(".")
        if name not in names or not suffix.isdecimal():
            raise ValueError(f"no body is named '{reference}'{suggest(reference, filter(None, names))}")
        body = self.bodies[names.index(name)]
        if int(suffix) >= (limit := body.copies * (len(body.points) if body.shape == "links" else 1)):
            raise ValueError(f"'{name}' runs from {name}.0 to {name}.{limit - 1}")
        return names.index(name), int(suffix)

    def check_point(self, name: str) -> str | None:
        try:
            self.find(name)
        except ValueError as error:
            return str(error)
        return None

    def scaled(self, share: float) -> Self:
        """Fewer copies, from the top down. With joints, only bodies that have no name, and never renumbered."""
        if any(name.isdecimal() for joint in self.joints for name in (joint.body, joint.to or "")):
            return self
        bodies = []
        for body in self.bodies:
            across, up, deep = body.repeat
            layers = max(round(up * share), 1)
            side = min(up * share / layers, 1) ** (0.5 if deep > 1 else 1)
            repeat = (max(round(across * side), 1), layers, max(round(deep * side), 1))
            bodies.append(body if body.name and self.joints else body.model_copy(update={"repeat": repeat}))
        return self.model_copy(update={"bodies": bodies})

    @property
    def most_parts(self) -> int:
        return sum(
            body.copies * (len(body.points) + len(body.pairs) if body.shape == "links" else 1)
            for body in self.bodies
        )

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.most_parts > MOST_PARTS:
            yield "bodies", f"this is {self.most_parts:,} bodies; the limit is {MOST_PARTS:,}"
        for index, joint in enumerate(self.joints):
            try:
                if self.find(joint.body) == (self.find(joint.to) if joint.to else None):
                    yield f"joints.{index}", "this joins a body to itself"
                if any(self.bodies[self.find(name)[0]].pool for name in (joint.body, joint.to) if name):
                    yield f"joints.{index}", "a body from a pool cannot have joints"
            except ValueError as error:
                yield f"joints.{index}", str(error)
