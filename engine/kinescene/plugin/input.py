"""The base class of inputs."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.plugin.base import Plugin
from kinescene.plugin.view import View
from kinescene.scene.entries import InputParams

if TYPE_CHECKING:
    from kinescene.plugin.stage import Stage


class Input(Plugin):
    """A source of data. Formulas read its `value` as `input("name")`."""

    Params: ClassVar[Any] = InputParams
    channels: ClassVar[tuple[str, ...] | None] = None  # As for an effect.
    value: float = 0.0
    signals: Mapping[str, float] = MappingProxyType({})  # More values. `Params.signal_names` lists the keys.
    problem: str | None = None  # Set it while the source is in trouble, and the window says so.

    def setup(self, stage: "Stage") -> None:
        """Open the source."""

    def update(self, tick: Tick) -> None:
        """Called before each step. It must not wait for a device."""

    def draw_overlay(self, view: View) -> None:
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
