"""What a plugin draws with."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal

from numpy.typing import ArrayLike

from kinescene.data.arrays import Array, rotation_matrix
from kinescene.data.binding import FLAGS, Uniform, Uniforms
from kinescene.data.cells import Cells, StoredCells
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.data.poses import Pose
from kinescene.data.storage import stored
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.glsl.source import own_part
from kinescene.params.animated import Animated, ValueKind
from kinescene.params.per_point import PerPoint, same_for_all
from kinescene.params.placement import OUTERMOST
from kinescene.params.values import Color, Context, Vec3
from kinescene.plugin.frames import Frames, known_pose, read_pose
from kinescene.plugin.kernel import require_run
from kinescene.render.camera import Camera
from kinescene.render.drawings import (
    batches,
    liquids,
    pictures,
    point_meshes,
    sheets,
    sprites,
    surfaces,
    vectors,
    volumes,
)
from kinescene.render.drawings import cells as cell_pictures
from kinescene.render.drawings.looks import PointLook
from kinescene.render.drawings.pieces import Style
from kinescene.render.lights.light import Light, as_direction, carried
from kinescene.render.painter import Painter
from kinescene.scene.material import Material
from kinescene.scene.setting import Flipbook

_NUMBER, _COLOR, _VECTOR = ValueKind(float), ValueKind(Color), ValueKind(Vec3)
_NO_FRAMES = Frames()


class View:
    """Given to a plugin's `draw`. Calls are queued, and drawn solids first."""

    def __init__(self, painter: Painter) -> None:
        self._painter = painter

    @property
    def tick(self) -> Tick:
        """The moment being drawn."""
        return self._painter.tick

    @property
    def ago(self) -> float:
        """How many seconds that is before the end of the last step.

        A set with `position` and `velocity` is drawn where it was then, with no work. Other motion may use this.
        """
        return self._painter.ago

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
        blend: Literal["additive", "alpha", "haze"] = "additive",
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
        spin: object = 0.0,
        flipbook: Flipbook | None = None,
        soft_edge: float = 0.0,
        distortion: float = 0.02,
    ) -> None:
        """Draw live points as sprites, `size` metres across.

        `color`, `size`, `opacity`, `angle` (degrees) and `spin` (degrees a second) take what a `PerPoint`
        parameter takes, or one itself. `stretch` draws each as a streak that many seconds long. `lit` sprites
        take the scene's light and cast shadows. `sort` draws them from back to front, as alpha blending needs.
        `tint` names a channel of four parts that multiplies the colour, and `scale` one that multiplies the size,
        by about `largest_scale` at most. A sprite fades out over the last `soft_edge` metres before a solid.
        "haze" shows nothing, and shifts what is seen through it by up to `distortion` metres.
        """
        _require_one_of("blend", blend, "additive", "alpha", "haze")
        look = sprites.Look(
            self._per_point(color, _COLOR),
            self._per_point(size, _NUMBER),
            self._per_point(opacity, _NUMBER),
            self._per_point(angle, _NUMBER),
            self._per_point(spin, _NUMBER),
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
            flipbook=flipbook,
            soft_edge=soft_edge,
            distortion=distortion,
        )
        painter, points = self._painter, stored(points)
        if not (rows := _rows(points, span)):
            return
        if getattr(points, "is_slice", False) and blend != "haze" and not painter.frame.is_for_export:
            batches.queue_sprites(painter, points, look, rows)  # type: ignore[arg-type]
        else:
            sprites.queue(painter, points, look, rows)

    def meshes(
        self,
        points: Points,
        mesh: Mesh,
        material: Material | None = None,
        *,
        color: object = "white",
        size: object = 1.0,
        opacity: object = 1.0,
        brightness: float = 1.0,
        proportions: object = (1.0, 1.0, 1.0),
        facing: Literal["camera", "velocity", "axis", "upright", "free"] = "free",
        axis: Sequence[float] = (0, 1, 0),
        angle: object = 0.0,
        spin: object = 0.0,
        flipbook: Flipbook | None = None,
        blend: Literal["additive", "alpha"] | None = None,
        sort: bool = False,
        span: range | None = None,
        tint: str | None = None,
        scale: str | None = None,
    ) -> None:
        """Draw a lit copy of a mesh on each live point, scaled by `size` and along its own axes by `proportions`.

        Its +z faces the camera or the `axis`, or its +y lies along the velocity or stands "upright" along the
        `axis`; `angle` and `spin` then turn it about that. "free" tumbles. The rest is as for `points`.
        """
        if not isinstance(mesh, Mesh):
            raise KinesceneError(
                f"view.meshes takes a Mesh, such as Mesh.cube() or a MeshFile's load(), not {mesh!r}"
            )
        _require_one_of("blend", blend or None, "additive", "alpha", None)
        sizes, opacities, angles, spins = (
            self._per_point(each, _NUMBER) for each in (size, opacity, angle, spin)
        )
        colors = self._per_point(color, _COLOR)
        look = PointLook(colors, sizes, opacities, angles, spins, brightness, flipbook, sort, tint, scale)
        rows, shape = _rows(points, span), self._per_point(proportions, _VECTOR)
        point_meshes.queue(
            self._painter, stored(points), rows, mesh, material, look, shape, facing, axis, blend
        )

    def picture(
        self,
        texture: Texture,
        box: Sequence[float],
        *,
        position: Sequence[float] = (0, 0, 0),
        rotation: Sequence[float] = (0, 0, 0),
        color: Sequence[float] = (1, 1, 1, 1),
        blend: Literal["additive", "alpha", "solid"] = "alpha",
        faces_camera: bool = False,
        on_screen: bool = False,
        follow: tuple[Frames, int] | None = None,
    ) -> None:
        """Draw an unlit picture. `box` is its left, bottom, right and top from `position`, and `color` is linear.

        On the screen it is drawn last; `position` then runs from 0 to 1, and `box` is in shares of the frame's height.
        `follow` is `stage.frames` and a frame's number.
        """
        _require_one_of("blend", blend, "additive", "alpha", "solid")
        frames, number = follow or (_NO_FRAMES, 0)
        values: Uniforms = {
            "picture": texture,
            "box": tuple(box),
            "position": tuple(position),
            "turn": rotation_matrix(rotation),
            "color": tuple(color),
            "coverage": float(blend != "additive"),
            "is_solid": FLAGS[blend == "solid" and not on_screen],
            "faces_camera": FLAGS[faces_camera],
            "on_screen": FLAGS[on_screen],
            "frames": frames,
            "frame": number,
        }
        sheets.queue(self._painter, values, blend, self._distance_to(position, follow), on_screen=on_screen)

    def _distance_to(self, place: Sequence[float], follow: tuple[Frames, int] | None) -> float | None:
        if not (follow and follow[1]):
            return self._painter.frame.distance_to(place)
        pose = known_pose(*follow)
        return self._painter.frame.distance_to(pose.framed_point(place)) if pose else None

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
        placed_at: Pose | None = None,
        **uniforms: Uniform,
    ) -> None:
        """Draw a grid as a picture in its place, or as a `background` that covers the frame behind all else.

        A channel of one part, or the length of one of two, runs through `colors` between the two `levels`. One of
        three or four parts is a linear colour. Or name a `shader` with `vec4 shade(vec3 position)`, which may
        declare `uniform Cells cells;`. A 3D grid is cut across z, `depth` of the way through. Blended things
        cover one another in the order drawn; a "solid" picture is opaque, and hides only what lies behind it.
        `placed_at` is where the frame that the grid lies in is, such as its instance's.
        """
        if not isinstance(cells, StoredCells) or (channel is None) == (shader is None):
            raise KinesceneError("view.cells takes a grid from stage.cells, and a channel or a shader")
        _require_one_of("blend", blend, "additive", "alpha", "solid")
        values = self._painter.all_on_gpu(uniforms)
        if channel is not None:
            ramp = [self._color(color) for color in ([colors] if isinstance(colors, str) else colors)]
            values |= cell_pictures.channel_uniforms(cells, channel, ramp, levels)
        shader = shader or "render/flat/cells_channel.glsl"
        cell_pictures.queue(
            self._painter,
            cells,
            shader,
            values,
            background=background,
            blend=blend,
            depth=depth,
            pose=placed_at or OUTERMOST.pose(self.tick),
        )

    def volume(
        self, cells: Cells, shader: str, /, *, placed_at: Pose | None = None, **uniforms: Uniform
    ) -> None:
        """Draw a 3D grid as a cloud that is lit, shadows itself and the solids, and is hidden by them.

        The shader declares `uniform Cells cells;`, and defines `Medium medium(ivec3 cell)`. `placed_at` is as for `cells`.
        """
        if not isinstance(cells, StoredCells) or len(cells.shape) != 3:
            raise KinesceneError("view.volume takes a grid of three sides, from stage.cells")
        volumes.queue(self._painter, cells, shader, uniforms, placed_at or OUTERMOST.pose(self.tick))

    def liquid(
        self,
        points: Points,
        spacing: float,
        *,
        color: object = "#3f9fcf",
        clarity: float = 0.5,
        opacity: float = 0.15,
        refraction: float = 1.33,
        roughness: float = 0.12,
        glow: float = 0.0,
        tint: str | None = None,
        foam: str | None = None,
        whiteness: float = 1.0,
        inward: str | None = None,
        outline: Color | None = None,
        is_flat: bool = False,
    ) -> None:
        """Draw live points, about `spacing` apart, as one body of liquid; if it `is_flat`, as an outlined shape.

        White shows `color` through `clarity` metres of it, and `opacity` clouds it. `tint` is as for `points`.
        `foam` names a channel from 0 to 1, which `whiteness` multiplies. `inward` names one that points away from
        a wall, about 1 long beside it, which keeps the surface from showing through that.
        """
        if not (spacing > 0 and clarity > 0):
            raise KinesceneError("view.liquid takes a spacing and a clarity above 0")
        look = liquids.LiquidLook(
            spacing,
            clarity,
            opacity,
            refraction,
            roughness,
            glow,
            whiteness * bool(foam),
            outline or (0, 0, 0, -1),
        )
        queue = liquids.queue_flat if is_flat else liquids.queue
        queue(
            self._painter,
            liquids.Drawn(stored(points), self._per_point(color, _COLOR), tint, foam, inward),
            look,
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
        sort_at: Sequence[float] | None = None,
        dissolving: bool = False,
        backless: bool = False,
        **uniforms: Uniform,
    ) -> None:
        """Draw a mesh, or that many bare vertices, placed by a shader's `void place(inout Vertex v)`.

        The engine lights and shadows it. `paint` names a shader with `void paint(inout Fragment f)`.
        What is blended of it is sorted among other things as if it were all at the place `sort_at`.
        If it is solid and `dissolving`, its vertices' alpha makes it see-through.
        `backless` says that the shader does not mirror it, so the far side of a convex solid can be left out.
        """
        _require_one_of("primitive", primitive, "triangles", "lines", "points")
        _require_one_of("blend", blend or None, "additive", "alpha", None)
        values = self._painter.all_on_gpu(uniforms)
        distance = None if sort_at is None else self._distance_to(sort_at, None)
        paints_finish = paint is not None and _sets_finish(self._painter.code_of(paint))
        style = Style(
            paint,
            primitive,
            blend,
            fades=dissolving,
            backless=backless,
            paints_finish=paints_finish,
            distance=distance,
        )
        surfaces.queue(self._painter, shader, mesh, material, values, instances, style)

    def locate(
        self,
        mesh: Mesh,
        material: Material | None = None,
        *,
        position: Sequence[float] | Array = (0, 0, 0),
        transform: ArrayLike = 1.0,
    ) -> None:
        """Say where a `surface` lies, as only the GPU knows that. It draws nothing.

        The ground and the sun's shadows then reach it, and with `reflections` its flat faces may be mirrors.
        For many things, give a mesh of bare vertices: one at each. The rest is as for `mesh`.
        """
        surfaces.locate(self._painter, mesh, material, position, surfaces.as_matrix(position, transform))

    def light(self, light: Light, follow: tuple[Frames, int] | None = None) -> None:
        """Add a light to this frame, in place of the default ones. `follow` is as for `picture`."""
        _require_one_of("a light's type", light.type, "sun", "point", "spot", "area", "ambient")
        x, y, z = map(float, light.position)
        light = replace(
            light, color=tuple(light.color[:3]), position=(x, y, z), direction=as_direction(light.direction)
        )
        pose = read_pose(*follow) if follow and follow[1] else None
        if pose and not pose.is_present:
            light = replace(light, color=(0.0, 0.0, 0.0))
        self._painter.frame.lights.append(carried(light, pose) if pose else light)

    def cast_light(self, strength: float) -> None:
        """Let the `points` and each `volume` that follow light their surroundings. 1 is as bright as they look."""
        self._painter.cast_light = strength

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
        _require_one_of("style", style, "lines", "arrows")
        if limit < 1:
            raise KinesceneError(f"limit is 1 or more, not {limit!r}")
        vectors.queue(self._painter, self._painter.on_gpu(points), channel, scale, style, magnitudes, limit)
        if magnitudes and legend is not None:
            self.inset(
                "render/flat/picture.glsl", 3.75, height=0.09, picture=pictures.legend(legend, *magnitudes)
            )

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


def _require_one_of(name: str, value: object, *choices: object) -> None:
    if value not in choices:
        listed = f"{', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}"
        raise KinesceneError(f"{name} is {listed}, not {value!r}")


@lru_cache(maxsize=64)
def _sets_finish(paint: str) -> bool:
    return re.search(r"\.\s*(roughness|metallic)\b", own_part(paint)) is not None


def _rows(points: Points, span: range | None) -> range:
    if span:
        require_run(span, points)
    return range(points.count) if span is None else span


@lru_cache(maxsize=256, typed=True)
def _cached_per_point(value: object, kind: ValueKind) -> PerPoint[Any]:
    return PerPoint(value, kind, Context())
