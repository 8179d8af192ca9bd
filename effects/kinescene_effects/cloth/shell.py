"""A cloth of any triangles."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from kinescene import Array, Constant, Points, Stage, Struct, Tick, View, length, placement_of
from kinescene_effects.cloth import topology
from kinescene_effects.cloth.cpu import shell as twins
from kinescene_effects.cloth.fabric import GRAVITY, Fabric, rigidity, usual_rate
from kinescene_effects.cloth.params import ClothParams, Pin
from kinescene_effects.cloth.passes import Pass, Runner
from kinescene_effects.cloth.pins import tethering

_STRAIN_ALLOWED = 0.02  # By the default substep rate, under the cloth's weight and its pressure.
_MOST_STRAIN = 0.3  # Of links at their stiffest, under pressure alone.
_LINKS_STIFFNESS = 0.11  # The share of its error that a link undoes, where six meet.
_NEAR_A_SIDE = 0.01  # Of the mesh's size, for pins such as `top`.


class Membrane(Struct):
    """Each is what a point moves by in one substep."""

    spring: float  # For a metre of stretch.
    rigidity: float  # For a unit of the bending energy's gradient.
    inflation: float  # For a square metre of its area.
    calming: float


class Shell(Fabric):
    def __init__(self, params: ClothParams, is_2d: bool) -> None:
        assert params.file
        self.drawn, self.plane = params.file.load(), params.plane
        self.mesh = replace(topology.weld(self.drawn).mesh, vertices=params.rest_of_mesh(is_2d))
        lengths = self._lengths(self.links())
        self.spacing, self.longest_edge = float(np.quantile(lengths, 0.75)), float(lengths.max())
        self.area, self.volume = topology.area_of(self.mesh), topology.volume_of(self.mesh)
        self.half_radius = max(1.5 * abs(self.volume) / self.area, 1e-9)  # As a ball has r = 3 V / A.
        self.is_inflated = params.pressure is not None
        self.channels = {"rows": 4} | ({"volume": 1} if self.is_inflated else {})

    def set_up(self, stage: Stage, points: Points) -> None:
        tables = topology.wedges_of(self.mesh), topology.hinges_of(self.mesh)
        rows = np.hstack([table.runs(points.count) for table in tables])
        points.write(rows=rows)
        wedges, hinges = (_as_set(stage, table.channels) for table in tables)
        self.wedges: dict[str, Any] = {"wedges": wedges, "most_wedges": Constant(int(rows[:, 1].max()))}
        self.hinges = {"hinges": hinges, "most_hinges": Constant(int(rows[:, 3].max()))}
        self.vertices = _as_set(stage, {"point": topology.weld(self.drawn).points})
        self.gas = stage.points(1, {"fullness": 1}, publish=False)

    def rest(self) -> Array:
        return self.mesh.vertices

    def links(self) -> Array:
        return topology.edges_of(self.mesh.faces)

    def _lengths(self, links: Array) -> Array:
        return length(self.rest()[links[:, 0]] - self.rest()[links[:, 1]])

    def points_at(self, pin: Pin) -> Array:
        """A side is the points that lie furthest that way; a corner, the one nearest its bounds' corner."""
        upright = self.rest() if self.plane == "xy" else self.rest()[:, [0, 2, 1]] * (1, -1, 1)
        low, high, words = upright.min(axis=0), upright.max(axis=0), str(pin.at).split("-")
        way = np.array([("right" in words) - ("left" in words), ("top" in words) - ("bottom" in words), 0])
        offsets = upright - (low + high + way * (high - low)) / 2
        if np.count_nonzero(way) != 1:
            return np.array([length(offsets).argmin()])
        return np.flatnonzero(offsets @ way > -_NEAR_A_SIDE * (high - low).max())

    def nearest_of(self, group: Array) -> tuple[Array, Array]:
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        links, count = self.links(), len(self.rest())
        graph = csr_matrix((self._lengths(links), tuple(links.T)), (count, count))
        distances, _, nearest = dijkstra(graph, False, group, return_predecessors=True, min_only=True)
        # A piece that is not joined to the group is out of its reach.
        return np.minimum(distances, 1e18), np.where(nearest < 0, group[0], nearest)

    def substep_rate(self, params: ClothParams, tick: Tick) -> float:
        # Tension over density is g L where it hangs, and p r / 2 in a balloon.
        tension = (
            GRAVITY * placement_of(params).scale * max(params.size)
            + _pressure_by_density(params, tick) * self.half_radius
        )
        elastic = 1 / max(params.stretch.at(tick), 1e-30)
        modulus = min(max(elastic, tension / _MOST_STRAIN), tension / _STRAIN_ALLOWED)
        return usual_rate(math.sqrt(modulus / (_LINKS_STIFFNESS * self.area / len(self.rest()))))

    def preparation(self, params: ClothParams, loads: dict[str, Any]) -> Pass:
        return Pass("cloth/shell/prepare.glsl", twins.prepare, loads | self.wedges)

    def seconds_between_measures(self, params: ClothParams, tick: Tick) -> float:
        # The gas is a spring with ω² = 3 p / (density × r), and the volume must keep up with it.
        frequency = math.sqrt(1.5 * _pressure_by_density(params, tick) / self.half_radius)
        return 0.7 / frequency if frequency else tick.dt

    def measure(self, runner: Runner, points: Points, tick: Tick, seconds: float) -> None:
        if self.is_inflated:
            parts = Pass("cloth/shell/volume.glsl", twins.volume, {"seconds": seconds, **self.wedges})
            runner.run(points, [parts], ["volume"], tick)
            runner.stage.total(points, "volume", self.gas, "fullness", scale=1 / self.volume)

    def elasticity(self, params: ClothParams, tick: Tick, substep: float) -> list[Pass]:
        by_area = substep**2 * len(self.rest()) / self.area
        pressure = min(_pressure_by_density(params, tick), self._most_pressure(by_area))
        membrane = Membrane(
            spring=by_area / max(params.stretch.at(tick), 1e-20),
            rigidity=by_area * rigidity(params.bend.at(tick)),
            inflation=math.copysign(by_area * pressure, self.volume),
            calming=-math.expm1(-params.damping.at(tick) * substep),
        )
        forces = {"membrane": membrane, "gas": self.gas, "inflated": Constant(self.is_inflated)}
        return [
            Pass("cloth/shell/drift.glsl", twins.drift, forces | self.wedges | self.hinges),
            Pass("cloth/shell/settle.glsl", twins.settle, tethering(params, tick)),
        ]

    def _most_pressure(self, by_area: float) -> float:
        """Any more would burst the links at this substep."""
        return _MOST_STRAIN * _LINKS_STIFFNESS / by_area / self.half_radius

    def collision(self, contact: dict[str, Any]) -> Pass:
        return Pass("cloth/shell/collide.glsl", twins.collide, contact)

    def draw(self, view: View, points: Points, params: ClothParams) -> None:
        uniforms: dict[str, Any] = {"cloth": points, "vertices": self.vertices, "color": params.color}
        view.surface("cloth/shell/fabric.glsl", self.drawn, params.material, **uniforms, **self.wedges)


def _pressure_by_density(params: ClothParams, tick: Tick) -> float:
    return 0 if params.pressure is None else params.pressure.at(tick) / params.density.at(tick)


def _as_set(stage: Stage, channels: dict[str, Array]) -> Points:
    count = len(next(iter(channels.values())))
    layout = {name: math.prod(values.shape[1:]) for name, values in channels.items()}
    points = stage.points(max(count, 1), layout, publish=False)
    if count:
        points.write(**channels)
    return points
