"""Keeping a cloth from passing through itself."""

from kinescene import Grid, Points, Stage, Struct, Tick
from kinescene_effects.cloth.cpu import layers as twins
from kinescene_effects.cloth.params import ClothParams
from kinescene_effects.cloth.passes import Pass

SUBSTEPS_A_SEARCH = 12
_KIN, _REACH = 1.2, 1.9  # In gaps. The far corner of a square is no kin, so squares cannot turn inside out.


class Layers(Struct):
    gap: float  # The least distance between two points,
    kin: float  # unless they were nearer than this at rest.
    reach: float  # Of a search.
    friction: float


class SelfCollision:
    """Every few substeps it lists each point's likely partners, which a pass of each substep keeps away."""

    def __init__(self, stage: Stage, cloth: Points, spacing: float) -> None:
        self.cloth, self.spacing = cloth, spacing
        self.foreseen = stage.points(cloth.count, publish=False)
        self.partners = stage.points(cloth.count, {"nearer": 4, "further": 4}, publish=False)
        self.grid = None if stage.backend == "cpu" else Grid(stage, cloth.count)
        self.foresee = stage.kernel("cloth/self/foresee.glsl", cpu=twins.foresee)
        self.list_partners = stage.kernel("cloth/self/search.glsl", cpu=twins.search)

    def _layers(self, params: ClothParams, tick: Tick) -> Layers:
        gap = self.spacing
        return Layers(gap, _KIN * gap, _REACH * gap, params.friction.at(tick))

    def search(self, params: ClothParams, tick: Tick, seconds: float) -> None:
        layers, cloth = self._layers(params, tick), self.cloth
        self.foresee(self.foreseen, cloth=cloth, seconds=seconds)
        if self.grid:
            self.grid.build(self.foreseen, layers.reach)
        self.list_partners(
            self.partners, cloth=cloth, foreseen=self.foreseen, near=self.grid, layers=layers, seconds=seconds
        )

    def parting(self, params: ClothParams, tick: Tick) -> Pass:
        uniforms = {"partners": self.partners, "layers": self._layers(params, tick)}
        return Pass("cloth/self/part.glsl", twins.part, uniforms)
