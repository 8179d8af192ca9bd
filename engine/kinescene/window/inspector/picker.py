"""The scene picker: a thumbnail for each scene, over the whole window."""

from collections.abc import Callable
from contextlib import suppress

from PIL import Image, ImageOps
from pyglet.window import key
from slimgui import imgui

from kinescene.data.arrays import Array
from kinescene.window.inspector.ui import Ui
from kinescene.window.manager import SceneManager
from kinescene.window.open_scene import OpenScene

THUMBNAIL = (256, 144)
_WIDTH_IN_EMS = 11


class Picker:
    """A scene's thumbnail is `thumbnails/NAME.jpg` beside it, or else how it last looked under the picker."""

    def __init__(self, ui: Ui, manager: SceneManager, pick: Callable[[int], None]) -> None:
        self.ui, self.manager, self.pick = ui, manager, pick
        self._blank = ui.texture((1, 1), bytes((38, 42, 54, 255)))
        self._stored: dict[OpenScene, int | None] = {}
        self._seen: dict[OpenScene, int] = {}
        self._search, self._is_new = "", True
        self._chosen, self._columns = manager.index, 1

    def open(self, picture: Array) -> None:
        if old := self._seen.get(self.manager.showing):
            self.ui.release(old)
        self._seen[self.manager.showing] = self._texture(Image.fromarray(picture))
        self._search, self._is_new, self._chosen = "", True, self.manager.index

    def _texture(self, image: Image.Image) -> int:
        return self.ui.texture(THUMBNAIL, ImageOps.fit(image.convert("RGBA"), THUMBNAIL).tobytes())

    def _thumbnail(self, opened: OpenScene) -> int:
        if opened not in self._stored:
            self._stored[opened], path = None, opened.scene.path
            with suppress(OSError), Image.open(path.parent / "thumbnails" / f"{path.stem}.jpg") as image:
                self._stored[opened] = self._texture(image)
        return self._stored[opened] or self._seen.get(opened, self._blank)

    def update(self) -> None:
        manager, self.ui.covers = self.manager, (0, self.ui.window.width)
        imgui.set_next_window_pos((0, 0))
        imgui.set_next_window_size(self.ui.window.size)
        imgui.begin("scenes", flags=imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.NO_MOVE)
        if self._is_new:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-1)
        self._is_new, self._search = (
            False,
            imgui.input_text_with_hint("##search", "search, and Enter", self._search)[1],
        )
        found = [
            number
            for number, opened in enumerate(manager.scenes)
            if self._search.lower() in f"{opened.scene.title} {opened.scene.path.stem}".lower()
        ]
        was = self._chosen
        self._choose_among(found)
        imgui.begin_child("grid")
        clicked = self._grid(found, scrolls=was != self._chosen)
        imgui.end_child()
        imgui.end()
        if imgui.is_key_pressed(imgui.Key.KEY_ESCAPE):
            self.pick(manager.index)
        elif clicked or (found and imgui.is_key_pressed(imgui.Key.KEY_ENTER)):
            self.pick(clicked[0] if clicked else self._chosen)

    def _choose_among(self, found: list[int]) -> None:
        keys = imgui.Key
        moves = {
            keys.KEY_LEFT_ARROW: -1,
            keys.KEY_RIGHT_ARROW: 1,
            keys.KEY_UP_ARROW: -self._columns,
            keys.KEY_DOWN_ARROW: self._columns,
        }
        place = found.index(self._chosen) if self._chosen in found else 0
        place += sum(move for arrow, move in moves.items() if imgui.is_key_pressed(arrow))
        self._chosen = found[min(max(place, 0), len(found) - 1)] if found else self._chosen

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        return not key.F1 <= symbol <= key.F12

    def _grid(self, numbers: list[int], *, scrolls: bool) -> list[int]:
        room, clicked = imgui.get_content_region_avail()[0], []
        columns = self._columns = max(int(room / (_WIDTH_IN_EMS * self.ui.em)), 1)
        width = room / columns - 2 * imgui.get_style().frame_padding[0] - imgui.get_style().item_spacing[0]
        for place, number in enumerate(numbers):
            opened = self.manager.scenes[number]
            if place % columns:
                imgui.same_line()
            imgui.begin_group()
            if imgui.image_button(str(number), self._thumbnail(opened), (width, width * 9 / 16)):
                clicked.append(number)
            keys = "".join(f"[{name}]" for name in self.manager.hotkeys_for(number))
            title = f"{keys} {opened.scene.title}".strip()
            while imgui.calc_text_size(title)[0] > width and len(title) > 1:
                title = title[:-2] + "\u2026"
            imgui.text_colored((1, 0.75, 0.35, 1) if number == self._chosen else (1, 1, 1, 1), title)
            if scrolls and number == self._chosen:
                imgui.set_scroll_here_y(0.9)
            imgui.end_group()
        return clicked
