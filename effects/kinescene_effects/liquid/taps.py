"""A tap: layer after layer of particles, a spacing apart, through the whole of a mouth."""

import math

import numpy as np

from kinescene import Array, Constant, Stage, Tick, length, sideways, unit
from kinescene_effects.liquid.params import LiquidEmitter
from kinescene_effects.particles.emission import SHAPES
from kinescene_effects.particles.source import Turn

_USUAL_RADIUS, _PIPE = 2.5, 2.0  # Spacings.
_MOST_A_LAYER, _MOST_LAYERS = 4096, 64
_LEADS = (0.618, 0.414)  # For each spacing across the mouth: no two files near each other get the same.
_SAMPLED = Constant(SHAPES.index("sampled"))


class Tap:
    """The places of its mouth are listed from the middle outward, and a layer takes as many as it needs."""

    def __init__(self, stage: Stage, width: float) -> None:
        self.is_2d, self.width, self.owed, self.layers = stage.is_2d, width, 1.0, 0
        self.mouth = stage.points(_MOST_A_LAYER, {"position": 3, "normal": 3}, publish=False)
        self.aimed_for: object = None
        self.held = 0.0

    def run(self, turn: Turn, spout: LiquidEmitter) -> None:
        tick, flatten = turn.tick.later(turn.tick.dt / 2), (1, 1, not self.is_2d)
        direction = unit(np.multiply(spout.direction.at(tick), flatten))
        velocity = np.multiply(spout.velocity.shared(tick) or 0, flatten) + direction * sum(spout.speed) / 2
        pace = float(length(velocity)) / self.width  # Layers a second.
        if not pace:
            return
        count, self.held = self._aim(spout, unit(velocity), direction, tick), _PIPE / pace
        self.owed += min(pace * tick.dt, _MOST_LAYERS)
        values = turn.uniforms | {"shape": _SAMPLED, "samples": self.mouth, "interval": 0.0}
        while self.owed >= 1:
            self.owed, self.layers = self.owed - 1, (self.layers + 1) % (2**30 // _MOST_A_LAYER)
            for batch in turn.source.schedule.take(count, self.owed / pace):
                serial = self.layers * _MOST_A_LAYER + batch.first
                turn.run["birth"](turn.pool, batch.slots, 1, serial=serial, first_age=batch.age, **values)

    def _aim(self, spout: LiquidEmitter, axis: Array, direction: Array, tick: Tick) -> int:
        """Turns the mouth to face along the axis, and gives the particles in a layer."""
        radius = spout.radius.at(tick) if spout.radius else _USUAL_RADIUS * self.width
        across, sides = np.array([sideways(axis), np.cross(axis, sideways(axis))]), None
        area = 2 * radius / self.width if self.is_2d else math.pi * (radius / self.width) ** 2
        if spout.shape == "box":
            sides = np.maximum(np.round(np.abs(across) @ (spout.size or (1, 1, 1)) / self.width), 1)
            area = sides[0] if self.is_2d else sides.prod()
        if area > _MOST_A_LAYER:
            key = "size" if spout.shape == "box" else "radius"
            raise spout.error(
                key, f"a tap's mouth holds at most {_MOST_A_LAYER:,} particles; give it a `rate`"
            )
        is_flared = spout.shape == "cone" and "angle" in spout.model_fields_set
        flare = math.tan(math.radians(min(spout.angle.at(tick), 85))) / max(radius, self.width) * is_flared
        if (aim := (*axis, *direction, flare)) != self.aimed_for:
            self.aimed_for, places = aim, self._places(sides)
            # Flat layers would part as the stream gathers speed, so each file of particles has its own lead.
            offsets, leads = places @ across * self.width, (places @ _LEADS % 1 - 0.5)[:, None] * self.width
            self.mouth.write(position=offsets + axis * leads, normal=unit(direction + offsets * flare))
        return round(max(area, 1) * spout.opening.at(tick))

    def _places(self, sides: Array | None) -> Array:
        """In spacings. A disc's are a hexagonal lattice of the same density, which is rounder."""
        columns, rows = (75, 75) if sides is None else sides
        columns, rows = (_MOST_A_LAYER if sides is None else columns, 1) if self.is_2d else (columns, rows)
        x, y = np.meshgrid(np.arange(columns) - (columns - 1) / 2, np.arange(rows) - (rows - 1) / 2)
        if sides is None and not self.is_2d:
            x, y = (x + y % 2 / 2) * (4 / 3) ** 0.25, y * (3 / 4) ** 0.25
        places = np.column_stack([x.ravel(), y.ravel()])
        return np.resize(places[np.argsort(length(places), kind="stable")], (_MOST_A_LAYER, 2))
