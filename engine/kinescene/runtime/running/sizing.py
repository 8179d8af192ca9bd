"""Find the effects that would be refused as too large, with no GL and without making their points."""

from dataclasses import replace
from typing import cast

from kinescene.data.tick import Tick
from kinescene.errors import Problem, SceneError
from kinescene.plugin.effect import Effect
from kinescene.plugin.stage import Stage
from kinescene.runtime.running.footprint import AssetMemory
from kinescene.runtime.running.registry import is_built_in
from kinescene.runtime.running.shared_state import SharedState
from kinescene.runtime.running.workspace import PluginWorkspace
from kinescene.scene.description import Scene, source_of
from kinescene.scene.entries import EffectParams

_ANY_BUDGET = 2**60


class _Fits(Exception):
    pass


class _Scales(PluginWorkspace):
    """It ends a set-up at the first thing that is found room for."""

    has_weighed = False

    @property
    def room(self) -> float:
        self.has_weighed = True
        return super().room

    def reserve(self, nbytes: float) -> None:
        super().reserve(nbytes)
        self._shared.workspaces.append(self)
        raise _Fits


def too_large(scene: Scene, memory_budget_mb: int) -> tuple[list[Problem], list[Problem]]:
    """The refusals that no budget would lift, and those that a larger one would.

    The scene's files and each effect's first and largest part are added up, as on a GL backend.
    """
    shared = SharedState(scene, "compute", None, memory_budget_mb * 2**20, Tick(dt=1 / scene.rate))
    shared.asset_bytes, hopeless, over = AssetMemory(scene).nbytes, list[Problem](), list[Problem]()
    for params in scene.effects:
        if refusal := _refusal(params, shared):
            is_hopeless = _refusal(params, replace(shared, memory_budget=_ANY_BUDGET, workspaces=[]))
            (hopeless if is_hopeless else over).extend(refusal)
    return hopeless, over[:1]


def _refusal(params: EffectParams, shared: SharedState) -> list[Problem]:
    kind = cast(type[Effect], source_of(shared.scene).catalog.find("effect", params.type))
    if not is_built_in(kind):  # Its `setup` may open things.
        return []
    scales = _Scales(shared, effect := kind(params), 0)
    try:
        effect.setup(Stage(scales))
    except Exception as error:  # It may also miss the rest of the scene, which is not set up.
        return error.problems if isinstance(error, SceneError) and scales.has_weighed else []
    return []
