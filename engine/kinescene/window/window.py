"""The window that plays scenes. Import it only once arcade is set up."""

import math
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import arcade
from pyglet.window import key

from kinescene.errors import ContextLost, KinesceneError, UsageError, printable
from kinescene.gpu.context import current_device
from kinescene.measure.comparison import one_side
from kinescene.output.files import save_png, unused_path
from kinescene.output.film import DEFAULT_FPS
from kinescene.output.recording import Recording
from kinescene.render.camera import Orbit
from kinescene.render.renderer import Renderer
from kinescene.runtime.backends import BACKENDS
from kinescene.window.auto_quality import AutoQuality
from kinescene.window.gamepads import Gamepads
from kinescene.window.keys import ACTIONS
from kinescene.window.loading import SLOWEST_TO_PLAY_ON
from kinescene.window.manager import SceneManager
from kinescene.window.mouse import Mouse
from kinescene.window.osc import OscServer
from kinescene.window.overlay import Overlay
from kinescene.window.reloading import Reloader
from kinescene.window.tools import Tools

_SEEK_SECONDS = 5.0
_SECONDS_TO_CONFIRM = 4.0
# Where a scene's name for a key is not pyglet's.
_EVENT_KEYS = {"RETURN": "enter", "LSHIFT": "shift", "RSHIFT": "shift"}
_TAKE_KEPT = "the recording has stopped, and what was written of it plays"


def _name_of(symbol: int) -> str:
    return key.symbol_string(symbol).removeprefix("NUM_").removeprefix("_")


@dataclass(frozen=True)
class WindowOptions:
    fullscreen: bool = False
    kiosk: bool = False
    screen: int = 0
    osc: OscServer | None = None


