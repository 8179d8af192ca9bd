"""Draw a channel as lines or arrows, straight from the simulation's storage."""

from kinescene.data.binding import Binding, Constant, Uniforms
from kinescene.data.storage import StoredPoints
from kinescene.data.tick import Tick
from kinescene.errors import SceneError
from kinescene.render.drawings.pictures import MAGNITUDE_COLORS
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

_FRAGMENT = ("render/vectors/vector.frag",)
_ARROW_VERTICES = 9


class _AsVector(Binding):
    """Reads one channel of `points` as a vec3; a single number points up."""

    def __init__(self, channel: str, size: int) -> None:
        self.signature = ("vec3(0.0, {}, 0.0)", "vec3({}, 0.0)", "vec3({})", "vec3({})")[size - 1].format(
            f"points_{channel}(i)"
        )

    def declare(self, name: str) -> str:
        return f"vec3 {name}(int i) {{ return {self.signature}; }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {}


def queue(
    painter: Painter,
    points: StoredPoints,
    channel: str,
    scale: float,
    style: str,
    magnitudes: tuple[float, float] | None,
    limit: int,
) -> None:
    frame = painter.frame
    stride = -(-points.count // limit)
    count = -(-points.count // stride)
    values: Uniforms = {
        "points": points,
        "vector_at": _AsVector(channel, points.size_of(channel)),
        "stride": stride,
        "scale": scale,
        "by_magnitude": Constant(magnitudes is not None),
        "magnitudes": magnitudes or (0, 1),
        "magnitude_colors": MAGNITUDE_COLORS,
    }

    def run(pass_name: str) -> None:
        offered = frame.uniforms | values
        # Arrows stand in wherever a geometry shader fails.
        if style == "lines" and painter.has_geometry_shaders:
            stages = {
                "vertex": ("render/vectors/vector_line.vert",),
                "geometry": ("render/vectors/vector_line.geom",),
            }
            try:
                painter.shader("vectors", **stages, fragment=_FRAGMENT).use({}, painter.tick, offered)
            except SceneError:
                painter.has_geometry_shaders = False
            else:
                frame.device.draw("points", count)
                return
        painter.shader("arrows", vertex=("render/vectors/vector_arrow.vert",), fragment=_FRAGMENT).use(
            {}, painter.tick, offered
        )
        frame.device.draw("triangles", _ARROW_VERTICES, instances=count)

    frame.overlays.append(Drawing(painter.on_error, run))
