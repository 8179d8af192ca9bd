"""The base classes of forces, colliders and inputs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.points import Probe
from kinescene.data.tick import Tick
from kinescene.scene.animated import Animated
from kinescene.scene.entries import ColliderParams, ForceParams, InputParams
from kinescene.scene.params import walk
from kinescene.scene.per_point import PerPoint
from kinescene.scene.values import Triple
from kinescene.world.plugin import Plugin

if TYPE_CHECKING:
    from kinescene.render.view import View
    from kinescene.world.stage import Stage


class Snippet(Plugin):
    """A plugin that adds a GLSL file to the kernels of the effects it acts on."""

    shader: ClassVar[str]

    def setup(self, stage: "Stage") -> None:
        """Load whatever it needs."""

    def uniforms(self, tick: Tick) -> dict[str, Any]:
        """Values for the shader's uniforms. One named after a parameter is filled without this."""
        return {}

    def is_steady(self) -> bool:
        """True if nothing about it changes for as long as `params` stays, so it is worked out only once."""
        return False


class SetByParams(Snippet):
    """One that depends on nothing but its parameters."""

    def is_steady(self) -> bool:
        return all(
            value.is_constant if isinstance(value, Animated) else value._is_steady
            for _, value in walk(self.params)
            if isinstance(value, Animated | PerPoint)
        )


class Force(Snippet):
    """An acceleration. Its shader defines `vec3 acceleration(Probe point)`."""

    Params: ClassVar[Any] = ForceParams

    def acceleration(self, points: Probe, tick: Tick) -> Any:
        """The NumPy twin of the shader, for the cpu backend: one vector, or a row a point."""
        raise NotImplementedError(f"the force '{self.params.type}' has no cpu version")

    def damping(self, tick: Tick) -> float:
        """The k of a term -k v in the acceleration. The engine integrates such terms exactly."""
        return 0.0


@dataclass(frozen=True)
class Motion:
    """How a collider moves: its surface at p has the velocity `velocity + spin × (p - center)`."""

    center: Triple = (0.0, 0.0, 0.0)
    velocity: Triple = (0.0, 0.0, 0.0)
    spin: Triple = (0.0, 0.0, 0.0)

    def at(self, points: Array) -> Array:
        if not any(self.spin):
            return np.broadcast_to(np.array(self.velocity, points.dtype), points.shape)
        return self.velocity + np.cross(self.spin, points - self.center)


@dataclass(frozen=True, eq=False)
class Solid:
    """A sphere, a box, or a plane that faces along its own y, for solvers that need real geometry."""

    kind: Literal["sphere", "box", "plane"]
    center: Triple
    size: Triple  # Edge lengths, or the diameter three times.
    turn: Array  # A rotation matrix.


class Collider(Snippet):
    """A solid. Its shader defines `float signed_distance(vec3 p, out vec3 normal)`, negative inside."""

    Params: ClassVar[Any] = ColliderParams

    def signed_distance(self, points: Array, tick: Tick) -> tuple[Array, Array]:
        """The NumPy twin of the shader: each point's distance, and the outward normal there."""
        raise NotImplementedError(f"the collider '{self.params.type}' has no cpu version")

    def motion(self, tick: Tick) -> Motion:
        """Its movement during the step. By default that of a `position` parameter, if it has one."""
        position = getattr(self.params, "position", None)
        if position is None or getattr(position, "is_constant", True):
            return Motion()
        start, end = position.at(tick), position.at(tick.later(tick.dt))
        return Motion(end, tuple((b - a) / tick.dt for a, b in zip(start, end)))

    def solids(self, tick: Tick) -> list[Solid]:
        """The same shape as simple solids, always as many. Without them bodies touch it by their corners."""
        return []

    def bounding_box(self, tick: Tick) -> tuple[Array, Array] | None:
        """The lowest and highest corner of a box round it, or None. By default that of its `solids`.

        In a scene with many colliders, a point is tested only against those whose box it meets.
        """
        solids = [] if self.is_unbounded() else self.solids(tick)
        if not solids or any(solid.kind == "plane" for solid in solids):
            return None
        centers = np.array([solid.center for solid in solids])
        reaches = np.array([np.abs(solid.turn) @ solid.size for solid in solids]) / 2
        return (centers - reaches).min(axis=0), (centers + reaches).max(axis=0)

    def is_unbounded(self) -> bool:
        """True if nothing can pass through it and come out behind, so no swept test is needed."""
        return False

    def draw(self, view: "View") -> None:
        """Show it, if it is meant to be seen."""


class Input(Plugin):
    """A source of data. Formulas read its `value` as `input("name")`."""

    Params: ClassVar[Any] = InputParams
    channels: ClassVar[tuple[str, ...] | None] = None  # As for an effect.
    value: float = 0.0
    problem: str | None = None  # Set it while the source is in trouble, and the window says so.

    def setup(self, stage: "Stage") -> None:
        """Open the source."""

    def update(self, tick: Tick) -> None:
        """Called before each step. It must not wait for a device."""

    def draw_overlay(self, view: "View") -> None:
        """Show what it sees, while the window's overlay is on."""

    def record(self) -> Iterator[tuple[float, Array]]:
        """For `kinescene record`: yield each frame's time in seconds, and its 16-bit pixels."""
        raise NotImplementedError(f"the input '{self.params.type}' cannot be recorded")

    def suspend(self) -> None:
        """Its scene is no longer showing: let go of any device, so that the next scene can have it."""

    def resume(self) -> None:
        """Its scene is showing again."""

    def close(self) -> None:
        """Let go of the source."""
