"""What one frame has been asked to draw."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from numpy.typing import ArrayLike

from kinescene.data.binding import Picture, Uniforms
from kinescene.data.poses import Pose
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera
from kinescene.render.placements import Placements
from kinescene.scene.setting import LightParams

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import BufferTexture
    from kinescene.gpu.sets.storage import GpuPoints
    from kinescene.render.baking import Dots, Surface


class Sortable(NamedTuple):
    """Sprites that can be sorted with others. `gather` copies them into rows of a set, with their picture's number."""

    count: int  # type: ignore[assignment]
    texture: Texture | None
    has_flipbook: bool
    has_soft_edges: bool
    gather: "Callable[[GpuPoints, range, int], None]"


@dataclass
class Drawing:
    """A draw call that waits for its turn. `run` takes the name of the pass."""

    on_error: Callable[[Exception], None]
    run: Callable[[str], None]
    blend: str | None = None
    casts_shadow: bool = False
    can_splat: bool = False
    prepare: Callable[[], None] | None = None  # Kernels that must run before it, if it is drawn by itself.
    sortable: Sortable | None = None
    distance: float | None = None  # Along the line of sight, if it is to be sorted as a whole.
    subject: "Surface | Dots | None" = None  # Only in a frame that `is_for_export`.

    def time_with(self, measuring: Callable[[object], AbstractContextManager[None]], number: int) -> None:
        def timed(work: Callable[..., None], *arguments: str) -> None:
            with measuring((number, arguments)):
                work(*arguments)

        self.run, self.prepare = partial(timed, self.run), self.prepare and partial(timed, self.prepare)


def guarded(drawing: Drawing, work: Callable[..., None], *arguments: object) -> None:
    try:
        work(*arguments)
    except Exception as error:  # Whose fault it is, and whether the show goes on, is the owner's call.
        drawing.on_error(error)


def prepare_all(drawings: Iterable[Drawing]) -> None:
    for drawing in drawings:
        if drawing.prepare:
            guarded(drawing, drawing.prepare)


def draw_all(drawings: Iterable[Drawing], pass_name: str) -> None:
    for drawing in drawings:
        guarded(drawing, drawing.run, pass_name)


@dataclass
class Frame:
    device: "Device"
    backend: str  # That of the scene being drawn.
    tick: Tick
    camera: Camera
    uniforms: Uniforms  # Offered to every shader: the camera and the lights.
    splatting: bool
    background: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    has_sky: bool = False
    backdrop: Drawing | None = None
    backgrounds: list[Drawing] = field(default_factory=list)
    solids: list[Drawing] = field(default_factory=list)
    liquids: list[Drawing] = field(default_factory=list)  # Each redraws the `solid_picture`.
    blended: list[Drawing] = field(default_factory=list)
    hazes: list[Drawing] = field(default_factory=list)
    overlays: list[Drawing] = field(default_factory=list)
    placements: Placements | None = None  # The last batch of meshes, which the next may join.
    # The drawings that later members of batches may join.
    batches: dict[Hashable, object] = field(default_factory=dict)
    sorts_together: bool = False  # Whether sorted drawings are merged into one order, as they are in 3D.
    pose_of: Callable[[LightParams], Pose | None] = lambda light: None  # What a light follows.
    is_for_export: bool = False
    needs_lights: bool = False
    needs_distances: bool = False
    distances: Callable[[], Picture] | None = None  # Those of the solids, once they are drawn.
    splats: "BufferTexture | None" = None
    insets_top: float = 0.0
    rows_of_ground: int = 0  # From the bottom; no sky shows in them.

    @property
    def is_empty(self) -> bool:
        return not (self.backgrounds or self.solids or self.blended or self.overlays)

    def drawings(self) -> list[Drawing]:
        return self.backgrounds + self.solids + self.liquids + self.blended + self.hazes + self.overlays

    def distance_to(self, place: ArrayLike) -> float:
        return float((self.camera.position - place) @ self.camera.axes[2])
