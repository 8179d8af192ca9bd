"""The base class of scripts, and the handle that one has on its scene."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from kinescene.data.arrays import Array
from kinescene.data.tick import Tick
from kinescene.plugin.base import Handle, Plugin
from kinescene.scene.entries import ScriptParams


class SceneHandle(Handle, ABC):
    """A script's scene. What is done through it is part of the scene's own play, so seeks and replays do it again."""

    @property
    @abstractmethod
    def time(self) -> float:
        """Seconds since this scene started."""

    @abstractmethod
    def get(self, key: str) -> Any:
        """Any value, as `Playback.get` gives it: `vars.score`, `state`, `goal.count`, `sparks.emitter.rate`."""

    @abstractmethod
    def set(self, key: str, value: Any, *, over: float = 0.0, ease: str = "smooth") -> None:
        """Set any key of `--set`, or the `state`: at once, or eased `over` some seconds."""

    @abstractmethod
    def fire(self, event: str, position: Any = None, **carried: Any) -> None:
        """Fire an event in this step. It carries what `Playback.fire`'s does."""

    @abstractmethod
    def do(self, **action: Any) -> None:
        """Any action of a rule, as in `do(sound="ding.wav", volume=0.5)` or `do(scene="level2.yaml", after=2)`."""

    @abstractmethod
    def evaluate(self, formula: str) -> Any:
        """A formula's value now, such as `input('steer')`."""

    @abstractmethod
    def effect(self, name: str) -> Any:
        """An `EffectHandle`, to start, stop or command one effect."""

    @abstractmethod
    def read(self, channel: str) -> Array:
        """As `Playback.read`. It waits for the GPU."""

    @abstractmethod
    def cast_ray(self, origin: Any, direction: Any, reach: float = ..., *, among: Any = None) -> Any:
        """As `Playback.cast_ray`: a `Hit`, or None. It waits for the GPU."""

    @abstractmethod
    def overlaps(
        self, position: Any, radius: float = 0.0, *, size: Any = None, rotation: Any = 0.0, among: Any = None
    ) -> Sequence[Any]:
        """As `Playback.overlaps`. It waits for the GPU."""

    @abstractmethod
    def random(self) -> float:
        """A number from 0 to 1, which follows from the scene's seed."""


class Script(Plugin):
    """Logic that outgrows rules. It hears every event with `on_events`, once the rules have."""

    Params: ClassVar[Any] = ScriptParams
    scene: SceneHandle

    def setup(self, scene: SceneHandle) -> None:
        """Called before its first step, and again when its file is saved. The handle is also `self.scene`."""

    def step(self, tick: Tick) -> None:
        """Called in each step, after its events and before the effects move."""
