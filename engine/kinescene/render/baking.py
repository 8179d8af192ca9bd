"""What a drawing is of, for an export: surfaces as their shaders place and paint them, and points with their looks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import Uniforms
from kinescene.data.finish import Submesh
from kinescene.data.hashing import random
from kinescene.data.mesh import Mesh, indices_of
from kinescene.data.points import Probe
from kinescene.data.storage import SEED_STREAM, StoredPoints
from kinescene.data.tick import Tick
from kinescene.params.per_point import PerPoint
from kinescene.params.values import Color
from kinescene.render.placements import Placements

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Buffer

_ROW, _PAINT_SIDE = 4096, 1024  # Pixels.
_POSITION, _NORMAL, _COLOR, _PAINT = range(4)  # As in shaders/render/surfaces/bake.frag.


class Vertices(NamedTuple):
    """Each is by copy and then by vertex. A normal of zero is shaded flat."""

    positions: Array
    normals: Array
    uv: Array
    colors: Array


@dataclass
class Surface:
    """One piece of a mesh, or some bare vertices, as it was queued."""

    device: "Device"
    call: object  # The pieces of one mesh have the same.
    shader: str
    mesh: Mesh | None
    piece: Submesh
    look: Uniforms  # Those of render/drawings/materials.py.
    copies: int | Placements
    is_painted: bool
    is_blended: bool
    indices: "Buffer | None"
    use_for_baking: Callable[[Uniforms], None]

    @property
    def faces(self) -> Array:
        span = self.piece.span
        rows = indices_of(self.mesh)[span.start : span.stop] if self.mesh and self.indices else np.array(span)
        return rows[: len(rows) // 3 * 3].reshape(-1, 3)

    @property
    def copy_count(self) -> int:
        return self.copies if isinstance(self.copies, int) else len(self.copies)

    def vertices(self) -> Vertices:
        shape = self.copy_count, len(self.mesh.vertices) if self.mesh else len(self.piece.span)
        size = min(max(shape[0] * shape[1], 1), _ROW), shape[0] * shape[1] // _ROW + 1
        places, normals, colors = (
            self._baked(part, size, shape[1]).reshape(-1, 4)[: shape[0] * shape[1]].reshape(*shape, 4)
            for part in (_POSITION, _NORMAL, _COLOR)
        )
        return Vertices(
            places[..., :3], normals[..., :3], np.dstack([places[..., 3], normals[..., 3]]), colors
        )

    def paint(self) -> Array:
        """Its linear colour and alpha over its UVs, bottom row first."""
        return self._baked(_PAINT, (_PAINT_SIDE, _PAINT_SIDE), 0)

    def _baked(self, part: int, size: tuple[int, int], vertex_count: int) -> Array:
        device, span = self.device, self.piece.span
        target = device.framebuffer(device.image(size, "rgba32f", smooth=False))
        self.use_for_baking(
            {
                "bake_part": part,
                "bakes_paint": part == _PAINT,
                "bake_size": size,
                "bake_vertex_count": vertex_count,
            }
        )
        target.clear((0, 0, 0, 0))
        device.set_mode()
        if part == _PAINT:
            device.draw("triangles", len(span), first=span.start, indices=self.indices)
        else:
            device.draw("points", vertex_count, instances=self.copy_count)
        return np.nan_to_num(target.image.download())


@dataclass
class Dots:
    """Points that are drawn as sprites or as a liquid."""

    points: StoredPoints
    span: range
    tick: Tick
    color: PerPoint[Color]
    size: PerPoint[float] | float
    opacity: PerPoint[float] | float
    tint: str | None
    scale: str | None
    is_lit: bool
    glow: float
    roughness: float

    def colors_and_sizes(self, rows: Array) -> tuple[Array, Array]:
        """Of some of its points, in linear RGBA and metres. A formula that reads a channel is refused."""

        def read(name: str | None, default: float) -> Array:
            is_there = name is not None and name in self.points.channels
            return self.points.read(str(name))[rows] if is_there else np.full(len(rows), default, np.float32)

        position, age = read("position", 0), read("age", 0)
        velocity = read("velocity", 0) if "velocity" in self.points.channels else 0 * position
        life = age / np.maximum(read("lifetime", np.inf), 1e-9)
        probe = Probe(position, velocity, age, random(self.points.seed, rows, SEED_STREAM), life)
        size, opacity = (
            each.at(self.tick, probe) if isinstance(each, PerPoint) else each
            for each in (self.size, self.opacity)
        )
        colors = self.color.at(self.tick, probe) * (read(self.tint, 1) if self.tint else 1)
        colors[:, 3] *= opacity
        return colors, np.abs(size * read(self.scale, 1))
