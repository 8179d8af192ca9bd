"""Text over the scene: status, help, notices and errors. Import it only once arcade is set up."""

import time
from collections import deque
from functools import cached_property

import arcade

from kinescene.errors import printable
from kinescene.gpu.device import Device
from kinescene.gpu.driver.timer import GpuTimer
from kinescene.logic.memory import Memory
from kinescene.measure.comparison import solver_of
from kinescene.params.variable import shown
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import source_of
from kinescene.window.keys import MOUSE_HELP, SHORTCUTS
from kinescene.window.loading import Load
from kinescene.window.manager import SceneManager
from kinescene.window.open_scene import OpenScene
from kinescene.window.osc import OscServer

FONT = "Liberation Mono"
_MARGIN, _PADDING = 12, 8
_REFRESH_SECONDS, _NOTICE_SECONDS = 0.25, 4.0
_FRAMES_A_TIMING = 7
_UNWRAPPED = 8000  # Pixels: wider than any line.
_POINTS, _LETTER = 10, (0.86, 1.7)  # The font's size, and the most pixels that a letter takes for each point.


def load_font() -> None:
    arcade.load_font(":system:fonts/ttf/Liberation/Liberation_Mono_Regular.ttf")


class Panel:
    """Lines of text on a dark box, which are made only once there is something to show."""

    def __init__(
        self, color: tuple[int, int, int] = (225, 230, 240), box: tuple[int, ...] = (8, 10, 16, 175)
    ) -> None:
        self._color, self._box_color, self._shown = color, box, ""

    @cached_property
    def text(self) -> arcade.Text:
        return arcade.Text(
            "", 0, 0, self._color, _POINTS, width=_UNWRAPPED, font_name=FONT, multiline=True, anchor_y="top"
        )

    @cached_property
    def box(self) -> arcade.SpriteSolidColor:
        return arcade.SpriteSolidColor(8, 8, color=arcade.types.Color(*self._box_color))

    def set(self, lines: list[str], wrap: int = _UNWRAPPED) -> None:
        self._shown = "\n".join(map(printable, lines))
        if self._shown and self.text.width != wrap:
            self.text.width = wrap
        if self._shown and self.text.text != self._shown:
            self.text.text = self._shown

    def _points_for(self, window: arcade.Window) -> int:
        """Larger on a large screen, and smaller if it would not fit."""
        lines, room = self._shown.split("\n"), [side - 2 * (_MARGIN + _PADDING) for side in window.size]
        widest = 1 if self.text.width != _UNWRAPPED else max(map(len, lines))
        most = min(room[0] / (widest * _LETTER[0]), room[1] / (len(lines) * _LETTER[1]))
        return max(int(min(most, max(_POINTS, _POINTS * window.height / 1080))), 6)

    def draw(self, window: arcade.Window, x: float, y: float) -> None:
        """At a place from (0, 0), the bottom left, to (1, 1), the top right."""
        if not self._shown:
            return
        if self.text.font_size != (points := self._points_for(window)):
            self.text.font_size = points
        width, height = self.text.content_width + 2 * _PADDING, self.text.content_height + 2 * _PADDING
        left = round(_MARGIN + x * (window.width - width - 2 * _MARGIN))
        top = round(_MARGIN + height + y * (window.height - height - 2 * _MARGIN))
        self.box.size, self.box.position = (width, height), (left + width / 2, top - height / 2)
        if self.text.position != (left + _PADDING, top - _PADDING):
            self.text.position = (left + _PADDING, top - _PADDING)
        arcade.draw_sprite(self.box)
        self.text.draw()


