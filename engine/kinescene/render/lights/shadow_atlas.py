"""Give each light that casts shadows its views, as tiles of one map. shaders/lib/lighting/shadows.glsl reads it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from operator import mul
from typing import NamedTuple

from kinescene.data.arrays import Pair, Triple
from kinescene.data.binding import Uniforms
from kinescene.render.effort import Sample
from kinescene.render.lights.light import Light, as_direction

SUN_MAP_SIDE, _CASCADE_RATIO = 2048, 3  # As in the shader.
MOST_CASCADES = 5
_WIDEST_MAP, _LAMPS_TEXELS = 4096, 12 * 2**20
_CUBE_SLOPE = 1.15  # A face is a little wider than its quarter turn, so that a blur can cross its edge.
_WIDEST_SPOT = math.radians(60)  # That one view serves.
_NEAREST = 0.02  # Metres.


class SunBox(NamedTuple):
    """What the nearest cascade covers."""

    target: Triple
    radius: float


class ShadowView(NamedTuple):
    tile: tuple[int, int, int]  # Its corner and its side.
    uniforms: Uniforms
    is_suns: bool


class Shadow(NamedTuple):
    """The shadow fields of a `SceneLight` in shaders/lib/lighting/lights.glsl, and the views to draw."""

    light: Light  # A sun's direction is the sample's own.
    origin: Triple
    radius: float
    lens: Pair
    views: list[ShadowView]


class Atlas(NamedTuple):
    size: tuple[int, int]
    shadows: dict[int, Shadow]  # By the light's number.


def cascades_for(reach: float, box: SunBox) -> int:
    """Each serves as far as nine tenths of its own radius."""
    return min(1 + math.ceil(math.log(max(reach / (0.9 * box.radius), 1), _CASCADE_RATIO)), MOST_CASCADES)


def emitting_radius(light: Light) -> float:
    """That of a disc of its size. For a sun, the tangent of half its width."""
    if light.type == "area":
        return math.sqrt(light.size[0] * light.size[1] / math.pi)
    return math.tan(light.angle) if light.type == "sun" else light.radius


def laid_out(lights: Sequence[Light], cascades: Sequence[int], box: SunBox, sample: Sample) -> Atlas:
    """`cascades` has a number for each sun, and the suns come first."""
    counts = {
        number: cascades[number] if light.type == "sun" else _faces_of(light)
        for number, light in enumerate(lights)
        if light.casts_shadows
    }
    faces = sum(count for number, count in counts.items() if lights[number].is_lamp)
    lamp_side = min(2 ** int(math.log2(_LAMPS_TEXELS / max(faces, 1)) / 2), 1024)
    shadows, x, y, width, height = {}, 0, 0, 0, 0
    for number, count in counts.items():
        light = lights[number]
        if light.is_lamp:
            side, block = lamp_side, (min(count, 3) * lamp_side, -(-count // 3) * lamp_side)
        else:
            side = SUN_MAP_SIDE // (2 if number else 1)
            block = side + count // 2 * side // 2, side
        if x + block[0] > _WIDEST_MAP:
            x, y = 0, height
        if light.is_lamp:
            shadows[number] = _of_lamp(light, count, (x, y, side), sample, number + 1)
        else:
            shadows[number] = _of_sun(light, count, (x, y, side), box, sample, number + 1)
        x += block[0]
        width, height = max(width, x), max(height, y + block[1])
    return Atlas((width, height), shadows)


def _faces_of(light: Light) -> int:
    return 6 if light.type == "point" else 1 if light.type == "spot" and light.angle <= _WIDEST_SPOT else 5


def _moved(start: Triple, axes: Sequence[Triple], lengths: Sequence[float]) -> Triple:
    x, y, z = (part + sum(map(mul, column, lengths)) for part, column in zip(start, zip(*axes)))
    return x, y, z


def _row(axis: Sequence[float], origin: Triple, scale: float, offset: float = 0.0) -> tuple[float, ...]:
    return *(part * scale for part in axis), offset - scale * sum(map(mul, axis, origin))


def _view(
    tile: tuple[int, int, int], matrix: tuple[float, ...], half: float, eye: tuple[float, ...]
) -> ShadowView:
    uniforms: Uniforms = {
        "shadow_view": matrix,
        "shadow_view_side": tile[2],
        "shadow_view_texel": 2 * half / tile[2],
        "shadow_eye": eye,
    }
    return ShadowView(tile, uniforms, not eye[3])


def _of_sun(
    light: Light, count: int, tile: tuple[int, int, int], box: SunBox, sample: Sample, stream: int
) -> Shadow:
    spread, (x, y, side) = emitting_radius(light), tile
    way = _moved(light.direction, light.axes[:2], [spread * part for part in sample.in_disc(stream)])
    light = replace(light, direction=as_direction(way))
    axes, radii = light.axes, [box.radius * _CASCADE_RATIO**level for level in range(count)]
    # Moving the boxes by whole texels keeps shadow edges from crawling.
    texel = 2 * radii[-1] / (side // 2 if count > 1 else side)
    origin = _moved(
        (0.0, 0.0, 0.0), axes, [round(sum(map(mul, axis, box.target)) / texel) * texel for axis in axes]
    )
    # What is nearer to the sun than this is flattened onto the box's lid, and so casts all the same.
    depth, views = max(16 * box.radius, 4 * radii[-1]), []
    for level, radius in enumerate(radii):
        rows = (_row(axis, origin, 1 / half) for axis, half in zip(axes, (radius, radius, depth)))
        column, row = divmod(level - 1, 2)
        own = (x + side + column * side // 2, y + row * side // 2, side // 2) if level else tile
        toward = (*(-part for part in light.direction), 0.0)
        views.append(_view(own, (*sum(rows, ()), 0.0, 0.0, 0.0, 1.0), radius, toward))
    return Shadow(light, origin, spread * sample.blur_left, (box.radius, depth), views)


def _of_lamp(light: Light, count: int, tile: tuple[int, int, int], sample: Sample, stream: int) -> Shadow:
    (right, up, ahead), (x, y, side) = light.axes, tile
    u, v = sample.in_square(stream)
    if light.type == "area":
        arm = [u * light.size[0] / 2, v * light.size[1] / 2, 0.0]
    else:  # Points that are even over a ball, whose outline from any side is the lamp's.
        ring = light.radius * math.sqrt(1 - u * u) * (sample.total > 1)
        arm = [ring * math.cos(math.pi * v), ring * math.sin(math.pi * v), light.radius * u]
    origin = _moved(light.position, light.axes, arm)
    # A bulb that is drawn as a ball of the lamp's radius lies wholly inside the near planes.
    near = max(light.radius * (1.01 if sample.total == 1 else 2.01), _NEAREST)
    slope = math.tan(light.angle + 0.1) if count == 1 else _CUBE_SLOPE
    turns = [(right, up, ahead), (up, ahead, right), (ahead, right, up)]
    views = []
    for face, (turn, sign) in enumerate([(0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (0, -1)][:count]):
        a, b, c = turns[turn]
        rows = _row(a, origin, sign / slope), _row(b, origin, 1 / slope), _row(c, origin, sign, -2 * near)
        own = (x + face % 3 * side, y + face // 3 * side, side)
        views.append(_view(own, (*sum(rows, ()), *_row(c, origin, sign)), slope, (*origin, 1.0)))
    return Shadow(light, origin, emitting_radius(light) * sample.blur_left, (slope, near), views)
