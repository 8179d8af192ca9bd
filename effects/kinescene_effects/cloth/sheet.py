"""A cloth of rows and columns."""

import math
from typing import Any

import numpy as np

from kinescene import Array, Constant, Mesh, Points, Stage, Tick, View
from kinescene_effects.cloth.cpu import sheet as twins
from kinescene_effects.cloth.cpu.threads_2d import PymunkThreads
from kinescene_effects.cloth.fabric import GRAVITY, Fabric, usual_rate
from kinescene_effects.cloth.params import ClothParams, Pin
from kinescene_effects.cloth.passes import Pass
from kinescene_effects.cloth.pins import tethering
from kinescene_effects.cloth.weave import share_out

# A finer sheet than this makes folds so tight that its short links bear much of the load.
_FINE_SIDE, _FINE_RATE = 80, 720


class Sheet(Fabric):
    def __init__(self, params: ClothParams, is_2d: bool) -> None:
        self.params, self.is_2d = params, is_2d
        self.columns, self.rows = params.resolution
        self.gaps = np.array(params.size) / (self.columns - 1, self.rows - 1)
        self.spacing, self.longest_edge = float(self.gaps.max()), math.hypot(*self.gaps)
        self.mesh = Mesh.grid(self.columns, self.rows)
        self.area, self.channels = math.prod(params.size), {}
        self.pymunk: PymunkThreads | None = None

    def set_up(self, stage: Stage, points: Points) -> None:
        if stage.backend == "cpu" and stage.is_2d and not (self.params.meets_itself or stage.is_touched):
            self.pymunk = PymunkThreads(stage, points.count)

    def rest(self) -> Array:
        return self.params.rest_of_sheet(self.is_2d)

    def _indices(self) -> Array:
        return np.arange(self.columns * self.rows).reshape(self.rows, self.columns)

    def points_at(self, pin: Pin) -> Array:
        if pin.point or pin.at == "center":
            column, row = pin.point or (self.columns // 2, self.rows // 2)
            return np.array([row * self.columns + column])
        words = str(pin.at).split("-")
        rows = 0 if "top" in words else -1 if "bottom" in words else slice(None)
        columns = 0 if "left" in words else -1 if "right" in words else slice(None)
        edge = np.atleast_1d(self._indices()[rows, columns])
        return np.unique(np.append(edge[:: pin.every], edge[-1]))

    def nearest_of(self, group: Array) -> tuple[Array, Array]:
        from scipy.spatial import KDTree

        rest = self.rest()
        distances, nearest = KDTree(rest[group]).query(rest)
        return distances, group[nearest]

    def links(self) -> Array:
        index = self._indices()
        ends = ((index[:, :-1], index[:, 1:]), (index[:-1], index[1:]))
        return np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in ends])

    def substep_rate(self, params: ClothParams, tick: Tick) -> float:
        # Cloth that tears has no tethers or long links. Its own weight then stretches the top by
        # g h² n / spacing, which this holds to 2%.
        for_tearing = math.sqrt(GRAVITY * max(params.resolution) / (0.02 * self.gaps.min()))
        for_folds = _FINE_RATE if max(params.resolution) > _FINE_SIDE and not self.is_2d else 0
        return usual_rate(max(for_tearing if params.tear else 0, for_folds))

    def preparation(self, params: ClothParams, loads: dict[str, Any]) -> Pass:
        breaking = {"breaking_length": self.gaps * (1 + (params.tear or 0))}
        return Pass("cloth/prepare.glsl", twins.prepare, loads | breaking | _lattice(params))

    def elasticity(self, params: ClothParams, tick: Tick, substep: float) -> list[Pass]:
        weave, braces, spans, stiffening = share_out(
            params.resolution,
            params.size,
            substep,
            stretch=params.stretch.at(tick),
            shear=params.shear.at(tick),
            bend=params.bend.at(tick),
            damping=params.damping.at(tick),
            can_fold=not self.is_2d,
        )
        near = {"weave": weave, **_lattice(params)}
        if self.pymunk:  # Its joints need no help, but the diagonals do.
            passes = [Pass("", self.pymunk.drift, near)]
            spans = tuple(span for span in spans if span.columns and span.rows)
        else:
            passes = [
                Pass("cloth/drift.glsl", twins.drift, near),
                Pass("cloth/settle.glsl", twins.settle, tethering(params, tick)),
            ]
        if params.tear:  # Whatever reaches past a neighbour would hold torn pieces together.
            return passes
        if braces:
            passes.append(Pass("cloth/brace.glsl", twins.brace, {"braces": braces}))
        if stiffening:
            passes.append(Pass("cloth/stiffen.glsl", twins.stiffen, {"stiffening": stiffening}))
        if spans:
            far = {"spans": spans, "span_count": Constant(len(spans))}
            passes.append(Pass("cloth/span.glsl", twins.span, far))
        return passes

    def collision(self, contact: dict[str, Any]) -> Pass:
        return Pass("cloth/collide.glsl", twins.collide, contact)

    def draw(self, view: View, points: Points, params: ClothParams) -> None:
        as_net = params.style == "net"
        view.surface(
            "cloth/fabric.glsl",
            self.mesh,
            params.material,
            paint="cloth/weave.glsl",
            blend="alpha" if as_net else None,
            cloth=points,
            color=params.color,
            as_net=Constant(as_net),
            thread_width=max(view.camera.size[1] / 500, 1),
            **_lattice(params),
        )


def _lattice(params: ClothParams) -> dict[str, Any]:
    return {"resolution": params.resolution, "tears": Constant(params.tear is not None)}
