"""The parameters of cloth."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from annotated_types import Ge, Le
from pydantic import BeforeValidator

from kinescene import (
    Animated,
    Array,
    Color,
    EffectParams,
    Field,
    Follow,
    Material,
    MeshFile,
    NonNegative,
    Params,
    PerPoint,
    Positive,
    Scene,
    Seconds,
    Size2,
    Size3,
    Vec3,
    length,
    suggest,
)
from kinescene_effects.cloth import topology

Side = Annotated[int, Ge(2), Le(4096)]
Place = Literal[
    "top", "bottom", "left", "right", "top-left", "top-right", "bottom-left", "bottom-right", "center"
]


class Region(Params):
    position: Vec3 = Field([0, 0, 0], "Its centre, in the scene.", unit="m")
    size: Size3 | None = Field(None, "A box's edge lengths, metres.", unit="m")
    radius: Positive | None = Field(None, "Or a ball's radius.", unit="m")

    def holds(self, points: Array) -> Array:
        offsets, slack = points - self.position, 1 + 1e-6
        if self.size:
            return np.abs(offsets / self.size).max(axis=1) <= slack / 2
        return length(offsets) <= (self.radius or 0) * slack


class Pin(Params):
    at: Place | None = Field(None, "An edge, a corner or the centre.")
    point: tuple[int, int] | None = Field(None, "Or one point: [column, row], from [0, 0] at the top left.")
    region: Region | None = Field(None, "Or every point that starts inside a box or a ball.")
    every: int = Field(1, "Along an edge, pin only every so many points, and both ends.", ge=1)
    offset: Animated[Vec3] = Field(
        [0, 0, 0], "How far it has moved from where it lies on the flat cloth.", unit="m"
    )
    follow: Follow | None = Field(
        None, "What it moves with. The pin's middle is then at `offset` in that thing's frame."
    )
    until: Seconds | None = Field(None, "When it lets go.", live=True)

    def follows_its_instance(self) -> bool:
        """It does, but from where it lies on the cloth, which `Pins` sees to."""
        return False


def _as_pin(value: Any) -> Any:
    return {"at": value} if isinstance(value, str) else {"point": value} if isinstance(value, list) else value


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value, value]


class ClothParams(EffectParams):
    has_surface = can_be_placed = can_touch_itself = True

    resolution: Annotated[tuple[Side, Side], BeforeValidator(_as_pair, int | tuple[Side, Side])] = Field(
        [64, 64], "Points across and down."
    )
    file: MeshFile | None = Field(None, "A mesh to make it of, in place of a sheet.")
    size: Size2 = Field([2, 2], "Width and height, metres. For a mesh, its longest side.", unit="m")
    position: Vec3 = Field([0, 0, 0], "The centre.", unit="m")
    plane: Literal["xy", "xz"] = Field("xy", "Upright, or lying flat with its top toward -z.")
    pins: list[Annotated[Pin, BeforeValidator(_as_pin, Place | tuple[int, int] | Pin)]] = Field(
        [], "What holds it: places such as top-left or top, points, or mappings.", max_length=32
    )
    stretch: Animated[NonNegative] = Field(
        0, "Compliance, s²/m². Hung up, its top stretches by g × height × this.", unit="s²/m²"
    )
    shear: Animated[NonNegative] = Field(0.02, "Compliance of the diagonals; larger is looser.", unit="s²/m²")
    bend: Animated[NonNegative] = Field(
        0.02, "Compliance against folding: 0 is thin card, and 0.02 cotton.", unit="s²/m²"
    )
    damping: Animated[NonNegative] = Field(
        60, "How fast jitter between neighbouring points dies, per second."
    )
    self_collision: bool = Field(False, "Keep it from passing through itself.")
    pressure: Animated[NonNegative] | None = Field(
        None, "Of the gas in a closed mesh, Pa, at the volume that it starts with.", unit="Pa"
    )
    tear: Positive | None = Field(None, "A link breaks when stretched by this share, such as 0.5.")
    wind: PerPoint[Vec3] | None = Field(
        None, "The air's velocity, m/s. Without it there is no air.", live=True, unit="m/s"
    )
    density: Animated[Positive] = Field(
        0.3, "kg/m². Lighter cloth follows the air, and what it touches, more.", unit="kg/m²"
    )
    friction: Animated[NonNegative] = Field(0.5, "Combined with a collider's as the geometric mean.")
    thickness: Animated[NonNegative] = Field(
        0.01, "The gap that it keeps from what it meets, metres.", unit="m"
    )
    draggable: bool = Field(True, "Whether the mouse can pull it.")
    substep_rate: float | None = Field(
        None,
        "Solver steps a second: 480, or more if it is fine, tears, is a mesh or bears a load.",
        ge=1,
        le=100_000,
        live=True,
    )
    style: Literal["solid", "net"] = Field("solid", "Draw the surface, or just the threads.", live=True)
    color: PerPoint[Color] = Field("white", "Multiplies the material's colour.")
    material: Material = Field({"roughness": 0.8}, "Its look, on both sides.")

    _written_resolution: tuple[int, int] | None = None  # Once it has been `scaled`.

    @property
    def meets_itself(self) -> bool:
        return self.self_collision or self.name in self.touches

    def scaled(self, share: float) -> Self:
        if self.file:
            return self
        sides = [max(round(side * share**0.5), 2) for side in self.resolution]
        ratios = [(new - 1) / (old - 1) for new, old in zip(sides, self.resolution)]
        pins = [
            pin.model_copy(
                update={
                    "point": pin.point and tuple(round(at * ratio) for at, ratio in zip(pin.point, ratios)),
                    "every": max(round(pin.every * ratios[0]), 1),
                }
            )
            for pin in self.pins
        ]
        smaller = self.model_copy(update={"resolution": tuple(sides), "pins": pins})
        smaller._written_resolution = self._written_resolution or self.resolution
        return smaller

    def point_numbered(self, number: int) -> int:
        """The point that lies where this one would at full quality."""
        if not (written := self._written_resolution):
            return number
        place = divmod(number, written[0])[::-1]
        column, row = (
            round(at * (new - 1) / (old - 1)) for at, new, old in zip(place, self.resolution, written)
        )
        return row * self.resolution[0] + column

    def rest_of_mesh(self, is_2d: bool) -> Array:
        """Where the points of `file` start."""
        assert self.file
        upright = topology.weld(self.file.load()).mesh.fitted(max(self.size)).vertices
        turned = upright if self.plane == "xy" else upright[:, [0, 2, 1]] * (1, 1, -1)
        return (turned + self.position) * (1, 1, not is_2d)

    def rest_of_sheet(self, is_2d: bool) -> Array:
        """Where a sheet's points start, row by row from the top left."""
        across, down = (np.linspace(-side / 2, side / 2, n) for side, n in zip(self.size, self.resolution))
        x, drop = (axis.ravel() for axis in np.meshgrid(across, down))
        flat = np.column_stack([x, -drop, 0 * x] if self.plane == "xy" else [x, 0 * x, drop])
        return (flat + self.position) * (1, 1, not is_2d)

    def check_point(self, name: str) -> str | None:
        if self.file:
            count = len(topology.weld(self.file.load()).mesh.vertices)
        else:
            count = self.resolution[0] * self.resolution[1]
        if name in get_args(Place) or (name.isdecimal() and int(name) < count):
            return None
        return f"its points are 0 to {count - 1}, and places such as top-left{suggest(name, get_args(Place))}"

    def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
        is_2d = scene.space == "2d"
        if is_2d and self.plane != "xy":
            yield "plane", "a 2D scene has only the plane xy"
        if self.pressure is not None and (is_2d or not self.file):
            yield "pressure", "only a closed mesh in a 3D scene holds a pressure; give one as `file`"
        if faults := list(self._check_mesh(is_2d)):
            yield from faults
            return
        for index, pin in enumerate(self.pins):
            if fault := self._fault_of(pin, is_2d):
                yield f"pins.{index}", fault

    def unused_keys(self, scene: Scene) -> Iterable[tuple[str, str]]:
        if self.file:
            yield from ((key, "a mesh's own triangles are its weave") for key in ("resolution", "shear"))
        for index, pin in enumerate(self.pins):
            if pin.at not in ("top", "bottom", "left", "right"):
                yield f"pins.{index}.every", "it thins out a pin along an edge"

    def _check_mesh(self, is_2d: bool) -> Iterable[tuple[str, str]]:
        if not self.file:
            return
        if self.size[0] != self.size[1]:
            yield "size", "a mesh keeps its proportions, so give one number: its longest side"
        if self.tear:
            yield "tear", "only a sheet tears, and this cloth is made from a `file`"
        if self.style == "net":
            yield "style", "only a sheet can be drawn as a net, and this cloth is made from a `file`"
        mesh = topology.weld(self.file.load()).mesh
        if not len(mesh.faces):
            yield "file", "cloth needs triangles, and this mesh has none with any area"
        elif (most := topology.most_triangles_at_a_point(mesh.faces)) > topology.MOST_TRIANGLES_AT_A_POINT:
            limit = topology.MOST_TRIANGLES_AT_A_POINT
            yield "file", f"{most} triangles meet at one vertex, and cloth takes at most {limit}; remesh it"
        elif is_2d and np.ptp(mesh.vertices[:, 2]) > 1e-3:
            yield "file", "in a 2D scene the mesh must be flat, and lie in the plane xy"
        elif self.pressure is not None and (count := topology.open_edge_count(mesh.faces)):
            yield "pressure", f"the mesh is not closed: {count} edges border a hole or a flipped triangle"
        elif self.pressure is not None and abs(topology.volume_of(mesh)) < 1e-6:
            yield "pressure", "the mesh encloses no volume"

    def _fault_of(self, pin: Pin, is_2d: bool) -> str | None:
        if [pin.at, pin.point, pin.region].count(None) != 2:
            return "a pin needs `at` or `point` or `region`, one of the three"
        if self.file and (pin.point or pin.every > 1):
            return "a mesh has no rows or columns for `point` or `every`; pin it by `region` or `at`"
        if pin.point and not all(0 <= at < side for at, side in zip(pin.point, self.resolution)):
            last = [side - 1 for side in self.resolution]
            return f"this point is off the cloth, which runs from [0, 0] to {last}"
        if not pin.region:
            return None
        if (pin.region.size is None) == (pin.region.radius is None):
            return "a region needs `size` or `radius`, one of the two"
        rest = self.rest_of_mesh(is_2d) if self.file else self.rest_of_sheet(is_2d)
        if pin.region.holds(rest).any():
            return None
        nearest = rest[length(rest - pin.region.position).argmin()].round(3) + 0
        return f"no point of the cloth starts in this region; the nearest is at {nearest.tolist()}"
