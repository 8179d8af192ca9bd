"""A panel of sliders, colours and toggles. Import it only once arcade is set up."""

from collections.abc import Callable
from typing import Any

import arcade
from arcade import gui

from kinescene.errors import KinesceneError, printable
from kinescene.scene.description import source_of
from kinescene.scene.loader import validate
from kinescene.window.editing import change_values, save_edits
from kinescene.window.knobs import Knob, knob_groups
from kinescene.window.manager import SceneManager
from kinescene.window.overlay import FONT

WIDTH, _ROW, _PAD = 340, 38, 10
_BUTTON = {
    state: gui.UIFlatButton.UIStyle(font_size=10, font_name=FONT, bg=arcade.types.Color(*color))
    for state, color in (
        ("normal", (44, 50, 66)),
        ("hover", (66, 74, 96)),
        ("press", (200, 140, 60)),
        ("disabled", (30, 30, 30)),
    )
}


class Inspector:
    """One page of one entry at a time, down the right side of the window."""

    def __init__(self, window: arcade.Window, manager: SceneManager, tell: Callable[[str], None]) -> None:
        self.window, self.manager, self.tell = window, manager, tell
        self.ui = gui.UIManager(window)
        self.page = 0
        self.held = False  # A mouse button is down on the panel.
        self._built_for: Any = None
        self._waiting: dict[str, tuple[Knob, Any]] = {}

    def covers(self, x: float) -> bool:
        return x >= self.window.width - WIDTH

    def update(self) -> None:
        """Apply what has changed. What needs a rebuild waits until the slider is let go."""
        opened = self.manager.showing
        for key, (knob, value) in list(self._waiting.items()):
            if knob.is_live or not self.held:
                del self._waiting[key]
                try:
                    change_values(self.manager, opened, {key: value}, "the inspector")
                    opened.edits[key] = value
                except KinesceneError as error:
                    self.tell(str(error))
                    self._built_for = None
        wanted = (opened.scene, self.page, self.window.size)
        is_stale = (
            self._built_for is None
            or self._built_for[0] is not wanted[0]
            or self._built_for[1:] != wanted[1:]
        )
        if is_stale and not self.held:
            self._built_for = wanted
            self._build()

    def _build(self) -> None:
        left, top = self.window.width - WIDTH + _PAD, self.window.height - _PAD - 26
        written = self.manager.showing.scene
        if self.manager.loader.quality != 1:  # Show, and so save, the file's own counts.
            written = validate(source_of(written).document, source_of(written).catalog)
        rows = max((top - _PAD) // _ROW, 1)
        pages = [
            (name, knobs[first : first + rows])
            for name, knobs in knob_groups(written)
            for first in range(0, len(knobs), rows)
        ]
        name, knobs = pages[self.page % len(pages)]
        self.ui.clear()
        self.ui.add(
            gui.UISpace(x=left - _PAD, y=0, width=WIDTH, height=self.window.height, color=(10, 12, 18, 225))
        )
        self._button("<", left, top, 26, lambda: self._turn(-1))
        self._button(">", left + 30, top, 26, lambda: self._turn(1))
        self._label(f"{name[:16]} {self.page % len(pages) + 1}/{len(pages)}", left + 66, top + 5)
        self._button("Save", left + WIDTH - 2 * _PAD - 60, top, 60, self.save)
        for row, knob in enumerate(knobs, start=1):
            self._row(knob, left, top - row * _ROW)

    def _turn(self, pages: int) -> None:
        self.page += pages

    def save(self) -> None:
        try:
            self.tell(save_edits(self.manager.showing))
        except KinesceneError as error:
            self.tell(str(error))

    def _label(self, text: str, x: float, y: float) -> gui.UILabel:
        return self.ui.add(
            gui.UILabel(
                printable(text), x=x, y=y, width=WIDTH - 2 * _PAD, height=16, font_name=FONT, font_size=9
            )
        )

    def _button(self, text: str, x: float, y: float, width: float, action: Callable[[], None]) -> None:
        button = self.ui.add(gui.UIFlatButton(text=text, x=x, y=y, width=width, height=24, style=_BUTTON))
        button.push_handlers(on_click=lambda event: action())

    def _row(self, knob: Knob, x: float, y: float) -> None:
        def change(value: Any) -> None:
            self._waiting[knob.key] = knob, value

        width = WIDTH - 2 * _PAD
        if knob.kind in ("toggle", "choice"):
            choices: Any = knob.choices or (False, True)
            self._label(knob.label, x, y + 10)
            text = knob.value if knob.choices else ("off", "on")[knob.value]
            self._button(
                text,
                x + width - 110,
                y + 5,
                110,
                lambda: change(choices[(choices.index(knob.value) + 1) % len(choices)]),
            )
            return
        parts = knob.value[:3]
        label = self._label(f"{knob.label} {knob.written(parts)}", x, y + 18)
        if knob.kind == "color":
            self.ui.add(
                gui.UISpace(
                    x=x + width - 30,
                    y=y + 19,
                    width=30,
                    height=13,
                    color=arcade.types.Color.from_iterable([round(255 * min(p, 1)) for p in parts]),
                )
            )
        low, high = knob.limits

        def moved(index: int, value: float) -> None:
            parts[index] = value
            label.text = f"{knob.label} {knob.written(parts)}"
            change(knob.written(parts))

        for index, part in enumerate(parts):
            share = width / len(parts)
            slider = gui.UISlider(
                value=min(max(part, low), high),
                min_value=low,
                max_value=high,
                x=x + index * share,
                y=y,
                width=share - 4,
                height=16,
            )
            self.ui.add(slider).push_handlers(
                on_change=lambda event, index=index: moved(index, event.new_value)
            )