class Overlay:
    def __init__(self, manager: SceneManager, osc: OscServer | None) -> None:
        load_font()
        self.manager, self.osc = manager, osc
        self._sides = [Panel(), Panel()]
        self.visible, self.show_help = True, False
        self.frame_times: deque[float] = deque(maxlen=30)
        self._status, self._notice, self._help = Panel(), Panel(), Panel(box=(8, 10, 16, 225))
        self._sign = Panel(box=(8, 10, 16, 225))
        self._errors = Panel((255, 235, 230), (120, 18, 22, 235))
        self._bars = [
            arcade.SpriteSolidColor(8, 8, color=arcade.types.Color(*c))
            for c in ((150, 155, 170, 90), (255, 190, 90))
        ]
        self._refreshed = self._noticed = 0.0
        self._frames = 0

    def notice(self, text: str) -> None:
        self._notice.set([text])
        self._noticed = time.perf_counter()

    def time_effects(self, opened: OpenScene, device: Device, *, wanted: bool) -> None:
        """Timing costs time, so once there are figures, only some frames are timed."""
        self._frames += 1
        for viewer in filter(None, (opened.viewer, opened.rival)):
            simulation = viewer.simulation
            if not wanted:
                simulation.shared.timer = None
                continue
            timer = simulation.shared.timer = simulation.shared.timer or GpuTimer(
                device.memory, waits=device.is_software
            )
            timer.collect()
            timer.is_on = timer.is_new or self._frames % _FRAMES_A_TIMING == 0

    def _draw_loading(self, window: arcade.Window, load: Load) -> None:
        """Low in the frame, so that it hides little of a scene that plays on."""
        height = 0.14 if self.manager.showing.viewer else 0.5
        self._sign.set([f"Loading {load.title[:60]}\u2026"])
        self._sign.draw(window, 0.5, height)
        width = max(self._sign.box.width, window.width / 4)
        self._draw_bar(
            (window.width - width) / 2, self._sign.box.bottom - _PADDING, width, load.preparation.progress
        )

    def refresh_soon(self) -> None:
        self._refreshed = 0.0

    def draw(self, window: arcade.Window) -> None:
        now = time.perf_counter()
        if now - self._refreshed > _REFRESH_SECONDS:
            self._refreshed = now
            self._status.set(self._status_lines() if self.visible and not self.show_help else [])
            self._help.set(self._help_lines() if self.show_help else [])
            errors = [line for error in self.manager.showing.errors for line in error.splitlines()]
            opened = self.manager.showing
            for panel, viewer in zip(self._sides, (opened.viewer, opened.rival)):
                panel.set([_side_label(viewer.simulation)] if viewer and opened.rival else [])
            self._errors.set(
                (errors + self.manager.input_problems)[:12], wrap=max(window.width - 4 * _MARGIN, 100)
            )
        self._status.draw(window, 0, 1)
        if self._bar_length:
            self._draw_bar(
                _MARGIN, _MARGIN, window.width - 2 * _MARGIN, self.manager.showing.time / self._bar_length
            )
        if load := self.manager.loads.to_show:
            self._draw_loading(window, load)
        for panel, x in zip(self._sides, (0, 1)):
            panel.draw(window, x, 0.01)
        self._errors.draw(window, 0, 0.08)
        self._help.draw(window, 0.5, 0.5)
        if now - self._noticed < _NOTICE_SECONDS:
            self._notice.draw(window, 0.5, 0.04)

    @property
    def _bar_length(self) -> float:
        """The seconds that the seek bar spans; 0 if there is no bar."""
        opened = self.manager.showing
        return (opened.length or 0.0) if self.visible and opened.viewer else 0.0

    def is_on_bar(self, y: float) -> bool:
        return self._bar_length > 0 and y < 2 * _MARGIN

    def time_on_bar(self, window: arcade.Window, x: float) -> float:
        return (x - _MARGIN) / (window.width - 2 * _MARGIN) * self._bar_length

    def _draw_bar(self, left: float, y: float, whole: float, filled: float) -> None:
        for bar, share in zip(self._bars, (1, min(filled, 1))):
            width = max(whole * share, 1)
            bar.size, bar.position = (width, 5), (left + width / 2, y)
            arcade.draw_sprite(bar)

    def _status_lines(self) -> list[str]:
        manager, viewer = self.manager, self.manager.showing.viewer
        lines = [
            f"{manager.index + 1}/{len(manager.scenes)}  {manager.showing.scene.title[:60]}"
            + "  (paused)" * manager.paused
            + "  (seeking)" * (manager.showing.seeking is not None)
        ]
        if viewer:
            simulation = viewer.simulation
            frame = sum(self.frame_times) / max(len(self.frame_times), 1)
            lines.append(f"{simulation.backend}  {simulation.time:.2f} s  {frame * 1000:.1f} ms a frame")
            shares = manager.showing.governor.sharpness, source_of(simulation.scene).quality
            if min(shares) < 1:
                lines.append("resolution {:.0%}  counts {:.0%}".format(*shares))
            lines.append(f"{'':<12} {'points':>9} {'step':>6} {'draw':>6}")
            lines += [
                f"{name[:20]:<12} {count:>9,} {_step_time(simulation, name):6.2f} {_draw_time(simulation, name):6.2f} ms"
                for name, count in list(simulation.readout.counts().items())[:12]
            ]
            lines += _logic_lines(simulation.shared.signals.history.memory)
        if self.osc:
            lines.append(f"OSC {self.osc.address}  {self.osc.accepted} taken, {self.osc.dropped} dropped")
        return [*lines, "F1 for help"]

    def _help_lines(self) -> list[str]:
        manager = self.manager
        taken = {
            *manager.hotkeys,
            *manager.showing.scene.held_keys,
            *(event.key for event in manager.showing.scene.events),
        }
        controls = [(shortcut.label_without(taken), shortcut.help) for shortcut in SHORTCUTS] + list(
            MOUSE_HELP
        )
        scenes = [
            (" ".join(manager.hotkeys_for(index)), opened.scene.title[:28])
            for index, opened in enumerate(manager.scenes[: len(controls)])
        ]
        scenes += [("", "")] * len(controls)
        return [
            f"{keys:<21}{what:<28}{hotkey:<5}{title}"
            for (keys, what), (hotkey, title) in zip(controls, scenes)
        ]


def _logic_lines(memory: Memory) -> list[str]:
    lines = [f"state {memory.state[:40]}"] * bool(memory.state)
    # An instance's numbered copies would crowd the rest out.
    own = [item for item in memory.values.items() if not any(map(str.isdigit, item[0].split("/")[1:-1]))]
    lines += [f"{name[:20]:<12} {shown(value)[:40]}".replace("\n", " ") for name, value in own[:12]]
    return lines + [f"{time:7.2f} s  {rule[:50]}" for time, rule in memory.last_fired]


def _step_time(simulation: Simulation, effect: str) -> float:
    return simulation.shared.timer.milliseconds(effect) if simulation.shared.timer else 0.0


def _draw_time(simulation: Simulation, effect: str) -> float:
    return simulation.shared.timer.drawing_milliseconds(effect) if simulation.shared.timer else 0.0


def _side_label(simulation: Simulation) -> str:
    total = sum(_step_time(simulation, instance.key.name) for instance in simulation.running.effects)
    return f"{solver_of(simulation)}, {total:.2f} ms a step"
