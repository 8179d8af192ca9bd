"""Draw alpha-blended things from back to front, whichever effects they belong to.

Sorted sprites are gathered into one set, sorted together and drawn at once. What has a single distance, such as a
picture, cuts that drawing in two.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from kinescene.data.binding import FLAGS, Binding, Uniforms
from kinescene.data.layout import Layout
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.render.depth_order import DepthOrder
from kinescene.render.frame import Drawing, Frame, Sortable, guarded

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.sets.storage import GpuPoints

MOST_PICTURES, MOST_CUTS = 12, 16
# As in shaders/render/sprites/gather_quads.glsl. The position is in pixels, and then in metres toward the camera.
_QUAD = Layout(
    {"position": 3, "depth": 1, "light": 4, "tail": 2, "radius": 1, "turn": 1, "page_corners": 4}
    | {"page_size": 2, "between_pages": 1, "picture": 1, "edges": 3}
)
_BACKWARD = np.array([0.0, 0.0, 1.0])
_FAR = 1e29


class Pictures(Binding):
    """Declares PICTURE_COUNT, and the function that samples one of them by number."""

    def __init__(self, textures: Sequence[Texture]) -> None:
        self.textures, self.signature, self.steady = textures, len(textures), not textures

    def declare(self, name: str) -> str:
        count = len(self.textures)
        samplers = "".join(f"uniform sampler2D {name}{k};" for k in range(count))
        reads = [f"return textureGrad({name}{k}, uv, slopes.xy, slopes.zw);" for k in range(count)]
        body = "".join(f"if (number == {k}) {read}" for k, read in enumerate(reads[:-1]))
        body += reads[-1] if reads else "return vec4(1.0);"
        return f"const int PICTURE_COUNT = {count}; {samplers} vec4 {name}(int number, vec2 uv, vec4 slopes) {{ {body} }}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        return {f"{name}{k}": texture for k, texture in enumerate(self.textures)}


def needs_sorting(frame: Frame) -> bool:
    return sum(bool(each.sortable) or each.distance is not None for each in frame.blended) > 1


class Sorter:
    def __init__(self, device: "Device") -> None:
        self._device = device
        stages = {"vertex": "render/sprites/sorted_quads.vert", "fragment": "render/sprites/sprite.frag"}
        self._shader = device.shader(
            "sprites", **{stage: device.bundled(name) for stage, name in stages.items()}
        )
        self._sets: dict[tuple[int, str], tuple[GpuPoints, DepthOrder]] = {}

    def arranged(self, frame: Frame) -> list[Drawing]:
        """The frame's blended drawings, with all that can be sorted in the place of the first of those."""
        sheets = [each for each in frame.blended if each.distance is not None]
        sprites, textures = [], dict[Texture, int]()
        for drawing in frame.blended:
            if drawing.sortable:
                if (texture := drawing.sortable.texture) and len(textures) < MOST_PICTURES:
                    textures.setdefault(texture, len(textures))
                sprites += [drawing] * (not texture or texture in textures)
        sheets.sort(key=lambda each: -cast(float, each.distance))
        ordered = self._interleaved(frame, sprites, textures, sheets) if sprites else sheets
        taken = {*map(id, sprites + sheets)}
        first = next(k for k, each in enumerate(frame.blended) if id(each) in taken)
        return [
            *frame.blended[:first],
            *ordered,
            *(each for each in frame.blended[first:] if id(each) not in taken),
        ]

    def _interleaved(
        self, frame: Frame, sprites: list[Drawing], textures: dict[Texture, int], sheets: list[Drawing]
    ) -> list[Drawing]:
        sortables = [cast(Sortable, each.sortable) for each in sprites]
        quads, order = self._set_of(frame, sum(each.count for each in sortables))

        def gather_and_sort() -> None:
            at = 0
            for drawing, (count, texture, _, _, gather) in zip(sprites, sortables):
                guarded(
                    drawing, gather, quads, range(at, at := at + count), textures[texture] if texture else -1
                )
            order.sort(quads, _BACKWARD)

        values: Uniforms = {
            "quads": quads,
            "order": order.ids,
            "sprite_picture": Pictures(list(textures)),
            "as_quads": FLAGS[True],
            "is_haze": FLAGS[False],
            "has_flipbook": FLAGS[any(each.has_flipbook for each in sortables)],
            "has_soft_edges": FLAGS[any(each.has_soft_edges for each in sortables)],
        }

        def run(nearest: float, furthest: float, pass_name: str) -> None:
            self._shader.use(values | {"shown_between": (nearest, furthest)}, frame.tick, frame.uniforms)
            self._device.draw("triangles", 6 * quads.count)

        ordered, furthest, stride = list[Drawing](), _FAR, math.ceil(len(sheets) / MOST_CUTS) or 1
        for group in [sheets[k : k + stride] for k in range(0, len(sheets), stride)] + [[]]:
            nearest = cast(float, group[len(group) // 2].distance) if group else -_FAR
            if nearest < furthest:
                prepare = gather_and_sort if furthest == _FAR else None
                ordered.append(
                    Drawing(sprites[0].on_error, partial(run, nearest, furthest), "alpha", prepare=prepare)
                )
            ordered, furthest = ordered + group, min(nearest, furthest)
        return ordered

    def _set_of(self, frame: Frame, count: int) -> "tuple[GpuPoints, DepthOrder]":
        """The last two are kept, for scenes that take turns."""
        key = (count, frame.backend)
        held = self._sets.pop(key, None) or (
            self._device.points(count, _QUAD, in_textures=frame.backend != "compute"),
            DepthOrder(frame, range(count)),
        )
        self._sets = {**dict(list(self._sets.items())[-1:]), key: held}
        return held
