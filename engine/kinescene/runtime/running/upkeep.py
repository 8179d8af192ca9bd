"""What is done between steps: checks on the effects' points, and checkpoints."""

from collections.abc import Callable, Sequence

from kinescene.errors import KinesceneError
from kinescene.plugin.effect import Effect
from kinescene.runtime.running.checkpoints import Checkpoints
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.running.running_plugins import RunningPlugins
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.spoilage import Spoilage
from kinescene.runtime.running.watches import STEPS_A_LOOK, Watcher

_NOT_FINITE = "was restarted, as its points were no longer finite; a force or a speed may be too large"


class Upkeep:
    """`tell` hears of an effect that had to be restarted, and `say` of a plugin's warnings."""

    def __init__(
        self, shared: SharedState, tell: Callable[[KinesceneError], None], say: Callable[[str], None]
    ) -> None:
        self._shared, self._tell, self._say = shared, tell, say
        self.keeps_checkpoints = False
        self.take_device()
        self.forget()

    def take_device(self) -> None:
        """The checks are kernels, so a change of backend needs new ones."""
        self._spoilage, self._watcher = Spoilage(self._shared.device), Watcher(self._shared.device)

    def before_step(self, running: RunningPlugins) -> None:
        shared = self._shared
        tick, journal = shared.tick, shared.journal
        if shared.has_new_failures:
            running.rewire()
        for instance in self._spoilage.spoilt(tick):
            self._tell(instance.plugin.params.error("", f"{instance.label} {_NOT_FINITE}"))
            running.start_over(instance)
        for news in self._watcher.news(running.watches()) if tick.step % STEPS_A_LOOK == 0 else ():
            self._say(news)
        is_taped = journal.is_recording or journal.is_replaying
        if self.keeps_checkpoints and shared.is_exact and not is_taped and self.checkpoints.is_due(tick.step):
            self.checkpoints.take(tick.step, running, shared.memory_budget - running.held_bytes)

    def check(self, effects: Sequence[RunningPlugin[Effect]]) -> None:
        """Look for values that are not finite, if that is due. A later `before_step` acts on the answer."""
        self._spoilage.look(self._shared.tick, effects)

    def rehearse(self, running: RunningPlugins) -> None:
        """Run the checks that come only every so many steps, so that their shaders are compiled."""
        with self._shared.gl():
            self._spoilage.rehearse(running.effects)
            self._watcher.rehearse(running.watches())

    def forget_checks(self) -> None:
        """Drop the answers that are on their way, as they are about a state that has gone."""
        self._spoilage.forget()

    def forget_checkpoints(self) -> None:
        self.checkpoints = Checkpoints(self._shared.scene.rate)

    def forget(self) -> None:
        self.forget_checks()
        self.forget_checkpoints()
