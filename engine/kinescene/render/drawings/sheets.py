"""Draw a flat picture, in the scene or on the screen."""

from kinescene.data.binding import Uniforms
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter


def queue(painter: Painter, values: Uniforms, blend: str, distance: float | None, *, on_screen: bool) -> None:
    frame = painter.frame

    def run(pass_name: str) -> None:
        shader = painter.shader(
            "a picture", vertex=("render/flat/sheet.vert",), fragment=("render/flat/sheet.frag",)
        )
        shader.use(values, painter.tick, frame.uniforms)
        frame.device.draw("triangles", 6)

    drawings = frame.overlays if on_screen else frame.solids if blend == "solid" else frame.blended
    drawings.append(Drawing(painter.on_error, run, blend, distance=distance))
