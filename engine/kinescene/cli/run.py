"""`kinescene run`."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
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
from kinescene.output.contact_sheet import Tile, save_contact_sheet
from kinescene.output.files import distinct, safe_name
from kinescene.output.previews import THUMBNAIL, Preview, previews
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.scene.description import Scene
from kinescene.window.manager import SceneManager
from kinescene.window.osc import OscServer

_PICTURES = Path("kinescene-gallery")
_CONTACT_SHEET = "contact-sheet"
_SOFTWARE_QUALITY = 0.4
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

    def greet() -> None:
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

    arcade.schedule(stop_if_interrupted, 0.25)
    try:
        manager.begin(greet)
        arcade.run()
        if window.failure:
            raise window.failure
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
    device = current_device()
    say(f"There is no display, so each scene is rendered to a picture in {_PICTURES}/ instead.")
    names = distinct([_CONTACT_SHEET, *(safe_name(scene.path.stem) for scene in scenes)])[1:]
    jobs = [(scene.path, _PICTURES / f"{name}.png") for scene, name in zip(scenes, names)]
    # As in a window, the gallery gives up quality for speed unless it is told otherwise.
    hurry = bool(loader.holds_frame_rate)
    if hurry and device.is_software:
        say("This is a software renderer, with no GPU, so counts are lowered. --quality high keeps them.")
        loader = replace(loader, quality=_SOFTWARE_QUALITY)
    done: dict[int, Preview] = {}
    for preview in shared.progress(previews(loader, jobs, size, hurry=hurry), "Scenes", len(jobs)):
        if preview.error:
            say(f"{names[preview.number]}: {preview.error}")
        else:
            if all(each.error for each in done.values()):
                say(f"backend: {preview.backend} on {device.renderer}")
            print(jobs[preview.number][1], flush=True)
        done[preview.number] = preview
    if len(scenes) > 1:
        tiles = [
            Tile(f"{scene.title}, at {each.time:.1f} s", each.thumbnail, each.error is not None)
            for scene, (_, each) in zip(scenes, sorted(done.items()))
        ]
        save_contact_sheet(tiles, path := _PICTURES / f"{_CONTACT_SHEET}.png", THUMBNAIL, 4)
        print(path)
    if errors := [each.error for each in done.values() if each.error]:
        raise typer.Exit(errors[0].exit_code)
