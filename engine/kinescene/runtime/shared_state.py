"""What all the plugins of one running scene share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kinescene.data.arrays import Pair, Triple
from kinescene.data.storage import StoredPoints
from kinescene.data.tick import Tick
from kinescene.plugin.force import Force
from kinescene.plugin.input import Input
from kinescene.plugin.pointer import Pointer
from kinescene.runtime.scene_shader.compose import SceneShaders
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.runtime.workspace import PluginWorkspace


@dataclass
class SharedState:
    scene: Scene
    backend: str
    device: "Device | None"
    memory_budget: int
    tick: Tick
    # Told how much the scene is about to hold, so that other scenes can give way.
    make_room: Callable[[float], None] = lambda nbytes: None
    asset_bytes: int = 0
    has_new_failures: bool = False
    can_fall_back: bool = False  # To another backend, if a program fails to link.
    framing: tuple[Triple, Pair] = ((0, 0, 0), (1, 1))
    pointer: Pointer = field(default_factory=Pointer)
    inputs: dict[str, Input] = field(default_factory=dict)
    forces: list[Force] = field(default_factory=list)
    workspaces: list["PluginWorkspace"] = field(default_factory=list)
    shaders: SceneShaders = field(default_factory=lambda: SceneShaders({}))

    def channels(self) -> dict[str, tuple[StoredPoints, str]]:
        return {key: value for workspace in self.workspaces for key, value in workspace.published.items()}
