"""Pass on what gamepads do. Import it only once arcade is set up."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from kinescene.scene.timeline import GAMEPAD

_BY_PYGLETS_NAME = {name.replace("_", ""): name for name in GAMEPAD}


class Gamepads:
    """All that are plugged in count as one. Up and right are positive."""

    def __init__(self, hold: Callable[[str, float], None], say: Callable[[str], None]) -> None:
        self._hold, self._say = hold, say
        self._manager: Any = None

    def open(self) -> None:
        """Looking for them takes time, so it waits for a scene that has a use for one."""
        if self._manager is None:
            from pyglet import input as devices

            self._manager = False  # If this fails, it is not tried in every frame.
            with suppress(FileNotFoundError):  # A Linux with no input devices has no /dev/input.
                self._manager = devices.ControllerManager()
                self._manager.push_handlers(on_connect=self.take, on_disconnect=self._let_go)
                for controller in self._manager.get_controllers():
                    self.take(controller)

    def take(self, controller: Any) -> None:
        try:
            controller.open()
        except Exception as error:  # Each system fails in its own way.
            self._say(f"a gamepad could not be opened: {error}")
        else:
            controller.push_handlers(self)

    def _let_go(self, controller: Any) -> None:
        for name in GAMEPAD:
            self._set(name, 0.0)

    def _set(self, name: str | None, amount: float) -> None:
        if name:
            self._hold(f"gamepad.{name}", min(max(float(amount), -1.0), 1.0))

    def on_stick_motion(self, controller: Any, stick: str, way: Any) -> None:
        for axis in "xy":
            self._set(f"{stick.removesuffix('stick')}_{axis}", getattr(way, axis))

    def on_dpad_motion(self, controller: Any, way: Any) -> None:
        self.on_stick_motion(controller, "dpad", way)

    def on_trigger_motion(self, controller: Any, trigger: str, amount: float) -> None:
        self._set(_BY_PYGLETS_NAME.get(trigger), amount)

    def on_button_press(self, controller: Any, button: str) -> None:
        self._set(_BY_PYGLETS_NAME.get(button), 1.0)

    def on_button_release(self, controller: Any, button: str) -> None:
        self._set(_BY_PYGLETS_NAME.get(button), 0.0)
