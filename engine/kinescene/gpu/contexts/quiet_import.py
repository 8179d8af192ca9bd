"""Import arcade without opening the sound device, which pyglet does as its media package loads."""

import atexit
import importlib
import sys
from typing import Any


def import_arcade_quietly() -> Any:
    """The real driver is opened by the first thing to play, so a game's own sounds still work."""
    if "pyglet.media" in sys.modules:
        return importlib.import_module("arcade")
    import pyglet

    choices, pyglet.options.audio = pyglet.options.audio, ("silent",)
    try:
        arcade = importlib.import_module("arcade")
    finally:
        pyglet.options.audio = choices
    _open_on_first_use()
    return arcade


def _open_on_first_use() -> None:
    from pyglet import media

    users, stand_in = (media, media.player, media.drivers), media.get_audio_driver()

    def open_driver() -> Any:
        if media.drivers._audio_driver is stand_in:
            atexit.unregister(media.drivers._delete_audio_driver)
            stand_in.delete()
            importlib.reload(media.drivers)  # Loading it is what opens a driver.
        return media.drivers._audio_driver

    for module in users:
        module.get_audio_driver = open_driver
