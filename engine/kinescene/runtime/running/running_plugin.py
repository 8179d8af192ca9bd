"""One running plugin, with the engine's objects behind its stage and its view."""

import traceback
import zlib
from collections.abc import Callable
from typing import Generic, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np

from kinescene.data.texture import Texture, texels_of
from kinescene.data.tick import Tick
from kinescene.errors import ContextLost, KinesceneError, LinkError, quoted
from kinescene.params.params import engines_own, placement_of
from kinescene.plugin.base import Plugin, folder_of_class
from kinescene.plugin.effect import Effect
from kinescene.plugin.input import Input
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.plugin.stage import Stage
from kinescene.plugin.view import View
from kinescene.render.painter import Painter
from kinescene.runtime.running.effect_clock import EffectClock
from kinescene.runtime.running.faults import blame
from kinescene.runtime.running.instances import first_step_at
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.workspace import PluginWorkspace
from kinescene.runtime.scene_shader.plugin_shader import PluginShader

ErrorHandler = Callable[[KinesceneError], None]
P = TypeVar("P", bound=Plugin, covariant=True)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_SLOWEST = 1e-3  # A shorter step would be lost in float32's rounding.


class Key(NamedTuple):
    """Tells a plugin from the others of its scene, through edits. Its random numbers follow from this."""

    kind: str
    owner: str  # The effect that it is listed under, or "".
    name: str
    earlier: int  # How many of that name came before.


class RunningPlugin(Generic[P]):
    def __init__(self, key: Key, plugin: P, shared: SharedState) -> None:
        self.key, self.plugin, self._shared = key, plugin, shared
        # In an instance it has the random numbers that it has in its own scene.
        self.instance = instance = placement_of(plugin.params).name
        own = [
            part.removeprefix(f"{instance}/") if instance and isinstance(part, str) else part for part in key
        ]
        seed = zlib.crc32(repr((shared.scene.seed_of(instance), tuple(own))).encode())
        self.workspace = PluginWorkspace(shared, plugin, seed, self.fail)
        self.painter = Painter(self.workspace.files, self.fail)
        self.stage, self.view = Stage(self.workspace), View(self.painter)
        self.on_error: ErrorHandler | None = None
        self.failed = self.is_closed = self.is_set_up = False
        self.reset_clock()
        # The scene's forces and colliders, by their plugins' ids.
        self.influences: dict[int, RunningPlugin[Plugin]] = {}

    def reset_clock(self) -> None:
        """To its instance's start. One that is waiting in a pool is hidden."""
        signals = self._shared.signals
        first = signals.schedule.first_step(signals.history.memory, self.instance) if self.instance else 0
        is_hidden = first is None or not engines_own(self.plugin.params, "autostart", True)
        self.clock = EffectClock((first or 0) / self._shared.scene.rate, first or 0, is_hidden=is_hidden)

    @property
    def is_live(self) -> bool:
        """Whether its instance has begun, and has not been stopped."""
        signals = self._shared.signals
        return signals.schedule.is_live(signals.history.memory, self.instance, self._shared.tick.step)

    @property
    def label(self) -> str:
        return f"the {self.key.kind} {quoted(self.plugin.params.name)}"

    def call(
        self, method: Callable[Arguments, Result], *args: Arguments.args, **keywords: Arguments.kwargs
    ) -> Result | None:
        """Call one of the plugin's methods, unless it has been switched off."""
        if not self.failed:
            try:
                return method(*args, **keywords)
            except (Exception, SystemExit) as error:
                self._culprit(error).fail(error)
        return None

    def _culprit(self, error: BaseException) -> "RunningPlugin[Plugin]":
        """An effect calls forces and colliders, and is not to blame for them."""
        owners = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
        plugins = [owner.plugin if isinstance(owner, PluginShader) else owner for owner in owners]
        return next((self.influences[id(each)] for each in plugins if id(each) in self.influences), self)

    def fail(self, error: BaseException) -> None:
        """With a handler, switch off and report; without one, raise."""
        can_fall_back = (
            isinstance(error, LinkError) and error.depends_on_backend and self._shared.can_fall_back
        )
        if isinstance(error, ContextLost) or can_fall_back:
            raise error
        if self.on_error is None:
            raise self.blamed(error) from error
        if not self.failed:
            self.failed = self._shared.has_new_failures = True
            self.on_error(self.blamed(error))

    def blamed(self, error: BaseException) -> KinesceneError:
        return blame(self.label, error, folder_of_class(type(self.plugin)))

    def set_up(self) -> None:
        if not isinstance(self.plugin, Effect | ShaderPlugin | Input):
            return
        self.call(self.plugin.setup, self.stage)
        self.is_set_up = True
        held = [texels_of(value) for value in vars(self.plugin).values() if isinstance(value, Texture)]
        # Those of files are counted with the scene's assets, and are seldom float32.
        if nbytes := sum(texels.nbytes for texels in held if texels.array.dtype == np.float32):
            self.call(self.workspace.reserve, nbytes)

    def start_over(self) -> None:
        """Set it up afresh as the same objects, which checkpoints and other plugins hold."""
        params = self.plugin.params
        self.plugin.__dict__ = {}
        type(self.plugin).__init__(self.plugin, params)
        self.workspace.clear()
        self.painter.forget_points()
        self.set_up()

    def is_on(self, step: int, rate: float) -> bool:
        """Whether an effect is between its start and its end, and has not been hidden."""
        is_gone = self.failed or self.clock.is_hidden or self.has_ended(step)
        return not is_gone and step - self.clock.delay >= first_step_at(self.plugin.params.start, rate)

    def is_there(self, step: int, rate: float) -> bool:
        """Whether others meet an effect in a step that it does not take, once its clock has passed that step."""
        # The clock of one that is paused has already put its start off by this step.
        return self.is_on(max(step, 0) + self.clock.is_paused, rate)

    def has_ended(self, step: int) -> bool:
        end = self.plugin.params.end
        return end is not None and step - self.clock.delay >= first_step_at(end, self._shared.scene.rate)

    def is_finished(self) -> bool:
        """Whether an effect has nothing more to show, unless something wakes it."""
        shared, plugin = self._shared, self.plugin
        if self.failed or self.clock.is_hidden or self.has_ended(shared.tick.step):
            return True
        return self.is_on(shared.tick.step, shared.scene.rate) and bool(
            self.call(cast(Effect, plugin).has_played_out)
        )

    def pace(self, tick: Tick) -> float:
        """How many seconds of an effect's own pass in one of the scene's."""
        scale = engines_own(self.plugin.params, "time_scale", None)
        pace = 0.0 if self.clock.is_paused else scale.at(tick) if scale else 1.0
        return pace if pace >= _SLOWEST else 0.0