class SceneWindow(arcade.Window):
    def __init__(
        self,
        manager: SceneManager,
        size: tuple[int, int],
        options: WindowOptions,
        gl_version: tuple[int, int],
    ) -> None:
        self.manager, self.pointing, self.osc = manager, Mouse(), options.osc
        self.tools = Tools(self, manager, manager.switch_to)
        self.is_lost = self._is_ready = False
        screens = arcade.get_screens()
        if options.screen >= len(screens):
            raise UsageError(
                f"--screen {options.screen}: the screens here are numbered from 0 to {len(screens) - 1}"
            )
        fullscreen, screen = options.fullscreen or options.kiosk, screens[options.screen]
        super().__init__(
            *size,
            "Kinescene",
            fullscreen,
            resizable=True,
            antialiasing=False,
            vsync=True,
            screen=screen,
            gl_version=gl_version,
        )
        if options.screen and not fullscreen:
            self.set_location(screen.x + 40, screen.y + 40)
        self.device, self.kiosk = current_device(), options.kiosk
        self.set_mouse_visible(not options.kiosk)
        self.overlay = Overlay(manager, options.osc)
        self.gamepads = Gamepads(self._hold, self.tell)
        self.reloader = Reloader(manager)
        self._auto_quality = AutoQuality(manager, self.device)
        self._renderers: dict[str, Renderer] = {}
        self.recording: Recording | None = None
        self._scrubbing, self._quits_until = False, 0.0
        self._last_frame, self._is_ready = time.perf_counter(), True
        self.failure: Exception | None = None  # What kept the first scene from starting.
        self._has_begun = self._is_held = False
        # Of the last frame: spent on loading, and on all else.
        self._loading_seconds = self._own_seconds = 0.0
        manager.loads.size = self.renderer.size

    def dispatch_event(self, *event: Any) -> Any:
        """No key, click or frame can end the show. A lost context ends this window, for another to take over."""
        if not self._is_ready:
            return super().dispatch_event(*event)
        try:
            with self.manager.guard():
                return super().dispatch_event(*event)
        except ContextLost:
            self.is_lost = True
            arcade.exit()

    @property
    def renderer(self) -> Renderer:
        """Sized to the framebuffer, which on a HiDPI screen is larger than the window."""
        width, height = self.get_framebuffer_size()
        return self._sized("whole", (max(width, 1), max(height, 1)))

    @property
    def view_renderer(self) -> Renderer:
        """That of one view, which is half the window while comparing."""
        whole = self.renderer
        if self.manager.showing.rival is None:
            return whole
        return self._sized("half", one_side(whole.size))

    @property
    def shown_renderer(self) -> Renderer:
        """The one whose picture fills the window, which `--quality auto` may have made smaller."""
        whole, opened = self.renderer, self.manager.showing
        if opened.governor.sharpness == 1 or opened.rival or self.recording:
            return whole
        width, height = (max(round(side * opened.governor.sharpness), 1) for side in whole.size)
        return self._sized("smaller", (width, height))

    def _sized(self, name: str, size: tuple[int, int]) -> Renderer:
        if name not in self._renderers or self._renderers[name].size != size:
            self._renderers[name] = Renderer(self.device, size)
        return self._renderers[name]

    def tell(self, text: str) -> None:
        self.overlay.notice(text)
        self.manager.say(text)

    def on_draw(self) -> None:
        now, manager = time.perf_counter(), self.manager
        seconds, self._last_frame = now - self._last_frame, now
        self.overlay.frame_times.append(seconds)
        with manager.guard():
            self.device.check()
        if not self._is_held:
            self._own_seconds = seconds - self._loading_seconds
        self._load()
        load = manager.loads.current
        self._is_held = bool(
            load and load.is_awaited and self._own_seconds > SLOWEST_TO_PLAY_ON and not self.recording
        )
        with manager.guard():  # Outside `in_use`, as they make GL calls of their own.
            self.tools.update(seconds)
        self._auto_quality.begin_frame(seconds, is_held=bool(self.recording or manager.loads.current))
        with self.device.in_use():
            # Each part has its own guard, so that one that fails in every frame does not stop the rest.
            for part in (
                self.reloader.poll,
                partial(self._listen, seconds),
                partial(self._auto_quality.advance, partial(self._advance, seconds)),
                partial(self._auto_quality.draw, self._show, is_edited=self.tools.is_inspecting),
                self._record,
            ):
                with manager.guard():
                    part()
        if manager.finished:
            arcade.exit()
        if not self.kiosk:
            self.overlay.draw(self)
        self.tools.draw()
        self.ctx.gc()
        caption = f"{printable(manager.showing.scene.title[:80])} - Kinescene" + " (paused)" * manager.paused
        if caption != self.caption and self._has_begun:
            self.set_caption(caption)

    def _load(self) -> None:
        manager, began = self.manager, time.perf_counter()
        manager.loads.size = self.renderer.size
        with manager.guard():
            try:
                manager.loads.advance(self._own_seconds if manager.showing.viewer else math.inf)
            except Exception as error:
                if self._has_begun or isinstance(error, ContextLost):
                    raise
                self.failure = error
                arcade.exit()
        self._has_begun |= not (manager.is_loading(manager.showing) or self.failure)
        self._loading_seconds = time.perf_counter() - began

    def _listen(self, seconds: float) -> None:
        if self.osc and self._has_begun:  # Until then, messages wait in the socket.
            self.osc.poll(self.manager)
        if viewer := self.manager.showing.viewer:
            self.pointing.aim(viewer, self.view_renderer.size, seconds)
            self.manager.showing.note_view()
            if any(name.startswith("gamepad.") for name in self.manager.showing.scene.held_keys):
                self.gamepads.open()

    def _advance(self, seconds: float) -> None:
        if self._is_held:
            return
        is_wanted = self.overlay.visible or self.tools.is_inspecting or self.manager.showing.rival is not None
        self.overlay.time_effects(self.manager.showing, self.device, wanted=is_wanted and not self.kiosk)
        self.manager.update(
            1 / DEFAULT_FPS if self.recording else seconds, exactly=self.recording is not None
        )

    def _show(self) -> None:
        manager, renderer = self.manager, self.renderer
        manager.show_inputs = self.overlay.visible and not self.kiosk and not self.recording
        if not self._has_begun and manager.showing.viewer is None:
            self.clear()
        elif self._is_held:
            self.shown_renderer.present(0, (0, 0, *renderer.size))
        elif manager.showing.rival:
            manager.draw_pair(self.view_renderer, renderer)
            renderer.present(0, (0, 0, *renderer.size))
        else:
            manager.draw(self.shown_renderer, 0, (0, 0, *renderer.size))

    def _record(self) -> None:
        if self.recording and self.recording.size != self.renderer.size:
            self.toggle_recording()
        if self.recording and (viewer := self.manager.showing.viewer):
            try:
                self.recording.add(self.renderer, viewer.simulation, silent=self.manager.paused)
            except ContextLost:
                raise
            except KinesceneError as error:
                self.recording.finish()
                self.recording = None
                self.tell(f"{error}; {_TAKE_KEPT}")

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        if modifiers & (key.MOD_CTRL | key.MOD_ALT | key.MOD_COMMAND):
            return
        name = _name_of(symbol)
        if not self._has_begun and ACTIONS.get(name) != "quit":
            return
        try:
            if self.manager.showing.press(_EVENT_KEYS.get(name, name.lower())):
                pass
            elif name.lower() in self.manager.hotkeys:
                self.manager.switch_to(self.manager.hotkeys[name.lower()])
            elif name in ACTIONS:
                getattr(self, ACTIONS[name])()
        except ContextLost:
            raise
        except KinesceneError as error:
            self.tell(str(error))
        self.overlay.refresh_soon()

    def on_key_release(self, symbol: int, modifiers: int) -> None:
        name = _name_of(symbol)
        self._hold(_EVENT_KEYS.get(name, name.lower()), 0.0)

    def on_deactivate(self) -> None:
        """Keys that are let go in another window send nothing to this one."""
        for simulation in self.manager.showing.simulations:
            simulation.shared.held.clear()

    def _hold(self, name: str, amount: float) -> None:
        self.manager.showing.hold(name, amount)

    def next_scene(self) -> None:
        self.manager.switch_to(self.manager.wanted_index + 1)

    def previous_scene(self) -> None:
        self.manager.switch_to(self.manager.wanted_index - 1)

    def toggle_pause(self) -> None:
        self.manager.paused = not self.manager.paused

    def single_step(self) -> None:
        self.manager.single_step()

    def restart(self) -> None:
        self.manager.restart()

    def seek_back(self) -> None:
        self.manager.showing.seek(self.manager.showing.time - _SEEK_SECONDS)

    def seek_forward(self) -> None:
        self.manager.showing.seek(self.manager.showing.time + _SEEK_SECONDS)

    def toggle_recording(self) -> None:
        recording, self.recording = self.recording, None
        if recording and not recording.frames:
            recording.discard()
            self.tell("no frame was drawn, so nothing was recorded")
        elif recording:
            try:
                recording.finish()
            except KinesceneError as error:
                self.tell(f"{error}; {_TAKE_KEPT}")
            else:
                self.tell(
                    f"saved {recording.path}"
                    if recording.path.exists()
                    else f"{recording.path} was moved or deleted during the take"
                )
        else:
            self.recording = Recording(self.manager.showing.scene.title, self.renderer.size)
            self.tell("recording; F9 stops")

    def shut_down(self) -> None:
        self._is_ready = False
        if self.recording:
            with self.manager.guard():
                self.toggle_recording()
        self.manager.close()

    def reset_camera(self) -> None:
        if viewer := self.manager.showing.viewer:
            viewer.orbit = Orbit()

    def toggle_help(self) -> None:
        self.overlay.show_help = not self.overlay.show_help

    def toggle_vectors(self) -> None:
        self.manager.show_vectors = not self.manager.show_vectors

    def toggle_inspector(self) -> None:
        if not self.kiosk:
            self.tools.toggle_inspector()

    def toggle_picker(self) -> None:
        if not self.kiosk:
            self.tools.toggle_picker(self.shown_renderer.pixels)

    def toggle_comparison(self) -> None:
        opened = self.manager.showing
        (self.manager.stop_comparing if opened.rival else self.manager.compare)(opened)

    def next_backend(self) -> None:
        if viewer := self.manager.showing.viewer:
            if viewer.simulation.shared.journal.is_recording:
                raise UsageError("the backend cannot change while a performance is being recorded")
            usable = [name for name in BACKENDS if name == "cpu" or not self.device.refusal(name)]
            backend = usable[(usable.index(viewer.simulation.backend) + 1) % len(usable)]
            self.manager.start(self.manager.showing, backend)
            self.tell(f"backend: {backend}")

    def toggle_overlay(self) -> None:
        self.overlay.visible = not self.overlay.visible

    def toggle_fullscreen(self) -> None:
        self.set_fullscreen(not self.fullscreen)

    def screenshot(self) -> None:
        path = unused_path(Path("screenshots"), self.manager.showing.scene.title, ".png")
        with self.device.in_use():
            if self.manager.showing.rival:
                self.manager.draw_pair(self.view_renderer, self.renderer)
            elif viewer := self.manager.showing.viewer:
                viewer.draw(self.renderer)
            save_png(self.renderer.pixels(), path)
        self.tell(f"saved {path}")

    def quit(self) -> None:
        """With edits that are not saved, it must be asked twice."""
        unsaved = [name for each in self.manager.scenes for name in each.unsaved]
        if unsaved and time.perf_counter() > self._quits_until:
            self._quits_until = time.perf_counter() + _SECONDS_TO_CONFIRM
            self.tell(
                f"{', '.join(unsaved)}: not saved. Ctrl+S in the inspector saves; quit again to discard."
            )
        else:
            arcade.exit()

    def on_close(self) -> None:
        self.quit()

    def on_mouse_motion(self, x: int, y: int, dx: int, dy: int) -> None:
        across = x / self.width
        self.pointing.position = (across * 2 % 1 if self.manager.showing.rival else across, y / self.height)

    def on_mouse_leave(self, x: int, y: int) -> None:
        if not self.pointing.pressed:
            self.pointing.position = None

    def on_mouse_press(self, x: int, y: int, button: int, modifiers: int) -> None:
        self.on_mouse_motion(x, y, 0, 0)
        viewer = self.manager.showing.viewer
        self._scrubbing = self.overlay.is_on_bar(y) and not self.kiosk
        if self._scrubbing:
            self.manager.showing.seek(self.overlay.time_on_bar(self, x))
        elif viewer and button == arcade.MOUSE_BUTTON_LEFT and not modifiers & key.MOD_SHIFT:
            self.pointing.aim(viewer, self.view_renderer.size, 1 / 60)
            self.pointing.pressed = self.manager.showing.press("click") or viewer.simulation.uses_pointer

    def on_mouse_release(self, x: int, y: int, button: int, modifiers: int) -> None:
        if button == arcade.MOUSE_BUTTON_LEFT:
            self.pointing.pressed = False
            self._hold("click", 0.0)

    def on_mouse_drag(self, x: int, y: int, dx: int, dy: int, buttons: int, modifiers: int) -> None:
        self.on_mouse_motion(x, y, dx, dy)
        viewer = self.manager.showing.viewer
        if self._scrubbing:
            self.manager.showing.seek(self.overlay.time_on_bar(self, x))
        elif viewer and not self.pointing.pressed and not self.kiosk:
            panning = buttons & arcade.MOUSE_BUTTON_MIDDLE or modifiers & key.MOD_SHIFT
            move = self.pointing.pan if panning else self.pointing.orbit
            move(viewer, self.size, dx / self.width, dy / self.height)

    def on_mouse_scroll(self, x: int, y: int, scroll_x: float, scroll_y: float) -> None:
        if (viewer := self.manager.showing.viewer) and not self.kiosk:
            self.pointing.zoom(viewer, scroll_y)
