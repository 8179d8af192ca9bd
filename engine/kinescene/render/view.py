"""What a plugin draws with."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal
from weakref import WeakKeyDictionary

from kinescene.data.mesh import Mesh
from kinescene.data.points import HostPoints, Points
from kinescene.data.table import Table
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.render import pictures, sprites, surfaces, vectors
from kinescene.render.camera import Camera
from kinescene.render.frame import Frame
from kinescene.scene.animated import Animated, ValueKind
from kinescene.scene.per_point import PerPoint
from kinescene.scene.setting import Material
from kinescene.scene.values import Color, Context
from kinescene.world.stage import Stage

if TYPE_CHECKING:
    from kinescene.gpu.shader import Shader

_NUMBER, _COLOR = ValueKind(float), ValueKind(Color)


class View:
    """Given to a plugin's `draw`. Calls are queued, and drawn solids first."""

    _frame: Frame

    def __init__(self, stage: Stage, on_error: Callable[[Exception], None]) -> None:
        self._stage, self._on_error = stage, on_error
        self._shaders: dict[Any, Shader] = {}
        self._mirrors: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
        self._mirrored: set[Points] = set()
        self._kept: dict[Any, Any] = {}

    @property
    def tick(self) -> Tick:
        """The moment being drawn."""
        return self._frame.tick

    @property
    def camera(self) -> Camera:
        return self._frame.camera

    def points(
        self,
        points: Points,
        *,
        color: Any = "white",
        size: Any = 0.03,
        opacity: Any = 1.0,
        brightness: float = 1.0,
        blend: Literal["additive", "alpha"] = "additive",
        texture: Texture | None = None,
        angle: Any = 0.0,
        softness: float = 1.0,
        stretch: float = 0.0,
        lit: bool = False,
        sort: bool = False,
        span: range | None = None,
    ) -> None:
        """Draw live points as sprites, `size` metres across.

        `color`, `size`, `opacity` and `angle` (degrees) take what a `PerPoint` parameter takes, or one
        itself. `stretch` draws each as a streak that many seconds long. `lit` sprites take the scene's
        light and cast shadows. `sort` draws them from back to front, as alpha blending needs.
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
        )
        span = range(points.count) if span is None else span
        order = self._on_gpu(sprites.depth_order(self, points, span)) if sort and span else None
        sprites.queue(self, self._on_gpu(points), look, span, order)

    def mesh(
        self,
        mesh: Mesh,
        material: Material | None = None,
        *,
        position: Any = (0, 0, 0),
        transform: Any = 1.0,
    ) -> None:
        """Draw one lit mesh. `transform` is a scale, or a 3×3 matrix."""
        surfaces.queue_placed(self, mesh, material, position, transform)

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
        **uniforms: Any,
    ) -> None:
        """Draw a mesh, or that many bare vertices, placed by a shader's `void place(inout Vertex v)`.

        The engine lights and shadows it. `paint` names a shader with `void paint(inout Fragment f)`.
        """
        values = {name: self._on_gpu(value) for name, value in uniforms.items()}
        surfaces.queue(self, shader, mesh, material, values, instances, paint, primitive, blend)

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
        vectors.queue(self, self._on_gpu(points), channel, scale, style, magnitudes, limit)
        if magnitudes and legend is not None:
            self.inset("render/picture.glsl", 3.75, height=0.09, picture=pictures.legend(legend, *magnitudes))

    def inset(self, shader: str, aspect: float, /, *, height: float = 0.2, **uniforms: Any) -> None:
        """Fill a box in the bottom right corner from a shader's `vec4 shade(vec2 uv)`, in sRGB.

        `height` is a share of the frame's.
        """
        pictures.queue(
            self, shader, aspect, height, {name: self._on_gpu(value) for name, value in uniforms.items()}
        )

    @property
    def _nbytes(self) -> int:
        """Of its copies of meshes and points, and of a post step's pictures."""
        held = [*self._mirrors.values(), *(value for value in self._kept.values() if isinstance(value, list))]
        parts = [
            part for value in held for part in (value if isinstance(value, list | tuple) else [value]) if part
        ]
        return sum(getattr(part, "image", part).nbytes for part in parts)

    def _forget_device(self) -> None:
        for held in (self._shaders, self._mirrors, self._kept):
            held.clear()

    def _begin(self, frame: Frame) -> None:
        self._frame = frame
        self._mirrored.clear()
        self._tables_used = 0

    def _table(self, rows: int) -> Table:
        """One that no other drawing of this frame has, kept from frame to frame."""
        self._tables_used += 1
        key = ("table", self._tables_used)
        if key not in self._kept or len(self._kept[key].words) < rows:
            self._kept[key] = Table(rows)
        return self._kept[key]

    def _per_point(self, value: Any, kind: ValueKind) -> PerPoint[Any]:
        if isinstance(value, PerPoint):
            return value
        value = value.at(self.tick) if isinstance(value, Animated) else value
        if isinstance(value, list | dict):
            return PerPoint(value, kind, Context())
        return _cached_per_point(value, kind)

    def _on_gpu(self, value: Any) -> Any:
        """The cpu backend's points are uploaded, once a frame, to be drawn like any others."""
        if not isinstance(value, HostPoints):
            return value
        if value not in self._mirrors:
            device = self._frame.device
            self._mirrors[value] = device.points(value.count, value.channels, value._seed, in_textures=False)
        if value not in self._mirrored:
            self._mirrored.add(value)
            self._mirrors[value].write(**value._arrays)
        return self._mirrors[value]

    def _shader(self, label: str, **stages: Sequence[str]) -> "Shader":
        """A shader whose stages are each some files, one after another."""
        key = (label, *stages.items())
        if key not in self._shaders:
            code = {stage: "".join(map(self._stage._files.read, names)) for stage, names in stages.items()}
            self._shaders[key] = self._frame.device.shader(label, **code)
        return self._shaders[key]


@lru_cache(maxsize=256, typed=True)
def _cached_per_point(value: Any, kind: ValueKind) -> PerPoint[Any]:
    return PerPoint(value, kind, Context())
