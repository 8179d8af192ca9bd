"""Bodies as other effects touch them."""

from typing import Any, cast

from kinescene import Array, Convex, Piece, Pieces, Stage
from kinescene_effects.bodies.model import Model, Part


def pieces_of(model: Model, owners: Array) -> list[Piece]:
    return [
        Piece(
            cast(Any, Convex.KINDS[part.shape.kind]),
            part.scale,
            part.shape.vertices * part.scale,
            int(body),
            part.mass,
            inverse_inertia,
            part.friction,
            part.bounce,
        )
        for part, body, inverse_inertia in zip(model.parts, owners, model.inertia()[0])
    ]


class Offer:
    """`parts` is for the solver to keep up to date, and `kicks` for it to take."""

    def __init__(self, stage: Stage, model: Model) -> None:
        self.parts, self.kicks = (
            stage.points(model.count, channels, publish=False, stacked=True)
            for channels in (Pieces.STATE, Pieces.KICKS)
        )
        self._owners = model.owners()
        self.pieces, self.version = pieces_of(model, self._owners), 0

    def take_values_of(self, parts: list[Part], is_2d: bool) -> None:
        """The same parts have other masses or surfaces."""
        self.pieces, self.version = pieces_of(Model(is_2d, parts), self._owners), self.version + 1
