"""Use a scene from Python."""

import io
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinescene.data.arrays import Array
from kinescene.data.event import Event, checked_event
from kinescene.errors import UsageError, quoted
from kinescene.gpu.context import current_device, device_to_draw_on
from kinescene.plugin.script import Script
from kinescene.render.callers_view import CallersView, checked_matrices
from kinescene.render.camera import Camera
from kinescene.render.renderer import Renderer
from kinescene.runtime.clock import Clock
from kinescene.runtime.effect_handle import EffectHandle
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.reports import EVENTS
from kinescene.runtime.live.spawning import spawn
from kinescene.runtime.loading.rehearsal import rehearse
from kinescene.runtime.queries import Among, Hit, Overlap
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.runtime.seeking import seek
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB, Simulation
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene, source_of
from kinescene.scene.loader import scenes_reached
from kinescene.scene.timeline import check_held_key

if TYPE_CHECKING:
    from kinescene.gpu.device import Device


def load(
    scene: str | Path | Mapping[str, Any],
    *,
    backend: str = "auto",
    seed: int | None = None,
    overrides: Mapping[str, object] | None = None,
    plugins: Sequence[str | Path | type] | str | Path = (),
    memory_budget: float = DEFAULT_MEMORY_BUDGET_MB,
    record: str | Path | None = None,
    performance: str | Path | None = None,
) -> "Playback":
    """Start a scene file, a gallery scene or a mapping. `overrides` works as `--set` does: {"sparks.count": 5000}.

    It uses the GL context that is current, so open your own window first. `record` names a new file for all
    that is done to the scene, and `performance` one to play back. `plugins` are folders, or classes.
    """
    loader, described = read_to_play(
        scene,
        backend=backend,
        seed=seed,
        overrides=overrides,
        plugins=plugins,
        memory_budget=memory_budget,
        record=record,
        performance=performance,
    )
    return Playback(loader.start(described))


def read_to_play(
    scene: str | Path | Mapping[str, Any],
    *,
    backend: str = "auto",
    seed: int | None = None,
    overrides: Mapping[str, object] | None = None,
    plugins: Sequence[str | Path | type] | str | Path = (),
    memory_budget: float = DEFAULT_MEMORY_BUDGET_MB,
    record: str | Path | None = None,
    performance: str | Path | None = None,
) -> tuple[SceneLoader, Scene]:
    """All of `load` that needs no GL."""
    if not isinstance(scene, str | os.PathLike | Mapping):
        raise UsageError(f"load takes a path, a gallery name or a mapping, not a {type(scene).__name__}")
    if record and performance:
        raise UsageError("give record or performance, not both")
    if not isinstance(overrides or {}, Mapping):
        raise UsageError(f"overrides is a mapping of keys to values, not a {type(overrides).__name__}")
    if not isinstance(memory_budget, Real) or not 0 < memory_budget < math.inf:
        raise UsageError(f"memory_budget is a number of megabytes above 0, not {quoted(memory_budget)}")
    plugins = [plugins] if isinstance(plugins, str | Path) else plugins
    loader = SceneLoader(backend, plugins, seed, overrides=overrides or {}, memory_budget_mb=memory_budget)
    loader = loader.replaying(Path(performance)) if performance else loader
    loader.record_to = Path(record) if record else None
    for line in loader.registry.broken:
        warnings.warn(line, stacklevel=3)
    described = loader.read(scene if isinstance(scene, Mapping) else find_scene(scene))
    for line in unlisted_scripts(plugins, scenes_reached(described)):
        warnings.warn(line, stacklevel=3)
    return loader, described


def unlisted_scripts(plugins: Iterable[object], scenes: Iterable[Scene]) -> list[str]:
    """A warning for each `Script` class that a program gave, and no scene runs."""
    used = {source_of(scene).catalog.find("script", each.type) for scene in scenes for each in scene.scripts}
    scripts = [each for each in plugins if isinstance(each, type) and issubclass(each, Script)]
    return [
        f"{each.__name__} will not run, as no scene lists it under `scripts`"
        for each in scripts
        if each not in used
    ]


_NO_DEPTH = "this framebuffer has no depth buffer, so the game's own solids will not hide the scene"


