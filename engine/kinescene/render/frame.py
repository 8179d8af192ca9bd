"""What one frame has been asked to draw."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from kinescene.data.binding import Uniforms
from kinescene.data.poses import Pose
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera
from kinescene.render.placements import Placements
from kinescene.scene.setting import LightParams

if TYPE_CHECKING:
    from kinescene.gpu.device import Device


@dataclass
class Drawing:
    """A draw call that waits for its turn. `run` takes the name of the pass."""

    on_error: Callable[[Exception], None]
    run: Callable[[str], None]
    blend: str | None = None
    casts_shadow: bool = False
    can_splat: bool = False


@dataclass
class Frame:
    device: "Device"
    backend: str  # That of the scene being drawn.
    tick: Tick
    camera: Camera
    uniforms: Uniforms  # Offered to every shader: the camera and the lights.
    splatting: bool
    backgrounds: list[Drawing] = field(default_factory=list)
    solids: list[Drawing] = field(default_factory=list)
    blended: list[Drawing] = field(default_factory=list)
    overlays: list[Drawing] = field(default_factory=list)
    placements: Placements | None = None  # The last batch of meshes, which the next may join.
    pose_of: Callable[[LightParams], Pose | None] = lambda light: None  # What a light follows.
    needs_lights: bool = False
    insets_top: float = 0.0

    @property
    def is_empty(self) -> bool:
        return not (self.backgrounds or self.solids or self.blended or self.overlays)
