"""The built-in forces, each the NumPy twin of its file in shaders/forces."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kinescene import (
    Animated,
    Array,
    Constant,
    Direction,
    Field,
    Force,
    ForceParams,
    NonNegative,
    PerPoint,
    Positive,
    Probe,
    Stage,
    Tick,
    Uniforms,
    Vec3,
    across,
    dot,
    placement_of,
    unit,
)
from kinescene_effects.steady import SetByParams


class Gravity(SetByParams, Force):
    """The same acceleration everywhere."""

    shader = "forces/gravity.glsl"

    class Params(ForceParams):
        value: Animated[Vec3] = Field([0, -9.8, 0], "Acceleration, m/s².", unit="m/s²")

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        return self.params.value.at(tick)


class Drag(SetByParams, Force):
    """Air resistance: dv/dt = -rate (v - wind)."""

    shader = "forces/drag.glsl"

    class Params(ForceParams):
        rate: Animated[NonNegative] = Field(0.5, "Per second.")
        wind: PerPoint[Vec3] = Field([0, 0, 0], "The velocity of the air, m/s.", unit="m/s")

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        return self.params.rate.at(tick) * (self.params.wind.at(tick, points) - points.velocity)

    def damping(self, tick: Tick) -> float:
        return self.params.rate.at(tick)


class FormulaField(SetByParams, Force):
    """An acceleration given by a formula of p, v, t, age and seed."""

    type_name = "field"
    shader = "forces/field.glsl"

    class Params(ForceParams):
        formula: PerPoint[Vec3] = Field(
            description="Acceleration, m/s². It is 0 where it is not finite.", unit="m/s²"
        )
        strength: Animated[float] = Field(1, "Multiplies the formula.")

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        value = self.params.formula.at(tick, points)
        if not np.isfinite(value).all():
            value[~np.isfinite(value).all(axis=1)] = 0
        return self.params.strength.at(tick) * value


class Velocity(Force):
    """Sets the velocity, so that points run along the streamlines of a formula whatever else pushes them."""

    shader = "forces/velocity.glsl"
    GRIP = 50  # In each step it acts as this many time constants of drag.

    class Params(ForceParams):
        formula: PerPoint[Vec3] = Field(
            description="Velocity, m/s. It is 0 where it is not finite.", unit="m/s"
        )
        strength: Animated[float] = Field(1, "Multiplies the formula.")

    def damping(self, tick: Tick) -> float:
        return self.GRIP / tick.dt

    def uniforms(self, tick: Tick) -> Uniforms:
        return {
            "rate": self.damping(tick),
            "seconds": tick.dt,
            "formula": self.params.formula.later(tick.dt / 2),
        }

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        formula, strength = self.params.formula.later(tick.dt / 2), self.params.strength.at(tick)

        def flow_at(shift: Array | float) -> Array:
            flow = formula.at(tick, replace(points, position=points.position + shift))
            return strength * np.where(np.isfinite(flow).all(axis=1, keepdims=True), flow, 0)

        first = flow_at(0)
        second = flow_at(first * (tick.dt / 2))
        third = flow_at(second * (tick.dt / 2))
        return self.damping(tick) * (
            (first + 2 * (second + third) + flow_at(third * tick.dt)) / 6 - points.velocity
        )


class Attractor(SetByParams, Force):
    """A pull toward a point: a = strength d / (|d|² + radius²)^((falloff + 1) / 2)."""

    shader = "forces/attractor.glsl"

    class Params(ForceParams):
        position: Animated[Vec3] = Field([0, 0, 0], "The centre.", unit="m")
        strength: Animated[float] = Field(
            10, "Acceleration at one metre, m/s². Negative repels.", unit="m/s²"
        )
        radius: Animated[Positive] = Field(0.25, "The soft core, inside which the pull fades to 0.", unit="m")
        falloff: Animated[float] = Field(2, "2 is inverse-square, 0 is constant and -1 is a spring.")

    def _strength(self, tick: Tick) -> float:
        """In an instance, `strength` is that at one of the instance's own metres."""
        params = self.params
        return params.strength.at(tick) * placement_of(params).scale ** params.falloff.at(tick)

    def uniforms(self, tick: Tick) -> Uniforms:
        return {"strength": self._strength(tick)}

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        params = self.params
        offset = np.float32(params.position.at(tick)) - points.position
        softened = dot(offset, offset) + params.radius.at(tick) ** 2
        return offset * (self._strength(tick) * softened ** (-0.5 - 0.5 * params.falloff.at(tick)))[:, None]