class Playback:
    """A running scene. Get one from `kinescene.load`."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._viewer = Viewer(simulation)
        self._clock, self._controls = Clock(), Controls(simulation)
        self._renderer: Renderer | None = None
        self._last_view: tuple[Camera, Sequence[int]] | None = None  # With its viewport.

    @property
    def backend(self) -> str:
        return self._simulation.backend

    @property
    def time(self) -> float:
        """Scene seconds. Once a rule has changed the scene, they count on from the first one's start."""
        simulation = self._simulation
        return simulation.time + simulation.shared.earlier_steps / simulation.scene.rate

    @property
    def title(self) -> str:
        """The `name` of the scene that is playing, or else its file's."""
        return self._simulation.scene.title

    @property
    def channels(self) -> list[str]:
        """The names that `read` takes."""
        return self._simulation.readout.channel_names()

    def warm_up(self, size: tuple[int, int] = (1280, 720)) -> None:
        """Compile now the shaders that events and pools will need, and go back to the start."""
        rehearse(self._controls, lambda: self.picture(size))
        self._viewer.forget()

    def step(self, count: int = 1) -> None:
        """Take exactly that many steps."""
        if not _is_whole(count):
            raise UsageError(
                f"step takes a whole number of steps, not {quoted(count)}; `update` takes seconds"
            )
        simulation, count = self._simulation, int(count)
        while count > 0:
            steps = 1 if simulation.shared.reports.is_wanted else count
            simulation.step(steps)
            simulation.shared.reports.deliver(simulation.device)
            count -= steps

    def update(self, seconds: float) -> None:
        """Keep up with a real clock: call it from `on_update`."""
        with self._simulation.gl():
            self._clock.advance(self._simulation, seconds)
        self._simulation.shared.reports.deliver(self._simulation.device)

    def wait(self) -> None:
        """Wait for the GPU, and call the listeners with all that is still on its way."""
        self._simulation.shared.reports.deliver(self._simulation.device, wait=True)

    def seek(self, seconds: float) -> None:
        """Go to the state that playing from the start to that time gives."""
        if not isinstance(seconds, Real) or not math.isfinite(seconds):
            raise UsageError(f"seek takes a number of seconds, not {quoted(seconds)}")
        seek(self._simulation, max(round(seconds * self._simulation.scene.rate), 0))
        self._viewer.forget()

    def fire(
        self,
        event: str,
        position: Any = None,
        *,
        velocity: Any = None,
        direction: Any = None,
        color: Any = None,
        scale: float = 1.0,
    ) -> None:
        """Fire one of the scene's events at the next step. Each call gives its bursts their own place and look."""
        simulation = self._simulation
        simulation.fire(checked_event(event, simulation.time, position, velocity, direction, color, scale))

    def set(self, key: str, value: Any, *, jump: bool = False) -> None:
        """Change a value, by its key as for `--set`. What is moved has a velocity, unless it is a `jump`."""
        self._controls.editor.set(key, value, bool(jump))

    def get(self, key: str) -> Any:
        """A value as it is now. A colour comes as four sRGB parts from 0 to 1."""
        return self._controls.editor.get(key)

    def spawn(self, pool: str, position: Any = (0, 0, 0), *, rotation: Any = 0, vars: Any = None) -> str:
        """Bring a copy out of an instance's `pool`, or else start its oldest again. It gives that copy's name."""
        if not isinstance(vars, Mapping | None):
            raise UsageError(f"`vars` is a mapping of names to values, not {quoted(vars)}")
        return spawn(self._simulation, pool, position, rotation, vars or {})

    def on(self, event: str, listener: Callable[[Event], object]) -> Callable[[], None]:
        """Have `listener` called from `update` or `step` with each `Event` of that name, and give what ends that."""
        if problem := self._simulation.scene.check_event(event):
            raise UsageError(problem)
        return self._simulation.shared.reports.listen(EVENTS, event, listener)

    def press(self, key: str, amount: float = 1.0) -> None:
        """Hold a key down for `control` inputs, such as "left". A stick, such as "gamepad.left_x", takes -1 to 1."""
        if problem := check_held_key(key := str(key).lower()):
            raise UsageError(problem)
        if not isinstance(amount, Real) or not -1 <= float(amount) <= 1:
            raise UsageError(f"a key is pressed by an amount from -1 to 1, not {quoted(amount)}")
        self._simulation.hold(key, float(amount))

    def release(self, key: str) -> None:
        self.press(key, 0.0)

    def effect(self, name: str) -> EffectHandle:
        """One effect, to start, stop, pause, listen to or command."""
        return EffectHandle(self._controls, name)

    def read(self, channel: str) -> Array:
        """A channel such as `sparks.position`: a float32 row for each live point, in a stable order."""
        return self._simulation.readout.read(channel)

    def cast_ray(
        self,
        origin: Any,
        direction: Any,
        reach: float = math.inf,
        *,
        among: Among = None,
        then: Callable[[Hit | None], object] | None = None,
    ) -> Hit | None:
        """The first body, collider, model or cloth along a ray, or the first of those named in `among`.

        It waits for the GPU, unless `then` is to be called with the answer later.
        """
        return self._controls.queries.cast_ray(origin, direction, reach, among, then)

    def overlaps(
        self,
        position: Any,
        radius: float = 0.0,
        *,
        size: Any = None,
        rotation: Any = 0.0,
        among: Among = None,
        then: Callable[[list[Overlap]], object] | None = None,
    ) -> list[Overlap]:
        """All of those that reach into a ball, or a box of a `size`, or else that hold the point."""
        return self._controls.queries.overlaps(position, radius, size, rotation, among, then) or []

    def draw(self, *, transparent: bool = False, view: Any = None, projection: Any = None) -> None:
        """Draw into the current framebuffer and viewport, and leave GL state as it was.

        `transparent` leaves the background out, so that what is already drawn shows through.

        `view` and `projection` are a game's own matrices, each of 16 numbers, column by column. They replace the
        scene's camera and background. What the depth buffer holds then hides the scene, and the scene's solids
        are written to it.
        """
        matrices = None if view is None and projection is None else checked_matrices(view, projection)
        device = device_to_draw_on(self._simulation.device)
        framebuffer, viewport, _, convention = device.current_output()
        if min(size := (viewport[2], viewport[3])) < 1:
            return
        with device.in_use():
            renderer = self._prepared(device, size, transparent or matrices is not None)
            camera = self._viewer.camera(size)
            if matrices is None:
                self._viewer.draw(renderer, own_camera=camera)
                renderer.present(framebuffer, viewport)
            else:
                callers = CallersView(matrices[1] @ matrices[0], convention, camera)
                camera, depth = callers.camera, device.depth_copy.of(framebuffer, viewport)
                if not depth:
                    warnings.warn(_NO_DEPTH, RuntimeWarning, stacklevel=2)
                if self._viewer.draw(
                    renderer, camera, partial(callers.queue_depth, depth=depth) if depth else None
                ):
                    renderer.present(framebuffer, viewport)
                    callers.return_depth(device)
        self._last_view = camera, viewport

    def ray(self, x: float, y: float) -> tuple[Array, Array]:
        """The origin and unit direction of what a pixel showed in the last `draw`, as `cast_ray` takes them.

        `x` and `y` are the framebuffer's pixels, from its bottom left.
        """
        if not all(isinstance(part, Real) and math.isfinite(part) for part in (x, y)):
            raise UsageError(f"ray takes a pixel's x and y, not {quoted((x, y))}")
        if self._last_view is None:
            raise UsageError("ray goes by the camera of the last `draw`, and there has been none")
        camera, (left, bottom, width, height) = self._last_view
        origin, direction, _ = camera.ray((x - left) / width, (y - bottom) / height)
        return origin.copy(), direction

    def picture(self, size: tuple[int, int] = (1280, 720), *, transparent: bool = False) -> Array:
        """The frame as rows of RGBA bytes, top row first."""
        size = checked_size(size)
        drawn_on = self._renderer and self._renderer.device.owner.is_reachable and self._renderer.device
        device = self._simulation.device or drawn_on or current_device()
        with device.in_use():
            self._viewer.draw(renderer := self._prepared(device, size, transparent))
            return renderer.pixels()

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        from PIL import Image

        data = io.BytesIO()
        Image.fromarray(self.picture((640, 360))[..., :3]).save(data, "PNG")
        return data.getvalue()

    def close(self) -> None:
        """Let go of cameras and other inputs, and end a recording. GPU memory goes when the object does."""
        self._simulation.close()

    def _prepared(self, device: "Device", size: tuple[int, int], transparent: bool) -> Renderer:
        # Only a scene on the cpu backend can move.
        if self._renderer and self._renderer.device is not device:
            self._viewer, self._renderer = Viewer(self._simulation), None
            for instance in self._simulation.running.instances.values():
                instance.painter.forget()
        if self._renderer is None or self._renderer.size != size:
            self._renderer = Renderer(device, size)
        self._viewer.transparent = transparent
        return self._renderer


def _is_whole(number: Any) -> bool:
    return isinstance(number, int | Real) and number % 1 == 0


def checked_size(size: Any) -> tuple[int, int]:
    sides = list(size) if isinstance(size, Iterable) else []
    if len(sides) != 2 or not all(_is_whole(side) and side >= 1 for side in sides):
        raise UsageError(f"a picture's size is its width and height in whole pixels, not {quoted(size)}")
    return int(sides[0]), int(sides[1])


def controls_of(scene: Playback) -> Controls:
    return scene._controls


def simulation_of(scene: Playback) -> Simulation:
    return scene._simulation
