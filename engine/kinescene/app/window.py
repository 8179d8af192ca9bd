"""The window that plays scenes. Import it only once arcade is set up."""

import time
from pathlib import Path

import arcade
from pyglet.window import key

from kinescene.app.files import save_png, unused_path
from kinescene.app.film import DEFAULT_FPS, Recording
from kinescene.app.keys import ACTIONS
from kinescene.app.manager import SceneManager
from kinescene.app.mouse import Mouse
from kinescene.app.overlay import Overlay
from kinescene.errors import KinesceneError, printable
from kinescene.gpu.context import current_device
from kinescene.render.camera import Orbit
from kinescene.render.renderer import Renderer

_SEEK_SECONDS = 5.0


class SceneWindow(arcade.Window):
    def __init__(self, manager: SceneManager, size: tuple[int, int], *, fullscreen: bool = False) -> None:
        self.manager, self.pointing = manager, Mouse()
        super().__init__(*size, "Kinescene", fullscreen, resizable=True, antialiasing=False, vsync=True)
        self.device = current_device()
        self.overlay = Overlay(manager)
        self._renderer: Renderer | None = None
        self.recording: Recording | None = None
        self._scrubbing = False
        self._last_frame = time.perf_counter()

    @property
    def renderer(self) -> Renderer:
        """Sized to the framebuffer, which on a HiDPI screen is larger than the window."""
        width, height = self.get_framebuffer_size()
        size = (max(width, 1), max(height, 1))
        if self._renderer is None or self._renderer.size != size:
            self._renderer = Renderer(self.device, size)
        return self._renderer

    def tell(self, text: str) -> None:
        self.overlay.notice(text)
        self.manager.say(text)

    def on_draw(self) -> None:
        now, manager = time.perf_counter(), self.manager
        seconds, self._last_frame = now - self._last_frame, now
        self.overlay.frame_times.append(seconds)
        with self.device.in_use():
            renderer = self.renderer
            if manager.slot.viewer:
                self.pointing.aim(manager.slot.viewer, renderer.size, seconds)
            if self.recording and self.recording.size != renderer.size:
                self.toggle_recording()
            manager.update(1 / DEFAULT_FPS if self.recording else seconds, exactly=self.recording is not None)
            manager.draw(renderer, 0, (0, 0, *renderer.size))
            if self.recording and manager.slot.viewer:
                self.recording.add(renderer, manager.slot.viewer.simulation, silent=manager.paused)
        if manager.finished:
            self.quit()
        self.overlay.draw(self)
        caption = f"{printable(manager.slot.scene.title[:80])} - Kinescene" + " (paused)" * manager.paused
        if caption != self.caption:
            self.set_caption(caption)

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        if modifiers & (key.MOD_CTRL | key.MOD_ALT | key.MOD_COMMAND):
            return
        name = key.symbol_string(symbol).removeprefix("NUM_").removeprefix("_")
        try:
            if name.lower() in self.manager.hotkeys:
                self.manager.show(self.manager.hotkeys[name.lower()])
            elif name in ACTIONS:
                getattr(self, ACTIONS[name])()
        except KinesceneError as error:
            self.tell(str(error))
        self.overlay.refresh_soon()

    def next_scene(self) -> None:
        self.manager.show(self.manager.index + 1)

    def previous_scene(self) -> None:
        self.manager.show(self.manager.index - 1)

    def toggle_pause(self) -> None:
        self.manager.paused = not self.manager.paused

    def single_step(self) -> None:
        self.manager.single_step()

    def restart(self) -> None:
        self.manager.restart()

    def seek_back(self) -> None:
        self.manager.slot.seek(self.manager.slot.time - _SEEK_SECONDS)

    def seek_forward(self) -> None:
        self.manager.slot.seek(self.manager.slot.time + _SEEK_SECONDS)

    def toggle_recording(self) -> None:
        recording, self.recording = self.recording, None
        if recording:
            recording.finish()
            self.tell(f"saved {recording.path}")
        else:
            self.recording = Recording(self.manager.slot.scene.title, self.renderer.size)
            self.tell("recording; F9 stops")

    def shut_down(self) -> None:
        if self.recording:
            self.toggle_recording()
        self.manager.close()

    def reset_camera(self) -> None:
        if viewer := self.manager.slot.viewer:
            viewer.orbit = Orbit()

    def toggle_help(self) -> None:
        self.overlay.show_help = not self.overlay.show_help

    def toggle_vectors(self) -> None:
        self.manager.show_vectors = not self.manager.show_vectors

    def toggle_overlay(self) -> None:
        self.overlay.visible = not self.overlay.visible

    def toggle_fullscreen(self) -> None:
        self.set_fullscreen(not self.fullscreen)

    def screenshot(self) -> None:
        path = unused_path(Path("screenshots"), self.manager.slot.scene.title, ".png")
        with self.device.in_use():
            if viewer := self.manager.slot.viewer:
                viewer.draw(self.renderer)
            save_png(self.renderer.pixels(), path)
        self.tell(f"saved {path}")

    def quit(self) -> None:
        arcade.exit()

    def on_mouse_motion(self, x: int, y: int, dx: int, dy: int) -> None:
        self.pointing.position = (x / self.width, y / self.height)

    def on_mouse_leave(self, x: int, y: int) -> None:
        if not self.pointing.pressed:
            self.pointing.position = None

    def on_mouse_press(self, x: int, y: int, button: int, modifiers: int) -> None:
        self.on_mouse_motion(x, y, 0, 0)
        viewer = self.manager.slot.viewer
        self._scrubbing = self.overlay.is_on_bar(y)
        if self._scrubbing:
            self.manager.slot.seek(self.overlay.time_on_bar(self, x))
        elif viewer and button == arcade.MOUSE_BUTTON_LEFT and not modifiers & key.MOD_SHIFT:
            self.pointing.pressed = viewer.simulation.uses_pointer

    def on_mouse_release(self, x: int, y: int, button: int, modifiers: int) -> None:
        if button == arcade.MOUSE_BUTTON_LEFT:
            self.pointing.pressed = False

    def on_mouse_drag(self, x: int, y: int, dx: int, dy: int, buttons: int, modifiers: int) -> None:
        self.on_mouse_motion(x, y, dx, dy)
        viewer = self.manager.slot.viewer
        if self._scrubbing:
            self.manager.slot.seek(self.overlay.time_on_bar(self, x))
        elif viewer and not self.pointing.pressed:
            panning = buttons & arcade.MOUSE_BUTTON_MIDDLE or modifiers & key.MOD_SHIFT
            move = self.pointing.pan if panning else self.pointing.orbit
            move(viewer, self.size, dx / self.width, dy / self.height)

    def on_mouse_scroll(self, x: int, y: int, scroll_x: float, scroll_y: float) -> None:
        if viewer := self.manager.slot.viewer:
            self.pointing.zoom(viewer, scroll_y)
