"""The liquid effect."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kinescene import Array, Balls, Effect, Event, Probe, Stage, Tick, View, length
from kinescene_effects.liquid.fills import Shape, laid_out
from kinescene_effects.liquid.law import MOST_SUBSTEP_RATE, RADIUS
from kinescene_effects.liquid.params import MOST_PARTICLES, LiquidParams, Makeup
from kinescene_effects.liquid.pouring import Pouring
from kinescene_effects.liquid.solver import Solver
from kinescene_effects.liquid.survey import capacity_of, conditions_of, gravity_on, require_room
from kinescene_effects.particles.emission import FOR_EVER

_DROPS = {"position": 3, "age": 1, "velocity": 3, "lifetime": 1, "away": 3, "cover": 1}
_DROPS |= {"slack": 1, "foam": 1, "is_new": 1, "clearance": 1, "push": 3, "held": 1}
_SLOWEST_RATE, _USUAL_CLARITY = 240, 15


class Liquid(Effect):
    """Water, oil or honey: particles that keep their volume, and are drawn as one surface."""

    Params = LiquidParams
    params: LiquidParams
    channels = ("position", "velocity", "age", "lifetime", "foam")
    is_chaotic = can_be_killed = True

    def setup(self, stage: Stage) -> None:
        params, self.stage, self.width = self.params, stage, self.params.width(stage.is_2d)
        shapes = [Shape(fill, stage.is_2d) for fill in params.fill]
        require_room(params, stage, shapes)
        filled = self._filled(laid_out(stage, shapes, self.width))
        if (laid := len(filled["position"])) > MOST_PARTICLES:
            require_room(params, stage, shapes, laid)
        count = capacity_of(params, stage.is_2d, laid)
        self.conditions = conditions_of(params, stage, filled["position"], length(filled["velocity"]), count)
        layout, sources = dict(_DROPS), params.sources()
        layout |= {"heaviness": 1, "viscosity": 1} if len(set(map(params.makeup_of, sources))) > 1 else {}
        layout |= {"tint": 4} if any(source.color for source in sources) else {}
        self.drops = stage.points(count, layout, publish=self.channels)
        self.drops.write(
            **{
                name: np.concatenate(
                    [rows, np.ones((count - len(rows), *rows.shape[1:])) * (name == "heaviness")]
                )
                for name, rows in filled.items()
                if name in layout
            }
        )
        self.solver = Solver(stage, self.drops)
        self.solver.make_way(self.conditions.law(rate := self.substep_rate(stage.tick, 0.0), 1 / rate), 0.0)
        if params.fill and not self.drops.alive().any():
            (flag := stage.points(1, {"is_empty": 1}, publish=False)).write(is_empty=1)
            stage.warn_if(
                flag, "is_empty", (1, 1), "fill", "all of it lies inside colliders, so there is none"
            )
        self.pouring = Pouring(stage, params, self.drops, self.width) if params.spouts() else None
        self.events: list[Event] = []
        self.is_fresh = self.has_newborns = True
        if self.pouring:
            self.pouring.begin(params, stage.tick, self._traits())

    def _traits_of(self, source: Makeup) -> dict[str, Any]:
        params = self.params
        density, viscosity = params.makeup_of(source)
        tint = source.color or params.color.shared(self.stage.tick)
        if tint is None and any(each.color for each in params.sources()):
            raise params.error("color", "it must be one colour, as some fills or emitters have their own")
        return {"heaviness": density / params.density, "viscosity": viscosity / params.density, "tint": tint}

    def _traits(self) -> list[dict[str, Any]]:
        return [self._traits_of(spout) for spout in self.params.spouts()]

    def _filled(self, places: list[Array]) -> dict[str, Array]:
        sizes = {"position": (3,), "velocity": (3,), "tint": (4,)}
        names = (*sizes, "heaviness", "viscosity", "lifetime", "is_new")
        columns = {name: [np.zeros((0, *sizes.get(name, ())))] for name in names}
        for fill, own in zip(self.params.fill, places):
            velocity = fill.velocity.at(self.stage.tick, Probe(own, np.zeros_like(own))) + 0 * own
            values: dict[str, Any] = self._traits_of(fill) | {
                "position": own,
                "lifetime": FOR_EVER,
                "is_new": 1,
            }
            values["velocity"] = self.stage.world.confine(np.nan_to_num(velocity, posinf=0, neginf=0))
            for name, value in values.items():
                columns[name].append(
                    np.broadcast_to(1 if value is None else value, (len(own), *sizes.get(name, ())))
                )
        return {name: np.concatenate(parts) for name, parts in columns.items()}

    def on_events(self, events: Sequence[Event]) -> None:
        self.events += events

    def rehearse(self) -> None:
        if self.pouring:
            self.pouring.rehearse(self.params, self.stage.tick, self._traits())

    def step(self, tick: Tick) -> None:
        for _ in self.share_step(tick, tick.substeps(self.substep_rate(tick, 0.0))):
            pass

    def touchable(self) -> Balls:
        own = self.params.density if "heaviness" in self.drops.channels else self._one_density()
        mass = own * self.width ** (2 if self.stage.is_2d else 3)
        radius = RADIUS[self.stage.is_2d] * self.width
        return Balls(self.drops, radius, mass, friction=0, in_substeps=True, makes_way=self.is_fresh)

    def _one_density(self) -> float:
        return self.params.makeup_of(self.params.sources()[0])[0]

    def substep_rate(self, tick: Tick, load: float) -> float:
        params, conditions = self.params, self.conditions
        # It never softens again, or it would breathe with a gravity that varies.
        conditions.gravity = max(conditions.gravity, gravity_on(self.stage, tick))
        conditions.tension = params.surface_tension.at(tick) / params.density
        wanted = params.substep_rate or min(conditions.substep_rate(), MOST_SUBSTEP_RATE)
        return max(wanted, 1.2 * conditions.viscous_rate(), _SLOWEST_RATE)

    def share_step(self, tick: Tick, substeps: int) -> Iterator[None]:
        rate = self.substep_rate(tick, 0.0)
        law = self.conditions.law(rate, tick.dt / substeps)
        yield from self.solver.steps(law, substeps, tick.substeps(rate), has_newborns=self.has_newborns)
        self.is_fresh = self.has_newborns = False
        if self.pouring:
            self.has_newborns = self.pouring.pour(self.params, tick, self.events, self._traits())
        self.events = []

    def point_width(self) -> float:
        return self.width

    def measures(self) -> dict[str, float]:
        lives = self.drops.alive()
        if not lives.any():
            return {"alive": 0}
        squeeze = self.solver.pressed.read("squeeze")[lives]
        return {
            "alive": lives.sum(),
            "mean height, m": self.drops.read("position")[lives, 1].mean(),
            "mean speed, m/s": length(self.drops.read("velocity"))[lives].mean(),
            "mean squeeze, %": 100 * np.maximum(squeeze, 0).mean(),
        }

    def draw(self, view: View) -> None:
        params, tick, has_tints = self.params, view.tick, "tint" in self.drops.channels
        colors: dict[str, Any] = {"tint": "tint", "color": "white"} if has_tints else {"color": params.color}
        if params.look == "particles":
            is_3d = not self.stage.is_2d
            view.points(
                self.drops, size=self.width, blend="alpha", softness=0, lit=is_3d, sort=is_3d, **colors
            )
            return
        view.liquid(
            self.drops,
            self.width,
            clarity=params.clarity.at(tick) if params.clarity else _USUAL_CLARITY * params.spacing,
            opacity=params.opacity.at(tick),
            refraction=params.refraction.at(tick),
            roughness=params.roughness.at(tick),
            glow=params.glow.at(tick),
            foam="foam",
            inward="away",
            whiteness=params.foam.at(tick),
            outline=params.outline.at(tick) if params.outline else None,
            is_flat=self.stage.is_2d,
            **colors,
        )
