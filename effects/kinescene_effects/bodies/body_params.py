"""The parameters of one entry of bodies."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le
from pydantic import BeforeValidator

from kinescene import (
    Angles,
    Animated,
    Color,
    Convex,
    Field,
    Fraction,
    Material,
    MeshFile,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Size3,
    Tick,
    Vec3,
    placement_of,
)
from kinescene_effects.bodies.concave import crosses_itself

Copies = Annotated[int, Ge(1), Le(100_000)]
Mass = Annotated[float, Ge(1e-6), Le(1e9)]
ConvexKind = Literal[
    "cube", "box", "tetrahedron", "sphere", "circle", "capsule", "cylinder", "hull", "polygon"
]
MOST_PIECES = 64
_SMALLEST, _DENSITY = 1e-3, 500.0
_SAMPLE_TIMES = (0.0, 0.7, 4.3, 61.0)


def _padded(value: Any) -> Any:
    return [*value, 1] if isinstance(value, list) and len(value) == 2 else value


class Form(Params):
    shape: Any
    size: Size3 | None = Field(
        None, "The edge or diameter (1), a box's edges, or a hull's longest side.", unit="m"
    )
    radius: Positive | None = Field(
        None, "Of a round shape, instead of `size`; of the points of `links` (0.05).", unit="m"
    )
    height: Positive | None = Field(
        None, "Of a capsule or cylinder, from end to end along its y: two diameters.", unit="m"
    )
    file: MeshFile | None = Field(None, "For a hull: the mesh that it wraps, and is drawn as.")
    points: list[Vec3] = Field(
        [], "For a polygon, hull or links: its points, from `position`.", max_length=4096, unit="m"
    )

    @property
    def sides(self) -> Vec3:
        x, y, z = self.size or (2 * (self.radius or placement_of(self).scale / 2),) * 3
        return x, (self.height or 2 * x) if self.shape in ("capsule", "cylinder") else y, z

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        axes, is_long = 2 if scene.space == "2d" else 3, self.shape in ("capsule", "cylinder")
        if self.size and self.radius:
            yield "radius", "give size or radius, not both"
        if self.size and min(self.size[:axes]) < _SMALLEST:
            yield "size", "this shape is flat; every side must be at least 0.001"
        elif self.size and self.shape not in ("box", "links") and len(set(self.size[:axes])) > 1:
            others = "or `radius` and `height`" if is_long else "and a box one for each side"
            yield "size", f"a {self.shape} takes one number, {others}"
        if self.radius and (
            self.radius < _SMALLEST / 2
            or self.shape not in ("sphere", "circle", "capsule", "cylinder", "links")
        ):
            yield "radius", "only round shapes and links have a radius, of at least 0.0005"
        if self.height and (self.height < _SMALLEST or not is_long):
            yield "height", "only a capsule or a cylinder has a height, of at least 0.001"
        elif self.shape == "capsule" and self.sides[1] < self.sides[0]:
            yield "height", "a capsule's height includes its round ends, so it is at least the diameter"
        if self.shape == "cylinder" and axes == 2:
            yield "shape", "in a 2D scene, a cylinder is a circle or a box"
        if self.shape in ("circle", "polygon") and axes == 3:
            yield "shape", f"a {self.shape} is flat, so it needs space: 2d"
        elif self.shape in ("polygon", "hull") and bool(self.file) == bool(self.points):
            yield "shape", f"a {self.shape} needs `file` or `points`, one of the two"
        elif (
            self.shape in ("polygon", "hull")
            and self.points
            and Convex.is_flat(np.array(self.points)[:, :axes])
        ):
            yield "points", "this shape is flat: its points lie in one " + ("line" if axes == 2 else "plane")
        elif (
            self.shape in ("polygon", "hull")
            and self.file
            and Convex.is_flat(self.file.load().vertices[:, :axes])
        ):
            yield "file", "this mesh is flat, so its hull has no volume"
        elif self.shape not in ("polygon", "hull", "links") and (self.points or self.file):
            yield "shape", f"a {self.shape} takes no points or file; use hull, polygon or links"


class CompoundPiece(Form):
    shape: ConvexKind = Field("cube", "Its form.")
    position: Vec3 = Field([0, 0, 0], "From the body's `position`, in the body's own axes.", unit="m")
    rotation: Angles = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    color: PerPoint[Color] | None = Field(None, "The default is the body's.")
    material: Material | None = Field(None, "The default is the body's.", live=True)

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        if scene.space == "2d" and any(self.rotation[:2]):
            yield "rotation", "in a 2D scene, pieces turn about z"


class Body(Form):
    shape: Literal[ConvexKind, "compound", "links"] = Field("cube", "Its form.")
    name: str | None = Field(None, "What joints call it. `name.3` is its fourth copy, or point.")
    concave: bool = Field(False, "For a hull's `file` or a polygon's outline: keep its hollows.")
    links: list[tuple[int, int]] | None = Field(None, "Pairs of points. The default joins them in a chain.")
    pins: list[int] = Field([], "The points of `links` that are fixed to the world.")
    solid: list[int] | bool = Field(
        False, "Whether links, or which of them, are rigid beams that things can rest on."
    )
    position: Vec3 = Field([0, 0, 0], "The first copy's centre.", unit="m")
    rotation: Angles = Field(0, "Degrees about x, then y, then z; one number turns about z.")
    velocity: Vec3 = Field([0, 0, 0], "At the start, m/s.", unit="m/s")
    spin: Angles = Field(0, "At the start, degrees a second about x, y and z; one number spins about z.")
    repeat: Annotated[tuple[Copies, Copies, Copies], BeforeValidator(_padded, list[int])] = Field(
        [1, 1, 1], "Copies along x, y and z."
    )
    pool: Copies | None = Field(None, "Or this many copies, which are absent until a program adds them.")
    spacing: Size3 | None = Field(None, "From centre to centre. The default is touching.", unit="m")
    stagger: float = Field(0, "Shifts every other row along x by this share of the spacing, as bricks are.")
    jitter: NonNegative = Field(0, "Moves each copy at random by up to this far.", unit="m")
    tumble: NonNegative = Field(0, "Turns each copy at random by up to this many degrees.")
    fixed: bool = Field(False, "Nothing moves it but its own `offset` and `turn`.")
    offset: Animated[Vec3] = Field([0, 0, 0], "How far a fixed body has moved from its place.", unit="m")
    turn: Animated[Angles] = Field(0, "How far a fixed body has turned about its `position`, in degrees.")
    mass: Mass | None = Field(None, "Of each copy, kg.", live=True, unit="kg")
    density: Mass | None = Field(
        None, "kg/m³, or kg/m² in 2D, instead of `mass`. The default is 500.", live=True
    )
    friction: NonNegative = Field(0.5, "Two frictions combine as their geometric mean.", live=True)
    rolling_friction: NonNegative = Field(
        0, "The drag on a rolling body as a share of its load. Of two, the larger counts."
    )
    bounce: Fraction = Field(0, "Of two bounces, the larger counts.", live=True)
    compliance: NonNegative = Field(0, "s²/m²: 0 is rigid, 0.002 is rubber and 0.02 is jelly.", unit="s²/m²")
    cells: int | None = Field(
        None,
        "Jelly bends between this many cells along its longest side. The default suits its shape.",
        ge=1,
        le=12,
    )
    color: PerPoint[Color] = Field(
        {"by": "seed", "values": ["#e8674a", "#f2b84b", "#4fb3a5"]}, "Multiplies the material's colour."
    )
    material: Material | None = Field(None, "Its look.", live=True)
    pieces: list[CompoundPiece] = Field(
        [], "For a compound: the shapes that move as one.", max_length=MOST_PIECES
    )

    @property
    def copies(self) -> int:
        return self.pool or math.prod(self.repeat)

    def mass_of(self, volume: float) -> float:
        return self.mass or (self.density or _DENSITY) * volume

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(k, k + 1) for k in range(len(self.points) - 1)] if self.links is None else self.links

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        axes = 2 if scene.space == "2d" else 3
        if self.pool and not self.name:
            yield "pool", "a pool needs a name, by which a program adds its bodies"
        if self.pool and (self.repeat != (1, 1, 1) or self.shape == "links"):
            yield "pool", "a pool needs a solid shape, and takes no repeat"
        if self.mass and self.density:
            yield "density", "give mass or density, not both"
        if self.shape == "links":
            yield from self._check_links(axes)
        if (self.shape == "compound") != bool(self.pieces):
            yield "shape", "a compound needs `pieces`, and only a compound has them"
        elif self.pieces and (self.size or self.compliance):
            yield "shape", "a compound is rigid, and its pieces give its size"
        if (self.concave and not (self.points if axes == 2 else self.file)) or (
            self.concave and self.shape == "links"
        ):
            yield (
                "concave",
                "this needs "
                + ("a polygon's `points`, in order round it" if axes == 2 else "a hull's `file`"),
            )
        elif self.concave and axes == 2 and crosses_itself(np.array(self.points)):
            yield "points", "this outline crosses itself; give its points in order round it"
        elif self.concave and axes == 3 and self.file and not len(self.file.load().faces):
            yield "concave", "this mesh has no faces, so it has no inside"
        if self.cells and (not self.compliance or self.shape == "links"):
            yield "cells", "only jelly has cells: give it a solid shape and a `compliance`"
        yield from self._check_fixing(axes)
        if axes == 2 and (self.repeat[2] > 1 or any(self.rotation[:2]) or any(self.spin[:2])):
            yield "", "in a 2D scene, bodies repeat along x and y, and turn about z"

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.shape == "links":
            yield from ((key, "links take their form from `points` and `radius`") for key in ("size", "file"))
        else:
            yield from ((key, "it is for the shape `links`") for key in ("links", "pins", "solid"))
        if self.fixed:
            yield from ((key, "nothing moves a fixed body") for key in ("mass", "density"))
        if self.pool:
            placing = ("spacing", "stagger", "jitter", "tumble")
            yield from ((key, "a pool's bodies go where they are added") for key in placing)

    def _check_fixing(self, axes: int) -> Iterable[tuple[str, str]]:
        if self.fixed and (self.shape == "links" or self.pool or self.compliance):
            yield "fixed", "links, jelly and pools cannot be fixed"
        if self.fixed and (any(self.velocity) or any(self.spin)):
            yield "fixed", "a fixed body has no velocity or spin; move it by `offset` and `turn`"
        for key, value in (("offset", self.offset), ("turn", self.turn)):
            if not self.fixed and (not value.is_constant or any(value.at(Tick()))):
                yield key, f"only a body with `fixed: true` is moved by `{key}`"
        if axes == 2 and any(any(self.turn.at(Tick(time=time))[:2]) for time in _SAMPLE_TIMES):
            yield "turn", "in a 2D scene, bodies turn about z"

    def _check_links(self, axes: int) -> Iterable[tuple[str, str]]:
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
        if any(math.dist(self.points[a][:axes], self.points[b][:axes]) < _SMALLEST for a, b in self.pairs):
            yield "links", "a link joins two points that are in the same place"
