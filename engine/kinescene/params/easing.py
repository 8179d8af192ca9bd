"""Easing curves: each takes progress from 0 to 1 and gives how far the value has come."""

import math
from collections.abc import Callable

Easing = Callable[[float], float]


def _bounce_out(u: float) -> float:
    """Four parabolic hops, each a quarter as high as the last."""
    hops = ((1, 0, 0), (2, 1.5, 3 / 4), (2.5, 2.25, 15 / 16), (math.inf, 2.625, 63 / 64))
    return next((2.75 * u - middle) ** 2 + floor for end, middle, floor in hops if 2.75 * u < end)


_EASE_IN: dict[str, Easing] = {
    "quad": lambda u: u**2,
    "cubic": lambda u: u**3,
    "quart": lambda u: u**4,
    "quint": lambda u: u**5,
    "sine": lambda u: 1 - math.cos(u * math.pi / 2),
    "expo": lambda u: 2 ** (10 * u - 10) if u else 0.0,
    "circ": lambda u: 1 - math.sqrt(1 - u * u),
    "back": lambda u: u * u * (2.70158 * u - 1.70158),
    "elastic": lambda u: -(2 ** (10 * u - 10)) * math.sin((10 * u - 10.75) * math.tau / 3) if u else 0.0,
    "bounce": lambda u: 1 - _bounce_out(1 - u),
}


def _family(name: str, ease: Easing) -> dict[str, Easing]:
    return {
        f"{name}_in": ease,
        f"{name}_out": lambda u: 1 - ease(1 - u),
        f"{name}_in_out": lambda u: ease(2 * u) / 2 if u < 0.5 else 1 - ease(2 - 2 * u) / 2,
    }


EASINGS: dict[str, Easing] = {
    "step": lambda u: 0.0,
    "linear": lambda u: u,
    "smooth": lambda u: u * u * (3 - 2 * u),
    "ramp": lambda u: u * u,
    **{name: curve for family in _EASE_IN.items() for name, curve in _family(*family).items()},
}
