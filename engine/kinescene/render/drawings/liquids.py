"""Draw points as one body of liquid, in screen space."""

import math
from typing import TYPE_CHECKING, NamedTuple

from kinescene.data.binding import FLAGS, SWITCHES, Uniform, Uniforms
from kinescene.data.storage import StoredPoints
from kinescene.data.struct import Struct
from kinescene.params.per_point import PerPoint
from kinescene.params.values import Color
from kinescene.render.baking import Dots
from kinescene.render.drawings.looks import factor, require_channels
from kinescene.render.frame import Drawing
from kinescene.render.lights.shadow_atlas import SUN_MAP_SIDE
from kinescene.render.painter import Painter

if TYPE_CHECKING:
    from kinescene.gpu.driver.objects import Framebuffer, Image

# Pixels to a spacing at the camera's target. Finer pictures would show nothing more.
_FOR_SHAPE, _FOR_THICKNESS, _FOR_SHADOW = 9.0, 3.0, 2.0
_SMOOTHING_ROUNDS = 2


class LiquidLook(Struct):
    spacing: float
    clarity: float
    opacity: float
    refraction: float
    roughness: float
    glow: float
    whiteness: float
    outline: tuple[float, float, float, float]  # A negative alpha stands for a paler colour of its own.


class Drawn(NamedTuple):
    """The points, their colour, and the names of their further channels."""

    points: StoredPoints
    color: PerPoint[Color]
    tint: str | None
    foam: str | None
    inward: str | None


class _Passes:
    def __init__(self, painter: Painter, drawn: Drawn, look: LiquidLook) -> None:
        points, color, tint, foam, inward = drawn
        require_channels(points, color)
        self.painter, self.frame, self.look, self.count = painter, painter.frame, look, points.count
        self.drawn: Uniforms = {
            "points": painter.on_gpu(points),
            "color": color,
            "own_tint": factor(points, tint, 4),
            "own_foam": factor(points, foam, 1),
            "own_inward": factor(points, inward, 3),
            "inset": 0.4 * look.spacing * bool(inward),
        }
        self.made: Uniforms = {"look": look}

    def size_for(self, pixels_a_spacing: float) -> tuple[int, int]:
        camera = self.frame.camera
        coarseness = max(self.look.spacing * camera.pixels_per_metre / pixels_a_spacing, 1.0)
        # Few sizes, so that a camera that moves seldom needs new pictures.
        coarseness = 2 ** (min(round(2 * math.log2(coarseness)), 10) / 2)
        return math.ceil(camera.size[0] / coarseness), math.ceil(camera.size[1] / coarseness)

    def _start(self, name: str, target: "Framebuffer", **more: Uniform) -> None:
        stages = {"vertex": (f"render/liquid/{name}.vert",), "fragment": (f"render/liquid/{name}.frag",)}
        values: Uniforms = self.frame.uniforms | self.drawn | self.made | more | {"target_size": target.size}
        self.painter.shader(f"liquid {name}", **stages).use_offered(values, self.painter.tick)
        target.clear((0.0, 0.0, 0.0, 0.0), depth=bool(target.depth))

    def nearest(self, size: tuple[int, int]) -> "Framebuffer":
        self._start("nearest", target := self.painter.target(size, has_depth=True))
        self.frame.device.set_mode(depth="write")
        self.frame.device.draw("points", self.count)
        return target

    def summed(self, name: str, size: tuple[int, int], **more: Uniform) -> "Image":
        self._start(name, target := self.painter.target(size, "rgba32f"), **more)
        self.frame.device.add_up("points", self.count)
        return target.image

    def filtered(self, name: str, size: tuple[int, int], texel: str = "rgba16f", **more: Uniform) -> "Image":
        return self.painter.filter(f"render/liquid/{name}.glsl", size, more, (), texel, offered=self.made)

    def cover(self, name: str, *, blend: bool, depth: str) -> None:
        shader = self.painter.cover_shader(f"render/liquid/{name}.glsl")
        shader.use_offered(self.frame.uniforms | self.made, self.painter.tick)
        self.frame.device.set_mode(blend=blend, depth=depth)
        self.frame.device.draw("triangles", 3)


def queue(painter: Painter, drawn: Drawn, look: LiquidLook) -> None:
    passes, frame = _Passes(painter, drawn, look), painter.frame
    made = passes.made

    def prepare() -> None:
        nearest = passes.nearest(size := passes.size_for(_FOR_SHAPE))
        shape = passes.filtered("shape", size, "rg32f", depths=nearest.depth)
        for number in range(2 * _SMOOTHING_ROUNDS):
            way = (1 - number % 2, number % 2)
            shape = passes.filtered("smooth", size, "rg32f", rough=shape, way=way, is_first=float(number < 2))
        made["liquid_shape"] = passes.filtered("polish", size, "rg32f", rough=shape)
        for name, picture in (("normals", passes.filtered("normals", size)), ("paint", nearest.image)):
            made[f"liquid_{name}"] = passes.filtered("blend", size, picture=picture, depths=nearest.depth)
        made["liquid_body"] = passes.summed("body", passes.size_for(_FOR_THICKNESS), from_sun=SWITCHES[False])
        made["liquid_casts"], made["liquid_shade"] = (
            SWITCHES[has_sun := "shadow_matrix" in frame.uniforms],
            None,
        )
        if has_sun:
            spacings = SUN_MAP_SIDE * float(frame.uniforms["shadow_texel"]) / look.spacing  # type: ignore[arg-type]
            side = min(2 ** math.ceil(math.log2(max(_FOR_SHADOW * spacings, 16))), SUN_MAP_SIDE // 2)
            in_the_way = passes.summed("body", (side, side), from_sun=SWITCHES[True])
            made["liquid_shade"] = passes.filtered("shade", (side, side), body=in_the_way)
        made["liquid_behind"] = passes.filtered("behind", frame.camera.size)

    def run(pass_name: str) -> None:
        passes.cover("surface", blend=False, depth="off")
        passes.cover("hide", blend=True, depth="write")

    frame.needs_lights = True
    # It draws nothing as a solid, but needs what solids bring: a depth buffer and a shadow map.
    if not frame.is_for_export:
        frame.solids.append(Drawing(painter.on_error, lambda pass_name: None, casts_shadow=True))
    frame.liquids.append(
        Drawing(painter.on_error, run, prepare=prepare, subject=_as_dots(painter, drawn, look))
    )


def _as_dots(painter: Painter, drawn: Drawn, look: LiquidLook) -> Dots | None:
    if not painter.frame.is_for_export:
        return None
    looks = drawn.color, look.spacing, 1.0, drawn.tint, None
    return Dots(
        drawn.points, range(drawn.points.count), painter.tick, *looks, True, look.glow, look.roughness
    )


def queue_flat(painter: Painter, drawn: Drawn, look: LiquidLook) -> None:
    passes, frame = _Passes(painter, drawn, look), painter.frame

    def prepare() -> None:
        size = passes.size_for(_FOR_SHAPE)
        passes.made["liquid_paint"] = passes.summed("flat", size, is_wide=FLAGS[False])
        passes.made["liquid_body"] = passes.summed(
            "flat", passes.size_for(_FOR_THICKNESS), is_wide=FLAGS[True]
        )

    def run(pass_name: str) -> None:
        passes.cover("outlined", blend=True, depth="test" if frame.solids else "off")

    frame.blended.append(
        Drawing(painter.on_error, run, "alpha", prepare=prepare, subject=_as_dots(painter, drawn, look))
    )