class Vortex(SetByParams, Force):
    """A swirl about an axis, strongest at `radius`: a = strength × 2 r radius / (r² + radius²)."""

    shader = "forces/vortex.glsl"

    class Params(ForceParams):
        position: Animated[Vec3] = Field([0, 0, 0], "A point on the axis.", unit="m")
        axis: Animated[Direction] | None = Field(None, "The default is y, or z in a 2D scene.")
        strength: Animated[float] = Field(5, "Peak acceleration round the axis, m/s².", unit="m/s²")
        pull: Animated[float] = Field(0, "Peak acceleration toward the axis, m/s².", unit="m/s²")
        radius: Animated[Positive] = Field(1, "The distance at which it is strongest.", unit="m")

    def setup(self, stage: Stage) -> None:
        self.upright = (0, 0, 1) if stage.is_2d else (0, 1, 0)

    def _axis(self, tick: Tick) -> Array:
        return unit(np.array(self.params.axis.at(tick) if self.params.axis else self.upright, "f4"))

    def uniforms(self, tick: Tick) -> Uniforms:
        return {"axis": self._axis(tick)}

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        params, axis = self.params, self._axis(tick)
        outward = across(points.position - np.float32(params.position.at(tick)), axis)
        radius = params.radius.at(tick)
        profile = 2 * radius / (dot(outward, outward) + radius**2)
        return (
            params.strength.at(tick) * np.cross(axis, outward) - params.pull.at(tick) * outward
        ) * profile[:, None]


class CurlNoise(Force):
    """Swirling turbulence that never bunches points up: the curl of a potential made of random waves."""

    shader = "forces/curl_noise.glsl"
    WAVES_PER_OCTAVE = 6

    class Params(ForceParams):
        strength: Animated[float] = Field(2, "Root-mean-square acceleration, m/s².", unit="m/s²")
        scale: Animated[Positive] = Field(1, "The size of the largest swirls, metres.", unit="m")
        speed: Animated[float] = Field(0.3, "The pattern is that of time × speed.")
        octaves: int = Field(2, "Layers of finer detail.", ge=1, le=6)

    def setup(self, stage: Stage) -> None:
        count = self.WAVES_PER_OCTAVE * self.params.octaves
        index = np.arange(count)
        height, turn, lean, size, phase, pace = stage.random(index, range(6)).T.astype(float)
        # Golden-angle steps spread each octave's few waves evenly over the directions.
        height = (index % self.WAVES_PER_OCTAVE + height) / self.WAVES_PER_OCTAVE
        turn = height * math.pi if stage.is_2d else index * 2.39996 + turn
        height *= not stage.is_2d
        ring = np.sqrt(1 - height**2)
        direction = np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])
        side = np.column_stack([-np.sin(turn), np.cos(turn), np.zeros(count)])
        lean *= math.tau * (not stage.is_2d)
        fineness = 2.0 ** (index // self.WAVES_PER_OCTAVE) * (0.7 + 0.6 * size)
        push = side * np.cos(lean)[:, None] + np.cross(direction, side) * np.sin(lean)[:, None]
        push *= fineness[:, None] ** -0.75
        self.waves = direction * (math.pi * fineness)[:, None]
        self.pushes = (push / math.sqrt((push**2).sum() / 2)).astype(np.float32)
        self.phases, self.paces = phase * math.tau, (pace * 2 - 1) * math.pi * np.sqrt(fineness)
        self.wave_count = Constant(count)

    def _waves(self, tick: Tick) -> tuple[Array, Array]:
        phases = (
            self.phases + self.paces * (placement_of(self.params).time(tick) * self.params.speed.at(tick))
        ) % math.tau
        return (self.waves / self.params.scale.at(tick)).astype(np.float32), phases.astype(np.float32)

    def uniforms(self, tick: Tick) -> Uniforms:
        waves, phases = self._waves(tick)
        return {"wave_count": self.wave_count, "waves": waves, "phases": phases, "pushes": self.pushes}

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        waves, phases = self._waves(tick)
        swing = np.cos(waves @ points.position.T + phases[:, None])
        return (self.params.strength.at(tick) * self.pushes.T @ swing).T


class Mouse(Force):
    """Pulls points toward the line of sight under the mouse, and stirs them as it moves."""

    shader = "forces/mouse.glsl"

    class Params(ForceParams):
        strength: Animated[float] = Field(20, "Peak acceleration, m/s². Negative repels.", unit="m/s²")
        stir: Animated[float] = Field(4, "Acceleration along the mouse's own velocity, per second.")
        radius: Animated[Positive] = Field(1, "Its reach, metres.", unit="m")
        when: Literal["pressed", "always"] = Field("pressed", "Whether the button must be held.", live=True)

        def follows_its_instance(self) -> bool:
            return False

    def setup(self, stage: Stage) -> None:
        self.pointer = stage.pointer

    def uniforms(self, tick: Tick) -> Uniforms:
        pointer = self.pointer
        engaged = pointer.pressed or (pointer.inside and self.params.when == "always")
        return {
            "engaged": float(engaged),
            "origin": pointer.position,
            "direction": pointer.direction,
            "mouse_velocity": pointer.velocity,
        }

    def acceleration(self, points: Probe, tick: Tick) -> ArrayLike:
        params, pointer = self.params, self.pointer
        if not self.uniforms(tick)["engaged"]:
            return (0, 0, 0)
        inward = across(pointer.position - points.position, np.array(pointer.direction))
        inward /= params.radius.at(tick)
        pull = params.strength.at(tick) * math.sqrt(2 * math.e) * inward
        reach = np.exp(-dot(inward, inward))
        return (pull + params.stir.at(tick) * np.array(pointer.velocity)) * reach[:, None]
