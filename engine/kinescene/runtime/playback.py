"""Use a scene from Python."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from kinescene.data.arrays import Array
from kinescene.errors import UsageError
from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.clock import Clock
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB, Simulation
from kinescene.runtime.viewer import Viewer

if TYPE_CHECKING:
    from kinescene.gpu.device import Device


def load(
    scene: str | Path,
    *,
    backend: str = "auto",
    seed: int | None = None,
    overrides: Mapping[str, object] | None = None,
    plugins: Sequence[str | Path] = (),
    memory_budget: float = DEFAULT_MEMORY_BUDGET_MB,
) -> "Playback":
    """Start a scene file or a gallery scene. `overrides` works as `--set` does: {"sparks.count": 5000}.

    It uses the GL context of arcade's current window, so open your own window first.
    """
    loader = SceneLoader(backend, plugins, seed, overrides=overrides or {}, memory_budget_mb=memory_budget)
    for line in loader.registry.broken:
        warnings.warn(line, stacklevel=2)
    return Playback(loader.start(loader.read(find_scene(scene))))


class Playback:
    """A running scene. Get one from `kinescene.load`."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._viewer = Viewer(simulation)
        self._clock = Clock()
        self._renderer: Renderer | None = None

    @property
    def backend(self) -> str:
        return self._simulation.backend

    @property
    def time(self) -> float:
        """Scene seconds."""
        return self._simulation.time

    @property
    def channels(self) -> list[str]:
        """The names that `read` takes."""
        return self._simulation.channel_names()

    def step(self, count: int = 1) -> None:
        """Take exactly that many steps."""
        self._simulation.step(count)

    def update(self, seconds: float) -> None:
        """Keep up with a real clock: call it from `on_update`."""
        with self._simulation.gl():
            self._clock.advance(self._simulation, seconds)

    def seek(self, seconds: float) -> None:
        """Go to the state that playing from the start to that time gives."""
        self._simulation.seek(max(round(seconds * self._simulation.scene.rate), 0))
        self._viewer.forget()

    def fire(self, event: str) -> None:
        """Fire one of the scene's events at the next step."""
        self._simulation.fire(event)

    def read(self, channel: str) -> Array:
        """A channel such as `sparks.position`: a float32 row for each live point, in a stable order."""
        return self._simulation.read(channel)

    def draw(self, *, transparent: bool = False) -> None:
        """Draw into the current framebuffer and viewport, and leave GL state as it was.

        `transparent` leaves the background out, so that what is already drawn shows through.
        """
        device = current_device()
        if self._simulation.device not in (None, device):
            raise UsageError("this scene belongs to another GL context; open your window before you load it")
        framebuffer, viewport = device.current_output()
        with device.in_use():
            self._render(device, (viewport[2], viewport[3]), transparent).present(framebuffer, viewport)

    def picture(self, size: tuple[int, int] = (1280, 720), *, transparent: bool = False) -> Array:
        """The frame as rows of RGBA bytes, top row first."""
        device = self._simulation.device or (self._renderer.device if self._renderer else current_device())
        with device.in_use():
            return self._render(device, size, transparent).pixels()

    def close(self) -> None:
        """Let go of cameras and other inputs. GPU memory goes when the object does."""
        self._simulation.close()

    def _render(self, device: "Device", size: tuple[int, int], transparent: bool) -> Renderer:
        if (
            self._renderer and self._renderer.device is not device
        ):  # Only a scene on the cpu backend can move.
            self._viewer, self._renderer = Viewer(self._simulation), None
            for instance in self._simulation.running.instances.values():
                instance.painter.forget()
        if self._renderer is None or self._renderer.size != size:
            self._renderer = Renderer(device, size)
        self._viewer.transparent = transparent
        self._viewer.draw(self._renderer)
        return self._renderer
