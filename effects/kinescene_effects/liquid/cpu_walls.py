"""A liquid against the scene's colliders, in NumPy: the twin of walls.glsl and make_way.glsl."""

import numpy as np

from kinescene import Array, Points, Stage, across, dot, length, limited, unit
from kinescene_effects.liquid.law import LiquidLaw

_NEAREST, _LOOKOUT, _SKIN_FRICTION = 0.25, 3.0, 0.003
_CHANGED = ("velocity", "lifetime", "cover", "away", "clearance")


class _Holding:
    """Copies of some particles' channels, as the walls leave them."""

    def __init__(self, stage: Stage, drops: Points, rows: Array, law: LiquidLaw, early: float) -> None:
        self.stage, self.law, self.early = stage, law, early
        self.p = p = {name: drops[name][rows] for name in drops.channels}
        p["cover"][:], p["away"][:], p["clearance"][:] = 0, 0, (_LOOKOUT - 2) * law.spacing
        self.viscosity = (
            p["viscosity"] / p["heaviness"] if "heaviness" in p else np.full(len(rows), law.viscosity)
        )
        self.covered, self.is_pushed = np.zeros_like(p["away"]), np.zeros(len(rows), bool)

    def meet_all(self) -> None:
        world, rows = self.stage.world, np.arange(len(self.covered))
        for is_crushed in (False, True)[: len(world.colliders)]:
            place, reach = self.p["position"][rows], _LOOKOUT * self.law.spacing
            for index, some in (
                world.colliders_near(place, place, self.stage.tick, reach) if len(rows) else ()
            ):
                self._meet(index, rows[some], is_crushed=is_crushed)
            rows = rows[self.is_pushed[rows]]

    def _meet(self, index: int, rows: Array, *, is_crushed: bool) -> None:
        world, law, p, h = self.stage.world, self.law, self.p, self.law.substep
        collider, span = world.colliders[index], (0.5 + law.wall_range) * law.spacing
        place, nearest = p["position"][rows] + p["velocity"][rows] * h, np.full(len(rows), -np.inf)
        lift = np.zeros_like(place)
        for attempt in range(3):
            if not len(rows):
                return
            contact = world.contact(index, place + lift, self.stage.tick, self.early)
            n, surface = (
                unit(world.confine(np.array(contact.normal))),
                world.confine(np.array(contact.velocity)),
            )
            gap = contact.distance - dot(lift, n)
            if collider.is_thin and not attempt:
                side = np.where(gap + dot(surface - p["velocity"][rows], n) * h < 0, -1, 1)
                n, gap = n * side[:, None], gap * side
            p["clearance"][rows] = np.minimum(p["clearance"][rows], gap - span - length(surface) * self.early)
            if world.can_kill and getattr(collider.params, "kills", False):
                p["lifetime"][rows[gap < 0.5 * law.spacing]] = 0
                return
            counts, nearest = gap > nearest, nearest if attempt else gap - 0.02 * law.spacing
            if is_crushed:
                counts &= ~surface.any(axis=1) & (gap > dot(p["velocity"][rows], n) * h)
            gap = gap + dot(p["position"][rows] + p["velocity"][rows] * h - place, n)
            added = self._hold(rows, n, np.where(counts, gap, 1e9), surface, contact.friction)
            lift += n * np.clip(span - contact.distance, 0, span)[:, None]
            goes_on = counts & (gap < span) & ((added > 0) | (not attempt))
            rows, place, nearest, lift = (each[goes_on] for each in (rows, place, nearest, lift))

    def _hold(self, rows: Array, n: Array, gap: Array, surface: Array, friction: Array | float) -> Array:
        law, p, h, velocity = self.law, self.p, self.law.substep, self.p["velocity"][rows]
        closing = dot(surface - velocity, n)
        soon, slope = (gap - closing * law.lead) / law.spacing, 3 / law.wall_range
        rest = np.clip(1 - (soon - 0.5) / law.wall_range, 0, 1)
        cover = law.wall_cover * (rest**3 + slope * np.clip(0.5 - soon, 0, 0.5))
        added = np.maximum(cover - np.maximum(dot(self.covered[rows], n), 0), 0)
        steeper = np.maximum(law.wall_cover * slope * rest**2 - np.maximum(dot(p["away"][rows], n), 0), 0)
        self.covered[rows] += n * added[:, None]
        p["cover"][rows] += added
        p["away"][rows] += n * steeper[:, None]
        load = np.maximum(np.minimum((_NEAREST * law.spacing - gap) / h, closing + law.parting), 0)
        self.is_pushed[rows] |= load > 0
        velocity += n * load[:, None] - limited(across(velocity - surface, n), friction * load)
        relative = velocity - surface
        drag = (2 * self.viscosity[rows] / law.spacing + _SKIN_FRICTION * length(relative)) * h / law.spacing
        drag *= np.minimum(added / law.wall_cover, 1)
        p["velocity"][rows] = velocity - relative * (drag / (1 + drag))[:, None]
        return added


def meet_walls(stage: Stage, drops: Points, law: LiquidLaw, early: float) -> None:
    drops.write(clearance=drops["clearance"] - length(drops["velocity"]) * law.substep, cover=0, away=0)
    rows = np.flatnonzero((drops["clearance"] < 0) & drops.alive())
    holding = _Holding(stage, drops, rows, law, early)
    holding.meet_all()
    for name in _CHANGED:
        drops[name][rows] = holding.p[name]


def make_way(stage: Stage, drops: Points, leeway: float, law: LiquidLaw) -> None:
    world, tick, rows = stage.world, stage.tick, np.flatnonzero((drops["is_new"] > 0) & drops.alive())
    place = drops["position"][rows]
    for index, some in world.colliders_near(place, place, tick, law.spacing) if len(rows) else ():
        least = law.spacing * (0.1 if world.colliders[index].is_thin else 0.01) - leeway
        drops["lifetime"][rows[some]] *= world.contact(index, place[some], tick, tick.dt).distance >= least
    holding = _Holding(stage, drops, rows, law, tick.dt)
    holding.p["velocity"][:] = 0
    holding.meet_all()
    for name in ("cover", "away"):
        drops[name][rows] = holding.p[name]
