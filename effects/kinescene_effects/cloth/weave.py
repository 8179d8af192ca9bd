"""How a sheet's stiffness is shared out between near and far links.

Each number here is a share: a spring of stiffness k between points of mass m undoes k h² / m of its error in
a substep h. No share may be large, or the sheet would blow up, so neighbours in a fine sheet cannot give all
the stiffness that it should have. The rest goes to points that are a stride s apart, which give s² times as
much against stretch and shear, and s⁴ times as much against bending.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from kinescene import Struct
from kinescene_effects.cloth.fabric import rigidity

_MOST_SHEAR = 0.08
_FINE_SHEAR = 0.008  # More would stretch the short links of a fine sheet.
_MOST_BEND = 1 / 40  # The sharpest ripple feels 32 times the share.
_MOST_SPAN = 0.24  # For all the long links along one axis.
_MOST_DIAGONAL_SPAN = 0.04
_SPANS_ACROSS = 15  # The longest links cross the sheet in about this many strides.
_BRACE_STRIDE, _BRACE_SHARE = 2, 0.18
_STRIDE_RATIO = 16  # At most, from one length of link to the next.
_COARSE_SQUARES = 31  # A sheet with more squares than this along a side shears like one with this many.


class Weave(Struct):
    """What acts between neighbours. Pairs are across and down."""

    spacing: tuple[float, float]
    compliance: tuple[float, float]  # Of a stretch link, over the substep squared, as XPBD has it.
    shear: float
    bend: tuple[float, float]
    calming: float


class Stiffening(Struct):
    """The rest of the bending."""

    stride: tuple[int, int]
    shares: tuple[float, float]


class Span(NamedTuple):
    """A long link from every point, both ways."""

    columns: int
    rows: int
    share: float


class Stiffness(NamedTuple):
    weave: Weave
    braces: tuple[Span, ...]
    spans: tuple[Span, ...]
    stiffening: Stiffening | None


@lru_cache(maxsize=64)
def share_out(
    resolution: tuple[int, int],
    size: tuple[float, float],
    substep: float,
    *,
    stretch: float,
    shear: float,
    bend: float,
    damping: float,
    can_fold: bool,
) -> Stiffness:
    squares = [side - 1 for side in resolution]
    across, down = spacing = size[0] / squares[0], size[1] / squares[1]
    compliance = stretch * (across / substep) ** 2, stretch * (down / substep) ** 2
    near_shear, far_shear = _shear_shares(shear, math.hypot(across, down) / math.sqrt(2), max(size), substep)
    bending = [rigidity(bend) * substep**2 / gap**4 for gap in spacing]
    near_bend = min(bending[0], _MOST_BEND), min(bending[1], _MOST_BEND)
    weave = Weave(spacing, compliance, near_shear, near_bend, -math.expm1(-damping * substep))
    longest = [min(round(max(size) / _SPANS_ACROSS / gap), side // 3) for gap, side in zip(spacing, squares)]
    is_braced = can_fold and max(longest) >= 2 * _BRACE_STRIDE and max(compliance) < 0.1
    braces = (Span(_BRACE_STRIDE, 0, _BRACE_SHARE), Span(0, _BRACE_STRIDE, _BRACE_SHARE)) * is_braced
    spans = (
        *(Span(stride, 0, share) for stride, share in _stretch_spans(compliance[0], longest[0], is_braced)),
        *(Span(0, stride, share) for stride, share in _stretch_spans(compliance[1], longest[1], is_braced)),
        *_shear_spans(far_shear, min(squares) // 3),
    )
    strides, shares = zip(*map(_far_bending, bending, squares))
    return Stiffness(weave, braces, spans, Stiffening(strides, shares) if any(shares) else None)


def _shear_shares(shear: float, gap: float, extent: float, substep: float) -> tuple[float, float]:
    """What the squares' diagonals give, and what is lacking."""
    coarse_gap = max(gap, extent / _COARSE_SQUARES)
    fineness = (coarse_gap / gap) ** 2
    wanted = min(1 / (2 + shear * (coarse_gap / substep) ** 2), _MOST_SHEAR) * fineness
    near = min(wanted, max(_MOST_SHEAR / fineness, _FINE_SHEAR))
    return near, wanted - near


def _stretch_spans(compliance: float, longest: int, is_braced: bool) -> list[tuple[int, float]]:
    """Strides and their shares, from the shortest, until nothing is lacking."""
    if longest < 2 or compliance > 30:
        return []
    # The short links should give 1 / compliance, but one sweep over them gives 1 / (compliance + 1).
    lacking = 1 / (compliance * (compliance + 1)) if compliance else math.inf
    lacking -= is_braced * _BRACE_SHARE * _BRACE_STRIDE**2
    below, spans = _BRACE_STRIDE if is_braced else 1, []
    count = max(math.ceil(math.log(longest / below, _STRIDE_RATIO)), 1)
    for level in range(1, count + 1):
        stride = round(below * (longest / below) ** (level / count))
        share = min(lacking / stride**2, _MOST_SPAN / count)
        lacking -= share * stride**2
        spans += [(stride, share)] if share > 1e-9 else []
    return spans


def _shear_spans(lacking: float, longest: int) -> list[Span]:
    if lacking < _FINE_SHEAR / 2 or longest < 2:
        return []
    stride = min(max(math.ceil(math.sqrt(lacking / _MOST_DIAGONAL_SPAN)), 2), longest)
    share = min(lacking / stride**2, _MOST_DIAGONAL_SPAN)
    return [Span(stride, stride, share), Span(stride, -stride, share)]


def _far_bending(wanted: float, squares: int) -> tuple[int, float]:
    lacking = max(wanted - _MOST_BEND, 0)
    stride = max(min(math.ceil((lacking / _MOST_BEND) ** 0.25), squares // 4), 1)
    return stride, min(lacking / stride**4, _MOST_BEND)
