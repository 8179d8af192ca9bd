"""What a plugin draws with."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal

from numpy.typing import ArrayLike

from kinescene.data.arrays import Array
from kinescene.data.binding import Uniform
from kinescene.data.cells import Cells, StoredCells
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.storage import stored
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.params.animated import Animated, ValueKind
from kinescene.params.per_point import PerPoint, same_for_all
from kinescene.params.values import Color, Context
from kinescene.render import cells as cell_pictures
from kinescene.render import pictures, sprites, surfaces, vectors
from kinescene.render.camera import Camera
from kinescene.render.painter import Painter
from kinescene.scene.setting import Material

_NUMBER, _COLOR = ValueKind(float), ValueKind(Color)


class View:
    """Given to a plugin's `draw`. Calls are queued, and drawn solids first."""

    def __init__(self, painter: Painter) -> None:
        self._painter = painter

    @property
    def tick(self) -> Tick:
        """The moment being drawn."""
        return self._painter.tick

    @property
    def camera(self) -> Camera:
        return self._painter.frame.camera

    def points(
        self,
        points: Points,
        *,
        color: object = "white",
        size: object = 0.03,
        opacity: object = 1.0,
        brightness: float = 1.0,
        blend: Literal["additive", "alpha"] = "additive",
        texture: Texture | None = None,
        angle: object = 0.0,
        softness: float = 1.0,
        stretch: float = 0.0,
        lit: bool = False,
        sort: bool = False,
        span: range | None = None,
        tint: str | None = None,
        scale: str | None = None,
        largest_scale: float = 1.0,
    ) -> None:
        """Draw live points as sprites, `size` metres across.

        `color`, `size`, `opacity` and `angle` (degrees) take what a `PerPoint` parameter takes, or one
        itself. `stretch` draws each as a streak that many seconds long. `lit` sprites take the scene's
        light and cast shadows. `sort` draws them from back to front, as alpha blending needs.
        `tint` names a channel of four parts that multiplies the colour, and `scale` one that multiplies the size,
        by about `largest_scale` at most.
        """
        look = sprites.Look(
            self._per_point(color, _COLOR),
            self._per_point(size, _NUMBER),
            self._per_point(opacity, _NUMBER),
            self._per_point(angle, _NUMBER),
            brightness=brightness,
            blend=blend,
            texture=texture,
            softness=softness,
            stretch=stretch,
            lit=lit,
            sort=sort,
            tint=tint,
            scale=scale,
            largest_scale=largest_scale,
        )
        sprites.queue(self._painter, stored(points), look, range(points.count) if span is None else span)

    def cells(
        self,
        cells: Cells,
        /,
        channel: str | None = None,
        *,
        colors: Sequence[object] = ("black", "white"),
        levels: tuple[float, float] = (0, 1),
        shader: str | None = None,
        background: bool = False,
        blend: Literal["additive", "alpha", "solid"] = "alpha",
        depth: float = 0.5,
        **uniforms: Uniform,
    ) -> None:
        """Draw a grid as a picture in its place, or as a `background` that covers the frame behind all else.

        A channel of one part, or the length of one of two, runs through `colors` between the two `levels`. One of
        three or four parts is a linear colour. Or name a `shader` with `vec4 shade(vec3 position)`, which may
        declare `uniform Cells cells;`. A 3D grid is cut across z, `depth` of the way through. Blended things
        cover one another in the order drawn; a "solid" picture is opaque, and hides only what lies behind it.
        """
        if not isinstance(cells, StoredCells) or (channel is None) == (shader is None):
            raise KinesceneError("view.cells takes a grid from stage.cells, and a channel or a shader")
        values = self._painter.all_on_gpu(uniforms)
        if channel is not None:
            ramp = [self._color(color) for color in ([colors] if isinstance(colors, str) else colors)]
            values |= cell_pictures.channel_uniforms(cells, channel, ramp, levels)
        shader = shader or "render/cells_channel.glsl"
        cell_pictures.queue(
            self._painter, cells, shader, values, background=background, blend=blend, depth=depth
        )

    def mesh(
        self,
        mesh: Mesh,
        material: Material | None = None,
        *,
        position: Sequence[float] | Array = (0, 0, 0),
        transform: ArrayLike = 1.0,
    ) -> None:
        """Draw one lit mesh. `transform` is a scale, or a 3×3 matrix."""
        surfaces.queue_placed(self._painter, mesh, material, position, transform)

    def surface(
        self,
        shader: str,
        mesh: Mesh | int,
        material: Material | None = None,
        /,
        *,
        instances: int = 1,
        paint: str | None = None,
        primitive: Literal["triangles", "lines", "points"] = "triangles",
        blend: Literal["additive", "alpha"] | None = None,
        **uniforms: Uniform,
    ) -> None:
        """Draw a mesh, or that many bare vertices, placed by a shader's `void place(inout Vertex v)`.

        The engine lights and shadows it. `paint` names a shader with `void paint(inout Fragment f)`.
        """
        values = self._painter.all_on_gpu(uniforms)
        surfaces.queue(self._painter, shader, mesh, material, values, instances, paint, primitive, blend)

    def vectors(
        self,
        points: Points,
        channel: str = "velocity",
        *,
        scale: float = 0.1,
        style: Literal["lines", "arrows"] = "lines",
        magnitudes: tuple[float, float] | None = None,
        limit: int = 20_000,
        legend: str | None = None,
    ) -> None:
        """Draw a channel from each live point's position, thinned to at most `limit`.

        The colour shows direction, or magnitude if `magnitudes` gives a range; `legend` titles its key.
        """
        vectors.queue(self._painter, self._painter.on_gpu(points), channel, scale, style, magnitudes, limit)
        if magnitudes and legend is not None:
            self.inset("render/picture.glsl", 3.75, height=0.09, picture=pictures.legend(legend, *magnitudes))

    def inset(self, shader: str, aspect: float, /, *, height: float = 0.2, **uniforms: Uniform) -> None:
        """Fill a box in the bottom right corner from a shader's `vec4 shade(vec2 uv)`, in sRGB.

        `height` is a share of the frame's.
        """
        pictures.queue(self._painter, shader, aspect, height, self._painter.all_on_gpu(uniforms))

    def _color(self, value: object) -> Color:
        color = same_for_all(self._per_point(value, _COLOR))
        if color is None:
            raise KinesceneError(f"{value!r} is not one colour")
        return color.at(self.tick)

    def _per_point(self, value: object, kind: ValueKind) -> PerPoint[Any]:
        if isinstance(value, PerPoint):
            return value
        value = value.at(self.tick) if isinstance(value, Animated) else value
        if isinstance(value, list | dict):
            return PerPoint(value, kind, Context())
        return _cached_per_point(value, kind)


@lru_cache(maxsize=256, typed=True)
def _cached_per_point(value: object, kind: ValueKind) -> PerPoint[Any]:
    return PerPoint(value, kind, Context())
