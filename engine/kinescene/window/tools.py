"""Open and close the inspector and the scene picker. Dear ImGui is loaded only when one is first asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from kinescene.data.arrays import Array
from kinescene.errors import UsageError
from kinescene.window.manager import SceneManager

if TYPE_CHECKING:
    from kinescene.window.inspector.panel import Inspector
    from kinescene.window.inspector.picker import Picker
    from kinescene.window.inspector.ui import Ui


class Tools:
    ui: "Ui"
    inspector: "Inspector"
    picker: "Picker"

    def __init__(self, window: Any, manager: SceneManager, show: Callable[[int], None]) -> None:
        self._window, self._manager, self._show = window, manager, show
        self.open: Inspector | Picker | None = None
        self._picked: int | None = None

    @property
    def is_inspecting(self) -> bool:
        return self.open is not None and self.open is self.inspector

    def _load(self) -> None:
        if hasattr(self, "ui"):
            return
        try:
            from kinescene.window.inspector.panel import Inspector
            from kinescene.window.inspector.picker import Picker
            from kinescene.window.inspector.ui import Ui
        except ImportError:
            raise UsageError(
                "the inspector and the scene picker need Dear ImGui: pip install slimgui"
            ) from None
        self.ui = Ui(self._window)
        self.inspector, self.picker = (
            Inspector(self.ui, self._manager),
            Picker(self.ui, self._manager, self._pick),
        )

    def _pick(self, index: int) -> None:
        self._picked = index

    def toggle_inspector(self) -> None:
        self._load()
        self._switch_to(None if self.open is self.inspector else self.inspector)

    def toggle_picker(self, picture: Callable[[], Array]) -> None:
        self._load()
        self._switch_to(None if self.open is self.picker else self.picker)
        if self.open:
            self.picker.open(picture())

    def _switch_to(self, tool: "Inspector | Picker | None") -> None:
        for handler in (self.ui, self.open) if self.open else ():
            self._window.remove_handlers(handler)
        self.ui.io.clear_input_keys()
        for handler in (tool, self.ui) if tool else ():
            self._window.push_handlers(handler)
        self.open = tool

    def update(self, seconds: float) -> None:
        if self.open:
            try:
                with self.ui.frame(seconds):
                    self.open.update()
            except BaseException:  # ImGui cannot go on from half a frame.
                self._switch_to(None)
                del self.ui
                raise
        if (picked := self._picked) is not None:
            self._picked = None
            self._switch_to(None)
            if picked != self._manager.index:
                self._show(picked)

    def draw(self) -> None:
        if self.open:
            self.ui.draw()
