"""What one frame has been asked to draw."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from kinescene.data.tick import Tick
from kinescene.render.camera import Camera

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.render.surfaces import Placements
    from kinescene.render.view import View


@dataclass
class Drawing:
    """A draw call that waits for its turn. `run` takes the name of the pass."""

    view: "View"
    run: Callable[[str], None]
    blend: str | None = None
    casts_shadow: bool = False
    can_splat: bool = False


@dataclass
class Frame:
    device: "Device"
    tick: Tick
    camera: Camera
    uniforms: dict[str, Any]  # Offered to every shader: the camera and the lights.
    splatting: bool
    solids: list[Drawing] = field(default_factory=list)
    blended: list[Drawing] = field(default_factory=list)
    overlays: list[Drawing] = field(default_factory=list)
    placements: "Placements | None" = None  # The last batch of meshes, which the next may join.
    needs_lights: bool = False
    insets_top: float = 0.0
