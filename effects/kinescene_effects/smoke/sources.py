"""Sources: points are born afresh on each one's shape in every step, and leave what it gives in the cells."""

import itertools
import math
from functools import partial
from typing import Any

import numpy as np

from kinescene import Cells, Points, Stage, Struct, Tick, placement_of
from kinescene_effects.particles import births
from kinescene_effects.particles.emission import birth_uniforms, emission_of
from kinescene_effects.particles.figures import Samples, samples_of
from kinescene_effects.smoke.params import SmokeParams, SmokeSource
from kinescene_effects.smoke.settings import Home

_GIVEN = {"paint": 4, "jet": 4, "fire": 3}
_BORN = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1, "tint": 4, "scale": 1}
_POINTS_A_CELL, _FEWEST_POINTS, _MOST_POINTS = 4, 64, 2**16


class Gift(Struct):
    color: tuple[float, float, float]
    density: float
    temperature: float
    fuel: float
    weight: float
    blows: bool
    center: tuple[float, float, float]  # Of the box, outside which a point gives nothing.
    reach: tuple[float, float, float]


def _cells_covered(source: SmokeSource, air: Cells, tick: Tick) -> float:
    """Roughly, at the start."""
    width, axes, scale = min(air.spacing), len(air.shape), placement_of(source).scale
    across = 1 + 2 * (source.radius.at(tick) if source.radius else scale * (source.shape != "cone")) / width
    sides = sorted((1 + side / width for side in (source.size or (scale, scale, scale))[:axes]), reverse=True)
    guesses = {
        "point": 1.0,
        "line": math.dist(source.position.at(tick), source.to.at(tick)) / width,
        "sphere": 0.6 * across**axes,
        "box": math.prod(sides),
        "cone": across ** (axes - 1),
        "ring": across**2 if source.thickness else 3 * across,
    }
    # A picture or a surface, which without a size may be as large as the box.
    flat = sides[0] ** 2 if source.size else math.prod(sorted(air.shape)[-2:]) / 2
    return guesses.get(source.shape, flat)


def label(points: Points, span: range, gift: Gift, home: Home) -> None:
    """The twin of label.glsl."""
    rows, pose = slice(span.start, span.stop), home.pose()
    points["position"][rows] = pose.unframed_point(points["position"][rows])
    tint, is_inside = (
        points["tint"][rows],
        (np.abs(points["position"][rows] - gift.center) < gift.reach).all(axis=1),
    )
    weight = (gift.weight * tint[:, 3] * is_inside * (points["lifetime"][rows] > 0))[:, None]
    points["paint"][rows] = np.insert(tint[:, :3] * gift.color, 3, 1, axis=1) * gift.density * weight
    points["fire"][rows] = weight * (gift.temperature, gift.fuel, 1)
    points["jet"][rows] = (
        np.insert(pose.unframed_vector(points["velocity"][rows]), 3, 1, axis=1) * weight * gift.blows
    )


class Sources:
    def __init__(self, stage: Stage, params: SmokeParams, air: Cells, edges: list[str]) -> None:
        self.stage, self.air = stage, air
        shape = air.shape if params.sources else (1,) * len(air.shape)
        self.given = stage.cells(shape, _GIVEN, center=air.center, size=air.size, edges=edges, publish=False)
        wanted = [
            max(_POINTS_A_CELL * _cells_covered(each, air, stage.tick), _FEWEST_POINTS)
            for each in params.sources
        ]
        counts = [min(math.ceil(count), _MOST_POINTS) for count in wanted]
        self.weights = [whole / count for whole, count in zip(wanted, counts)]
        self.spans = list(itertools.starmap(range, itertools.pairwise([0, *itertools.accumulate(counts)])))
        self.points = stage.points(max(sum(counts), 1), _BORN | _GIVEN, publish=False)
        self.samples = [
            samples_of(stage, source, count, wants_color=source.shape == "image")
            for source, count in zip(params.sources, counts)
        ]
        twins: dict[str, Any] = {"birth": births.give_birth, "silhouette": births.leave_silhouette}
        self.births = {
            name: stage.kernel(f"particles/{name}.glsl", cpu=partial(twin, stage), writes=list(_BORN))
            for name, twin in twins.items()
        }
        self.label = stage.kernel("smoke/label.glsl", cpu=label, writes=["position", *_GIVEN])
        self.clear = stage.kernel(
            "smoke/clear.glsl", cpu=lambda cells: cells.write(**dict.fromkeys(_GIVEN, 0))
        )

    def feed(self, params: SmokeParams, tick: Tick, home: Home) -> Cells:
        if not params.sources:
            return self.given
        for source, span, samples, weight in zip(params.sources, self.spans, self.samples, self.weights):
            self._scatter(source, span, samples, tick)
            self.label(
                self.points, span, home=home, gift=self._gift(source, weight * samples.surface()[1], tick)
            )
        self.clear(self.given)
        for channel in _GIVEN:
            if channel != "jet" or any(source.blows for source in params.sources):
                self.stage.deposit(self.points, channel, self.given, channel)
        return self.given

    def _scatter(self, source: SmokeSource, span: range, samples: Samples, tick: Tick) -> None:
        emission = emission_of(self.stage, source, None, tick, tick.dt)
        values = birth_uniforms(self.stage, source, emission, samples, tick, tick.dt)
        serial = (placement_of(source).step(tick) * self.points.count + span.start) % 2**30
        birth = self.births["silhouette" if source.shape == "silhouette" else "birth"]
        birth(self.points, span, 1, serial=serial, first_age=0.0, interval=0.0, **values)

    def _gift(self, source: SmokeSource, weight: float, tick: Tick) -> Gift:
        middle, burns = tick.later(tick.dt / 2), source.fuel is not None
        reach: Any = (*(side / 2 + width for side, width in zip(self.air.size, self.air.spacing)), 1e30)[:3]
        center: Any = self.air.center
        return Gift(
            source.color.at(middle)[:3],
            source.density.at(middle) if source.density else float(not burns),
            source.temperature.at(middle) if source.temperature else 1000.0 if burns else 30.0,
            source.fuel.at(middle) if source.fuel else 0.0,
            weight * source.strength.at(middle),
            source.blows,
            center,
            reach,
        )
