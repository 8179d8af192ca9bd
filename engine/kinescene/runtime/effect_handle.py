"""One effect of a running scene, for a program to drive."""

import math
from collections.abc import Callable
from typing import Any

from kinescene.errors import UsageError, quoted, suggest
from kinescene.plugin.base import Handle, commands_of
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.reports import Listener
from kinescene.runtime.queries import BodyHit, Hit, converting, has_shapes
from kinescene.runtime.units import METRES, Units


class EffectHandle(Handle):
    """Get one from `scene.effect(name)`. The effect's own commands, such as `add` for bodies, are its methods too.

    An instance's has just `start`, `restart`, `stop`, `pause` and `resume`.
    """

    def __init__(self, controls: Controls, name: str, units: Units = METRES) -> None:
        if name not in controls.simulation.scene.nesting.instances:
            controls.effect_named(name)
        self._controls, self._name, self._units = controls, name, units

    def start(self) -> None:
        """Play it from its `start`, if it is stopped or finished. Particles that are still alive stay."""
        self._controls.tell(self._name, "start")

    def restart(self) -> None:
        """Clear it, and play it from its `start`."""
        self._controls.tell(self._name, "restart")

    def stop(self, *, clear: bool = False) -> None:
        """Particles are no longer born, and unless `clear` the living play on. Other effects vanish."""
        self._controls.tell(self._name, "clear" if clear else "stop")

    def pause(self) -> None:
        """Hold it still, in view. It hears no events meanwhile."""
        self._controls.tell(self._name, "pause")

    def resume(self) -> None:
        self._controls.tell(self._name, "resume")

    @property
    def speed(self) -> float:
        """Its `time_scale`: from 0 to 10."""
        return self._controls.editor.get(f"{self._name}.time_scale")

    @speed.setter
    def speed(self, speed: float) -> None:
        self._controls.editor.set(f"{self._name}.time_scale", speed)

    @property
    def is_paused(self) -> bool:
        return self._controls.effect_named(self._name).clock.is_paused

    @property
    def is_finished(self) -> bool:
        """Whether it shows nothing, and will not until it is started or an event wakes it."""
        return self._controls.effect_named(self._name).is_finished()

    def on(self, kind: str, listener: Listener) -> Callable[[], None]:
        """Have `listener` called from `update` or `step` with each report, and give what ends that.

        Every effect reports "finished", with its name. Bodies report each "collision" and each joint's "break".
        """
        kinds = ("finished", *self._controls.effect_named(self._name).plugin.report_kinds)
        if kind not in kinds:
            raise UsageError(f"{quoted(self._name)} reports no {quoted(kind)}{suggest(kind, kinds)}")
        heard = self._units.listener(listener) if callable(listener) else listener
        return self._controls.simulation.shared.reports.listen(self._name, kind, heard)

    def _cast_ray(
        self, origin: Any, direction: Any, reach: float = math.inf, *, then: Listener | None = None
    ) -> BodyHit | None:
        """`Playback.cast_ray`, for this effect alone."""

        def own(hit: Hit | None) -> BodyHit | None:
            return hit and BodyHit(*hit[1:])

        later = converting(own, then)
        return own(self._controls.queries.cast_ray(origin, direction, reach, self._name, later))

    def __setattr__(self, name: str, value: Any) -> None:
        if name[0] != "_" and not hasattr(EffectHandle, name):
            raise AttributeError(
                f"an effect's handle has no {quoted(name)}; set its `speed`, or use scene.set"
            )
        super().__setattr__(name, value)

    def __getattr__(self, method: str) -> Callable[..., Any]:
        if method.startswith("_"):
            raise AttributeError(method)
        plugin = self._controls.effect_named(self._name).plugin
        commands = commands_of(plugin)
        # A plugin's own method of the same name comes first.
        engines = {"cast_ray": EffectHandle._cast_ray} if has_shapes(plugin) else {}
        if method not in (*commands, *engines):
            known = [*commands, *engines, *(name for name in vars(EffectHandle) if name[0] != "_")]
            raise AttributeError(
                f"the effect {quoted(self._name)} has no {quoted(method)}{suggest(method, known)}"
            )

        def call(*arguments: Any, **keywords: Any) -> Any:
            function = getattr(type(plugin), method) if method in commands else engines[method]
            arguments, keywords = self._units.arguments(function, arguments, keywords)
            if method not in commands:
                return self._units.outward(function(self, *arguments, **keywords))
            return self._units.outward(self._controls.call(self._name, method, arguments, keywords))

        return call
