"""Draw a scene's backdrop, and give the light of its panorama."""

import math
import re
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from kinescene.assets.panorama import blurred_by_roughness
from kinescene.data.binding import SWITCHES, Uniforms
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.source import own_part
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter
from kinescene.scene.backdrop import BackdropParams

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

_TYPE = r"(?:float|u?int|bool|void|[iub]?vec[234]|mat[234]|struct|#\s*define)"
_GLOBAL = re.compile(rf"^(?:const |uniform )?{_TYPE} +(\w+)", re.MULTILINE)
_DECLARED = re.compile(rf"(?<!\w){_TYPE}\s+(\w+)")
# A shader's time goes back by this many seconds whenever it reaches twice as many, so that a float32 keeps 2 ms.
# It is a multiple of 200, and within 0.002 of a multiple of 40π, so most periodic functions go on with no jump.
_TIME_PERIOD = 14_200
_blurs: WeakKeyDictionary[Texture, Texture] = WeakKeyDictionary()


def shader_time(tick: Tick) -> float:
    return min(tick.time, _TIME_PERIOD + tick.time % _TIME_PERIOD)


def panorama_uniforms(backdrop: BackdropParams | None, tick: Tick) -> Uniforms:
    """Those of shaders/lib/panorama.glsl and lighting.glsl."""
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
    files, own = ["render/backdrop/backdrop_panorama.glsl"], None
    if backdrop.image:
        files, values["picture"] = (
            ["render/backdrop/backdrop_image.glsl"],
            backdrop.image.texture_at(tick.time),
        )
    if backdrop.shader:
        files = [own := str(backdrop.shader.path.resolve())]
        if re.search(r"\bvoid\s+mainImage\b", backdrop.shader.load()):
            files = ["render/backdrop/shadertoy_head.glsl", *files, "render/backdrop/shadertoy_tail.glsl"]
        files.insert(0, "render/backdrop/backdrop_head.glsl")
        given = [value.at(tick) for value in backdrop.values]
        time = shader_time(tick)
        values |= {"time": time, "iTime": time, "values": (*given, *[0.0] * (16 - len(given)))}

    def run(pass_name: str) -> None:
        stages = {"vertex": ("engine/cover.vert",), "fragment": (*files, "render/backdrop/backdrop.frag")}
        shader = painter.shader("the backdrop", partial(_with_own_names, frame.device, own), **stages)
        shader.use_offered(frame.uniforms | values, tick)
        frame.device.cover(blend=True)

    frame.backdrop = Drawing(painter.on_error, run)


def _with_own_names(device: "Device", own: str | None, name: str, code: str) -> str:
    """A pasted shader may declare PI, say, for itself. The engine's is then left to the engine."""
    if name != own:
        return code
    engines = set(_GLOBAL.findall(device.prelude + device.bundled("render/backdrop/backdrop_head.glsl")))
    clashes = engines.intersection(_DECLARED.findall(re.sub(r"\buniform\b[^;]*;", "", own_part(code))))
    code = re.sub(r"\buniform\s+float\s+time\s*;", "", code)
    return re.sub(r"\b\w+\b", lambda word: f"own_{word[0]}" if word[0] in clashes else word[0], code)
