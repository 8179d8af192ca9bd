"""The uniforms of shaders/lib/lighting/lights.glsl."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from kinescene.data.binding import Uniforms
from kinescene.render.defines import Code, defines
from kinescene.render.effort import Sample
from kinescene.render.lights.light import Light
from kinescene.render.lights.shadow_atlas import Atlas, Shadow, SunBox, emitting_radius, laid_out

_KINDS = {"sun": 0, "point": 1, "spot": 1, "area": 2}
_MOST_SUNS, _MOST_DIRECT_LAMPS, _SLABS = 8, 4, 64
# Listed lamps with no `range` end where they would show white as this, which is 6 levels of 255 over black.
_FAINTEST = 1 / 512


class Lighting(NamedTuple):
    uniforms: Uniforms
    table: bytes  # The slabs and the rows of the listed lamps, if there are any.
    atlas: Atlas | None
    is_soft: bool


class Wants(NamedTuple):
    """What the frame has beside its lights."""

    cascades: tuple[int, ...] = ()
    box: SunBox = SunBox((0.0, 0.0, 0.0), 1.0)
    sample: Sample = Sample()
    shadow_taps: int = 0
    has_tints: bool = False
    has_glows: bool = False


@lru_cache(maxsize=8)
def lighting_of(given: tuple[Light, ...], wants: Wants) -> Lighting:
    """Equal lights give the same objects, which passes skip."""
    ambient = [sum(light.color[k] for light in given if light.type == "ambient") for k in range(3)]
    suns, lamps = (
        [each for each in given if each.type == "sun"][:_MOST_SUNS],
        [each for each in given if each.is_lamp],
    )
    is_listed = len(lamps) > _MOST_DIRECT_LAMPS
    # The switches go by all the lamps, so that one that comes on compiles nothing.
    every_listed = lamps * is_listed
    if is_listed:
        lamps = [_with_range(lamp) for lamp in lamps if any(lamp.color) or lamp.casts_shadows] or [
            _with_range(lamps[0])
        ]
    lights = suns + lamps
    direct, listed = (suns, lights[len(suns) :]) if is_listed else (lights, [])
    atlas = laid_out(lights, wants.cascades, wants.box, wants.sample)
    rows = [_rows(light, atlas.shadows.get(number)) for number, light in enumerate(lights)]
    has_shadows = bool(atlas.shadows)
    is_soft = wants.shadow_taps > 0 and any(shadow.radius for shadow in atlas.shadows.values())
    has_sun_shadows = bool(suns) and suns[0].casts_shadows
    plan = _plan(
        tuple((_KINDS[light.type], light.casts_shadows, emitting_radius(light) > 0) for light in direct),
        has_sun=bool(suns),
        has_sun_shadows=has_sun_shadows,
        has_shadows=has_shadows,
        has_soft_shadows=is_soft,
        has_hard_shadows=has_shadows and not is_soft,
        has_tinted_shadows=has_shadows and wants.has_tints,
        has_cascades=max(wants.cascades, default=1) > 1,
        shadow_taps=wants.shadow_taps * is_soft,
        has_listed_lights=is_listed,
        has_listed_areas=any(light.type == "area" for light in every_listed),
        has_listed_sizes=any(map(emitting_radius, every_listed)),
        has_listed_shadows=any(light.casts_shadows for light in listed),
        has_glows=wants.has_glows,
    )
    uniforms: Uniforms = {
        "light_plan": plan,
        "light_rows": sum(rows[: len(direct)], ()) or None,
        "ambient_light": tuple(ambient),
        "level_sunlight": tuple(
            sum(sun.color[k] * max(-sun.direction[1], 0) for sun in suns) for k in range(3)
        ),
    }
    if has_sun_shadows:
        nearest = atlas.shadows[0].views[0].uniforms
        uniforms.update(shadow_matrix=nearest["shadow_view"], shadow_texel=nearest["shadow_view_texel"])
    table = b""
    if listed:
        table, bounds = _slabs(listed)
        table += np.array(rows[len(direct) :], np.float32).tobytes()
        uniforms |= bounds
    return Lighting(uniforms, table, atlas if has_shadows else None, is_soft)


@lru_cache(maxsize=64)
def _plan(direct: tuple[tuple[int, bool, bool], ...], **switches: int) -> Code:
    each = (
        f"{{ SceneLight light = direct_light({number}, {kind}, {str(casts).lower()}, {str(has_size).lower()}); STATEMENT; }}"
        for number, (kind, casts, has_size) in enumerate(direct)
    )
    return defines(light_count=len(direct), **switches, **{"DIRECT_LIGHTS(STATEMENT)": " ".join(each)})


def _with_range(lamp: Light) -> Light:
    return lamp if lamp.range else replace(lamp, range=max(math.sqrt(max(lamp.color) / _FAINTEST), 1e-6))


def _rows(light: Light, shadow: Shadow | None) -> tuple[float, ...]:
    right, _, axis = (shadow.light if shadow else light).axes
    shape = (0.0, 1.0)
    if light.type == "area":
        shape = (light.size[0] / 2, light.size[1] / 2)
    if light.type == "spot":
        outer = math.cos(light.angle)
        slope = 1 / max(math.cos(light.angle * (1 - light.softness)) - outer, 1e-4)
        shape = (slope, -outer * slope)
    return (
        *(light.position if light.is_lamp else [-part for part in light.direction]),
        _KINDS[light.type],
        *light.color,
        light.range**-2 if light.range and light.is_lamp else 0.0,
        *axis,
        emitting_radius(light),
        *right,
        *shape,
        *((shadow.radius, *shadow.lens, *shadow.origin) if shadow else (0.0, 1.0, 1.0, 0.0, 0.0, 0.0)),
        *((len(shadow.views), *shadow.views[0].tile, 0) if shadow else (0, 0, 0, 1, 0)),
    )


def _slabs(lamps: Sequence[Light]) -> tuple[bytes, Uniforms]:
    """They span the lamps and most of their light. The first and the last of each axis go on for ever."""
    places = np.array([lamp.position for lamp in lamps])
    ranges = np.array([lamp.range for lamp in lamps])[:, None]
    lows, highs = places - ranges, places + ranges
    for k, lamp in enumerate(lamps):
        if lamp.type == "spot":  # Along each axis, as far as the way in its cone that is nearest to that.
            angles = np.arccos(np.clip(np.outer((-1, 1), lamp.direction), -1, 1))
            back, ahead = ranges[k] * np.cos(np.clip(angles - lamp.angle, 0, np.pi / 2))
            lows[k], highs[k] = places[k] - back, places[k] + ahead
    margin = np.median(ranges) + 1e-3
    low = places.min(axis=0) - margin
    scale = _SLABS / (places.max(axis=0) + margin - low)
    first, last = (
        np.clip((ends - low) * scale, 0, _SLABS - 1).astype(int).T[:, None] for ends in (lows, highs)
    )
    slabs, bits = np.arange(_SLABS)[:, None], np.zeros((3, _SLABS, 128), bool)
    bits[..., : len(lamps)] = (first <= slabs) & (slabs <= last) & [any(lamp.color) for lamp in lamps]
    bounds: Uniforms = {"light_slabs_low": tuple(low.tolist()), "light_slabs_a_metre": tuple(scale.tolist())}
    return np.packbits(bits, axis=2, bitorder="little").tobytes(), bounds


NO_LIGHTS = lighting_of((), Wants()).uniforms["light_plan"]
