"""What one frame has been asked to draw."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from numpy.typing import ArrayLike

from kinescene.data.arrays import Pair
from kinescene.data.binding import Picture, Uniforms
from kinescene.data.poses import Pose
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera
from kinescene.render.effort import EFFORTS, Effort, Sample
from kinescene.render.extents import Extent
from kinescene.render.lights.light import Light
from kinescene.render.mirrors import Mirror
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


class Layering(NamedTuple):
    """What a see-through surface asks of its passes."""

    layers: int = 1  # The most that it may lay on one pixel.
    most_layers: int = 4  # That are worth putting in order for it.
    is_glass: bool = False
    has_volume: bool = False
    is_rough: bool = False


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
    reads_distances: bool = False  # Whether its `prepare` does.
    layering: Layering = Layering()  # noqa: RUF009
    copies: int | Sized = 1  # Each may add its `layering`'s layers. A batch grows until the frame is drawn.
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
    see_through: list[Drawing] = field(default_factory=list)
    glows: list[Drawing] = field(default_factory=list)
    glow_rows: dict[int, int] = field(default_factory=dict)  # By the id of each one's painter.
    lights: list[Light] = field(default_factory=list)  # Those that effects bring.
    extents: list[Extent] = field(default_factory=list)
    mirrors: list[Mirror] = field(default_factory=list)
    hazes: list[Drawing] = field(default_factory=list)
    overlays: list[Drawing] = field(default_factory=list)
    placements: Placements | None = None  # The last batch of meshes, which the next may join.
    # The drawings that later members of batches may join.
    batches: dict[Hashable, object] = field(default_factory=dict)
    sorts_together: bool = False  # Whether sorted drawings are merged into one order, as they are in 3D.
    pose_of: Callable[[LightParams], Pose | None] = lambda light: None  # What a light follows.
    is_for_export: bool = False
    effort: Effort = EFFORTS[0]
    sample: Sample = Sample()  # noqa: RUF009
    has_reflections: bool = False
    has_gloss: bool = False  # Whether a solid is there to show traced reflections.
    has_shafts: bool = False
    has_dear_shadows: bool = False  # Soft ones, or those of lamps.
    is_backdrop_flat: bool = False  # It is a picture behind the frame, and does not lie all round.
    spare_samplers: int = 0  # What a surface's fragment shader has left, after the lights and the backdrop.
    cutout_samples: int = 1  # Of each pixel, in the pass that is being drawn.
    aperture: Pair | None = None  # What a post step has asked for: the distance in focus, and the blur.
    needs_lights: bool = False
    needs_distances: bool = False
    distances: Callable[[], Picture] | None = None  # Those of the solids, once they are drawn.
    splats: "BufferTexture | None" = None
    insets_top: float = 0.0
    rows_of_ground: int = 0  # From the bottom; no sky shows in them.

    @property
    def is_empty(self) -> bool:
        return not (self.backgrounds or self.solids or self.blended or self.overlays)

    @property
    def has_dear_passes(self) -> bool:
        """Whether a lower `effort` would make it cheaper."""
        return bool(self.has_reflections or self.has_shafts or self.see_through or self.has_dear_shadows)

    def drawings(self) -> list[Drawing]:
        solids = self.backgrounds + self.solids + self.see_through
        return solids + self.liquids + self.blended + self.hazes + self.overlays

    @contextmanager
    def changed(self, **fields: object) -> Iterator[None]:
        """For another view or pass. Drawings hold on to this object, so it cannot be a copy."""
        was = {name: getattr(self, name) for name in fields}
        vars(self).update(fields)
        try:
            yield
        finally:
            vars(self).update(was)

    def distance_to(self, place: ArrayLike) -> float:
        return float((self.camera.position - place) @ self.camera.axes[2])
