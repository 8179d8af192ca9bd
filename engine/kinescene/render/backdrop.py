"""Draw a scene's backdrop, and give the light of its panorama."""

import math
import re
from weakref import WeakKeyDictionary

from kinescene.assets.panorama import blurred_by_roughness
from kinescene.data.binding import SWITCHES, Uniforms
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter
from kinescene.scene.backdrop import BackdropParams

_blurs: WeakKeyDictionary[Texture, Texture] = WeakKeyDictionary()


def panorama_uniforms(backdrop: BackdropParams | None, tick: Tick) -> Uniforms:
    """Those of shaders/lib/surroundings.glsl and lighting.glsl."""
    if not (backdrop and backdrop.panorama):
        return {"has_panorama": SWITCHES[False]}
    if (texture := backdrop.panorama.texture) not in _blurs:
        _blurs[texture] = blurred_by_roughness(texture)
    return {
        "has_panorama": SWITCHES[True],
        "panorama": texture,
        "panorama_blurs": _blurs[texture],
        "panorama_turn": math.radians(backdrop.rotation.at(tick) % 360),
        "panorama_brightness": backdrop.brightness.at(tick),
        "panorama_light": backdrop.brightness.at(tick) * backdrop.light.at(tick),
    }


def queue(painter: Painter, backdrop: BackdropParams) -> None:
    frame, tick = painter.frame, painter.tick
    values: Uniforms = {"backdrop_brightness": backdrop.brightness.at(tick), "blur": backdrop.blur.at(tick)}
    files = ["render/backdrop_panorama.glsl"]
    if backdrop.image:
        files, values["picture"] = ["render/backdrop_image.glsl"], backdrop.image.texture_at(tick.time)
    if backdrop.shader:
        files = [str(backdrop.shader.path.resolve())]
        if re.search(r"\bvoid\s+mainImage\b", backdrop.shader.load()):
            files = ["render/shadertoy_head.glsl", *files, "render/shadertoy_tail.glsl"]
        files.insert(0, "render/backdrop_head.glsl")
        given = [value.at(tick) for value in backdrop.values]
        values |= {"time": tick.time, "values": (*given, *[0.0] * (16 - len(given)))}

    def run(pass_name: str) -> None:
        shader = painter.shader(
            "the backdrop", vertex=("engine/cover.vert",), fragment=(*files, "render/backdrop.frag")
        )
        shader.use_offered(frame.uniforms | values, tick)
        frame.device.cover(blend=True)

    frame.backdrop = Drawing(painter.on_error, run)
