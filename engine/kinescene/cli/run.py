"""`kinescene run`."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.bundled_files import GALLERY
from kinescene.cli import options as shared
from kinescene.cli.options import say
from kinescene.errors import ContextLost, UsageError
from kinescene.gpu.context import (
    NoOpenGL,
    best_window,
    current_device,
    discard_window,
    has_display,
    import_arcade,
)
from kinescene.output.files import distinct, safe_name, save_png
from kinescene.runtime.playback import Playback
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.scene.description import Scene
from kinescene.window.manager import SceneManager
from kinescene.window.osc import OscServer

_PICTURES = Path("kinescene-gallery")
_PICTURE_TIME = 3.0
_LONGEST_RESET_SECONDS = 60


@shared.with_loader
def run(
    loader: SceneLoader,
    scenes: shared.SceneNames = None,
    fullscreen: Annotated[bool, typer.Option("--fullscreen", help="Fill the screen.")] = False,
    kiosk: Annotated[
        bool, typer.Option("--kiosk", help="Fullscreen, with no cursor, overlay or camera control.")
    ] = False,
    screen: Annotated[int, typer.Option(min=0, help="Which screen, from 0.")] = 0,
    osc: Annotated[
        str | None, typer.Option(metavar="[ADDRESS:]PORT", help="Listen for OSC, by default on loopback.")
    ] = None,
    size: shared.Size = shared.DEFAULT_SIZE,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the performance, for `render --performance`.")
    ] = None,
) -> None:
    """Play scenes, or a playlist, in a window."""
    pixels = shared.parse_size(size)
    described, playlist = loader.read_show(scenes or ())
    if record and (len(described) > 1 or playlist or not has_display()):
        raise UsageError("--record keeps a performance of one scene in a window; name just that scene")
    loader.record_to = record
    if loader.holds_frame_rate is None:
        is_gallery = all(scene.path.parent == GALLERY for scene in described)
        loader.holds_frame_rate = is_gallery and not (playlist or record or loader.assignments)
    manager = SceneManager(loader, described, say, playlist)
    if not has_display():
        _render_pictures(loader, described, pixels)
        return
    if kiosk:
        shared.outlive_the_terminal()
    server = OscServer(osc) if osc else None
    if server:
        say(f"listening for OSC on {server.address}")
    open_window(manager, pixels, fullscreen=fullscreen, kiosk=kiosk, screen=screen, osc=server)


def open_window(
    manager: SceneManager, size: tuple[int, int], against: str | None = None, **options: Any
) -> None:
    """Play until it is closed. `against` opens it split, beside that backend or, if empty, the default."""
    arcade = import_arcade()
    from kinescene.window.window import SceneWindow, WindowOptions

    open_one = partial(best_window, SceneWindow, manager, size, WindowOptions(**options))
    window = open_one()

    def stop_if_interrupted(seconds: float) -> None:
        shared.raise_if_interrupted()

    arcade.schedule(stop_if_interrupted, 0.25)
    try:
        manager.start(manager.showing)
        assert manager.showing.viewer
        shared.say_backend(manager.showing.viewer.simulation)
        if window.device.is_software and manager.loader.quality == 1:
            advice = (
                "It is slow, so quality is lowered"
                if manager.loader.holds_frame_rate
                else "Try --quality auto"
            )
            window.tell(f"This is a software renderer, with no GPU. {advice}.")
        if against is not None:
            manager.compare(manager.showing, against)
        arcade.run()
        while window.is_lost:
            say(f"{ContextLost()}; starting the scene again")
            window.shut_down()
            discard_window(window)
            window = _once_the_gpu_is_back(open_one)
            manager.restart()
            arcade.run()
    finally:
        arcade.unschedule(stop_if_interrupted)
        window.shut_down()


def _once_the_gpu_is_back(open_one: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + _LONGEST_RESET_SECONDS
    while time.monotonic() < deadline:
        with suppress(NoOpenGL, ContextLost):
            return open_one()
        time.sleep(1)
    return open_one()


def _render_pictures(loader: SceneLoader, scenes: list[Scene], size: tuple[int, int]) -> None:
    current_device()
    say(f"There is no display, so each scene is rendered to a picture in {_PICTURES}/ instead.")
    names = distinct([safe_name(scene.path.stem) for scene in scenes])
    steps = [round(min(_PICTURE_TIME, scene.length or _PICTURE_TIME) * scene.rate) for scene in scenes]

    def step_by_step() -> Iterator[None]:
        for scene, name, count in zip(scenes, names, steps):
            simulation, path = loader.start(scene), _PICTURES / f"{name}.png"
            if scene is scenes[0]:
                shared.say_backend(simulation)
            for _ in range(count):
                simulation.step()
                yield
            save_png(Playback(simulation).picture(size), path)
            simulation.close()
            print(path, flush=True)

    for _ in shared.progress(step_by_step(), "Steps", sum(steps)):
        pass
