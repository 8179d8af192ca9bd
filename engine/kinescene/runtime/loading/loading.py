"""Load a scene behind a game's own loading screen."""

import inspect
import math
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from kinescene.errors import UsageError, quoted, suggest
from kinescene.gpu.context import current_device
from kinescene.runtime.loading.preparation import Preparation
from kinescene.runtime.playback import Playback, checked_size, read_to_play, simulation_of


class Loading:
    """`kinescene.load` and `warm_up`, done a little in each frame. `options` are those of `load`.

    `size` is that of the frames to come. `then` is called with the scene before it is warmed up: make a `Layer` there
    and add its colliders, so that their shaders are compiled too, and return the layer.
    """

    def __init__(
        self,
        scene: str | Path | Mapping[str, Any],
        *,
        size: tuple[int, int] = (1280, 720),
        then: Callable[[Playback], Any] | None = None,
        **options: Any,
    ) -> None:
        known = [*inspect.signature(read_to_play).parameters, "size", "then"]
        if unknown := min(options.keys() - known, default=None):
            raise UsageError(f"Loading has no option {quoted(unknown)}{suggest(unknown, known)}")
        if not (then is None or callable(then)):
            raise UsageError(f"then is a function that takes the scene, not {quoted(then)}")
        size, (loader, described) = checked_size(size), read_to_play(scene, **options)

        def work(preparation: Preparation[Playback]) -> Playback:
            preparation.expect(described, loader.backend, loader.memory_budget_mb, size)
            playback = Playback(loader.start(described))
            try:
                preparation.simulation = simulation_of(playback)
                layer = then(playback) if then else None
                layer.warm_up() if hasattr(layer, "add_colliders") else playback.warm_up(size)  # type: ignore[union-attr]
            except BaseException:
                playback.close()
                raise
            return playback

        self._preparation = Preparation(current_device(), work)
        self._scene: Playback | None = None

    def advance(self, seconds: float = 0.01) -> bool:
        """Work for about that long, and say whether the scene is ready. It raises what `load` would."""
        if not isinstance(seconds, Real) or not 0 <= seconds < math.inf:
            raise UsageError(f"advance takes a number of seconds, not {quoted(seconds)}")
        self._raise_if_abandoned()
        task = self._preparation.task
        if task.advance(seconds):
            self._scene = task.result
        return task.is_done

    @property
    def progress(self) -> float:
        """An estimate from 0 to 1, which never falls."""
        return self._preparation.progress

    @property
    def scene(self) -> Playback:
        """At time 0, once `advance` has said that it is ready."""
        self._raise_if_abandoned()
        if self._scene is None:
            raise UsageError("the scene is not ready; call advance() until it gives True")
        return self._scene

    def cancel(self) -> None:
        """Give up, and let go of what has been loaded so far."""
        self._preparation.cancel()

    def _raise_if_abandoned(self) -> None:
        if self._scene is None and self._preparation.task.is_done:
            raise UsageError("this loading has failed or been cancelled; make a new one")
