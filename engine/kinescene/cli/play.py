"""`kinescene.play`: what `kinescene run` does, from a program."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from kinescene.errors import KinesceneError, UsageError
from kinescene.gpu.context import has_display
from kinescene.runtime.playback import checked_size, unlisted_scripts
from kinescene.runtime.scene_loader import SceneLoader, find_scene
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB
from kinescene.scene.loader import scenes_reached

Source = str | Path | Mapping[str, Any]


def play(
    scenes: Source | Sequence[Source],
    *,
    plugins: Sequence[str | Path | type] | str | Path = (),
    backend: str = "auto",
    seed: int | None = None,
    overrides: Mapping[str, object] | None = None,
    size: tuple[int, int] = (1280, 720),
    fullscreen: bool = False,
    kiosk: bool = False,
    screen: int = 0,
    osc: int | str | None = None,
    record: str | Path | None = None,
    memory_budget: float = DEFAULT_MEMORY_BUDGET_MB,
) -> None:
    """Play scenes or a playlist in the stock window, with its hotkeys, reloading and inspector, until it is closed.

    `plugins` are folders, or the program's own classes, such as a `Script`. The rest are as for `kinescene run`.
    """
    from kinescene.cli.options import say  # These take a while to import.
    from kinescene.cli.run import open_window
    from kinescene.window.manager import SceneManager
    from kinescene.window.osc import OscServer

    pixels, given = checked_size(size), list(scenes) if isinstance(scenes, list | tuple) else [scenes]
    if not given or not all(isinstance(each, str | Path | Mapping) for each in given):
        raise UsageError("play takes a path, a gallery name or a mapping, or a list of them")
    plugins = [plugins] if isinstance(plugins, str | Path | type) else plugins
    loader = SceneLoader(
        backend, plugins, seed, overrides=overrides or {}, memory_budget_mb=memory_budget, say=say
    )
    for line in loader.registry.broken:
        say(line)
    if any(isinstance(each, Mapping) for each in given):
        described = [
            loader.read(each if isinstance(each, Mapping) else find_scene(str(each))) for each in given
        ]
        playlist = None
    else:
        described, playlist = loader.read_show(map(str, given))
    for line in unlisted_scripts(plugins, [each for first in described for each in scenes_reached(first)]):
        say(line)
    if record and (len(described) > 1 or playlist):
        raise UsageError("record keeps a performance of one scene; give just that scene")
    if not has_display():
        raise KinesceneError("there is no display to open a window on; `kinescene.load` needs none")
    loader.record_to = Path(record) if record else None
    server = None if osc is None else OscServer(str(osc))
    try:
        manager = SceneManager(loader, described, say, playlist)
        open_window(manager, pixels, fullscreen=fullscreen, kiosk=kiosk, screen=screen, osc=server)
    finally:
        if server:
            server.socket.close()
