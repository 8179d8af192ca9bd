"""Join the like drawings of a batch's members, so that one draw call serves them all."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, cast

from kinescene.data.binding import Uniforms
from kinescene.gpu.glsl.batch_code import padded
from kinescene.render.drawings import sprites
from kinescene.render.frame import Drawing
from kinescene.render.painter import Painter

if TYPE_CHECKING:
    from kinescene.gpu.batches.slices import Slice

_MOST_LOOKS = 8  # Of one batch's sprites, that a drawing is compared with.


class SurfaceRows:
    """The table of the members that one surface's drawing has as its instances."""

    def __init__(self, painter: Painter, first_row: bytes) -> None:
        self._painter, self.rows = painter, [first_row]

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def handle(self) -> tuple[int, ...]:
        """It is asked for as the frame is drawn, when every member has joined."""
        data = padded(self.rows)
        return self._painter.frame.device.uploaded(self._painter.table(len(data) // 16).holding(data))


class SpriteRun:
    """The sprites of some members, which have one look."""

    def __init__(self, painter: Painter, points: "Slice", look: sprites.Look, span: range) -> None:
        from kinescene.gpu.batches.slices import Gathered  # It loads GL.

        self.look, self.end = look, len(painter.frame.blended) + 1
        self.values = _changing_values(look, painter)
        self._points = painter.kept(
            (points, len(span), painter.next_number()), Gathered, points.whole, len(span)
        )
        self._points.clear()
        self._points.add(points, span.start)
        self._resize: Callable[[range], None] = sprites.queue(painter, self._points, look, range(len(span)))

    def add(self, points: "Slice", span: range) -> None:
        self._points.add(points, span.start)
        self._resize(range(self._points.count))


def _changing_values(look: sprites.Look, painter: Painter) -> list[Uniforms]:
    """Looks that are written alike may still differ: by their effects' clocks, or by their instances' vars."""
    parts = (look.color, look.size, look.opacity, look.angle, look.spin)
    return [each.uniforms("", painter.tick) for each in parts if not each.steady]


def queue_sprites(painter: Painter, points: "Slice", look: sprites.Look, span: range) -> None:
    """They join an earlier member's only where the picture stays the same."""
    frame = painter.frame
    runs = cast(
        list[SpriteRun],
        frame.batches.setdefault((points.whole, len(span), painter.ago, painter.cast_light), []),
    )
    for run in reversed(runs[-_MOST_LOOKS:]):
        if run.look == look and run.values == _changing_values(look, painter):
            # Sorted sprites are all drawn in the place of the first of them.
            if (look.sort and frame.sorts_together) or _may_go_before(look, frame.blended[run.end :]):
                run.add(points, span)
                return
            break
    runs.append(SpriteRun(painter, points, look, span))


def _may_go_before(look: sprites.Look, drawings: Sequence[Drawing]) -> bool:
    return all(look.blend == each.blend == "additive" and not each.sortable for each in drawings)
