"""Free the GPU memory of plugins that have been replaced, without a pause for Python's whole collector."""

import gc
from collections.abc import Iterable
from weakref import WeakSet

from kinescene.data.storage import StoredPoints
from kinescene.plugin.base import Plugin
from kinescene.runtime.running.running_plugin import RunningPlugin

_retired_sets: WeakSet[StoredPoints] = WeakSet()


def retire(instances: Iterable[RunningPlugin[Plugin]]) -> None:
    """Empty the engine's objects behind them, which ends the reference cycles that run through those.

    An input is left whole, as a thread of its own may still use its stage.
    """
    for instance in instances:
        _retired_sets.update(instance.workspace.sets)
        for part in (instance.workspace, instance.painter, instance) if instance.key.kind != "input" else ():
            vars(part).clear()


def collect_garbage() -> None:
    """The whole collector takes tenths of a second, so it runs only if a plugin's own cycles still hold a set."""
    for generation in (1, 2):
        if _retired_sets:
            gc.collect(generation)
    _retired_sets.clear()
