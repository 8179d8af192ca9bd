"""The inspector: a panel down the right side of the window."""

from collections.abc import Callable
from typing import Any

from pyglet.window import mouse
from slimgui import imgui

from kinescene.errors import ContextLost, KinesceneError, SceneError
from kinescene.render.camera import Camera
from kinescene.scene.edits import Edit
from kinescene.window.draft import Draft
from kinescene.window.editing import keep_view, make_edit, save_edits, toggle_mute, undo
from kinescene.window.inspector.fields import tree_of
from kinescene.window.inspector.handles import Handles, handles_in
from kinescene.window.inspector.rows import GREY, RED, Rows, Wish
from kinescene.window.inspector.ui import Ui
from kinescene.window.manager import SceneManager

_WIDTH_IN_EMS, _MOST_OF_THE_WINDOW = 25, 0.47


class Inspector:
    def __init__(self, ui: Ui, manager: SceneManager) -> None:
        self.ui, self.manager, self.handles = ui, manager, Handles()
        self._search, self._status = "", ("", GREY)
        self._shown: tuple[object, Draft | None] = (None, None)
        self._waiting: Wish | None = None
        self._dragged: Edit | None = None
        self._gesture: object = None  # The key that the drag in progress has changed.

    def update(self) -> None:
        """Lay out one frame, and then make the changes that were asked for."""
        opened, (width, height) = self.manager.showing, self.ui.window.size
        if self._shown[0] is not opened:
            self.rows, self._waiting = Rows(self.manager.loader.registry.types, self._time_of), None
        if self._shown != (opened, opened.draft):
            draft, self._shown = opened.draft, (opened, opened.draft)
            self.tree = tree_of(draft.written, draft.document.data, draft.start.data)
            self.handles.all = handles_in(self.tree)
        self.ui.covers = left, _ = width - min(_WIDTH_IN_EMS * self.ui.em, _MOST_OF_THE_WINDOW * width), width
        imgui.set_next_window_pos((left, 0))
        imgui.set_next_window_size((width - left, height))
        imgui.begin("inspector", flags=imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.NO_MOVE)
        action = self._head()
        imgui.begin_child("tree")
        words = self._search.lower().split()
        if tree := self.tree.matching(words) if words else self.tree:
            self.rows.draw(tree, opened.draft, opens_all=bool(words))
        else:
            imgui.text_colored(GREY, "No key or entry has that in its name.")
        imgui.end_child()
        imgui.end()
        if camera := self._camera():
            self.handles.draw(camera, self.ui.window.size, self.ui.em)
        self._grant_wishes()
        if action:
            self._try(action)

    def _head(self) -> Callable[[], None] | None:
        opened, key = self.manager.showing, imgui.Key
        control, action = key.MOD_CTRL.value, None
        for label, is_possible, chords, act in (
            ("Save", bool(opened.draft.edits), [key.KEY_S.value], self._save),
            ("Undo", opened.draft_at > 0, [key.KEY_Z.value], lambda: self._undo(1)),
            (
                "Redo",
                opened.draft_at < len(opened.drafts) - 1,
                [key.KEY_Y.value, key.KEY_Z.value | key.MOD_SHIFT.value],
                lambda: self._undo(-1),
            ),
        ):
            imgui.begin_disabled(not is_possible)
            is_keyed = (
                any(imgui.is_key_chord_pressed(control | each) for each in chords)
                and not self.ui.io.want_text_input
            )
            action = act if imgui.button(label) or (is_keyed and is_possible) else action
            imgui.end_disabled()
            imgui.same_line()
        imgui.set_next_item_width(-1)
        self._search = imgui.input_text_with_hint("##search", "search", self._search)[1]
        if opened.viewer and opened.viewer.orbit.has_moved:
            action = (
                (lambda: keep_view(self.manager, opened)) if imgui.small_button("Keep this view") else action
            )
            imgui.same_line()
        imgui.push_text_wrap_pos()
        title = opened.scene.path.name + ", not saved" * bool(opened.draft.edits)
        imgui.text_colored(self._status[1], self._status[0] or title)
        imgui.pop_text_wrap_pos()
        return action

    def _save(self) -> None:
        self._status = save_edits(self.manager.showing), GREY
        self.manager.say(self._status[0])

    def _undo(self, steps: int) -> None:
        undo(self.manager, self.manager.showing, steps)
        self.rows.errors, self.rows.typed, self._status = {}, {}, ("", GREY)

    def _try(self, action: Callable[[], None]) -> None:
        try:
            action()
        except ContextLost:
            raise
        except KinesceneError as error:
            self._status = str(error), RED

    def _grant_wishes(self) -> None:
        rows, is_held = self.rows, imgui.is_mouse_down(imgui.MouseButton.LEFT) or bool(self.handles.held)
        for wish in rows.wishes:
            if self._waiting and self._waiting.edit.path != wish.edit.path:  # Its control has been left.
                self._edit(self._waiting.edit)
            self._waiting = wish
        rows.wishes = []
        if self._waiting and (self._waiting.is_live or not (is_held or self.ui.io.want_text_input)):
            edit, self._waiting = self._waiting.edit, None
            self._edit(edit)
        if dragged := self._dragged:
            self._dragged = None
            self._edit(dragged)
        rows.pending = {self._waiting.edit.path: self._waiting.edit.value} if self._waiting else {}
        self._gesture = self._gesture if is_held or self.ui.io.want_text_input else None
        if path := rows.to_mute:
            rows.to_mute = None
            self._try(lambda: toggle_mute(self.manager, self.manager.showing, path))

    def _edit(self, edit: Edit) -> None:
        rows = self.rows
        try:
            make_edit(self.manager, self.manager.showing, edit, goes_on=self._gesture == edit.path)
        except ContextLost:
            raise
        except KinesceneError as error:
            rows.errors = {edit.path: _briefly(error, edit)}
            rows.unfinished = edit if edit.verb != "remove" else None
        else:
            self._gesture, rows.errors, self._status = edit.path, {}, ("", GREY)
            rows.typed.pop(edit.path, None)

    def _time_of(self, effect: str) -> str:
        viewer = self.manager.showing.viewer
        timer = viewer and viewer.simulation.shared.timer
        return (
            f"step {timer.milliseconds(effect):.1f}, draw {timer.drawing_milliseconds(effect):.1f} ms"
            if timer
            else ""
        )

    def _camera(self) -> Camera | None:
        opened = self.manager.showing
        return opened.viewer.camera(self.ui.window.size) if opened.viewer and not opened.rival else None

    def on_mouse_press(self, x: int, y: int, button: int, modifiers: int) -> bool:
        camera = self._camera()
        if (
            button == mouse.LEFT
            and camera
            and self.handles.take(camera, self.ui.window.size, x, y)
            and self.handles.held
        ):
            self.rows.to_open, self._gesture = self.handles.held[0].field.path, None
        return bool(self.handles.held)

    def on_mouse_drag(self, x: int, y: int, *others: Any) -> bool:
        if self.handles.held and (camera := self._camera()):
            self._dragged = self.handles.dragged(camera, self.ui.window.size, x, y)
        return bool(self.handles.held)

    def on_mouse_release(self, *event: Any) -> None:
        self.handles.held = None


def _briefly(error: KinesceneError, edit: Edit) -> str:
    """A problem of another key than the one that was edited says which."""
    if not isinstance(error, SceneError):
        return str(error)
    problem = error.problems[0]
    name = problem.key.rpartition(".")[2]
    return problem.message if name == edit.path[-1] else f"{name}: {problem.message}"
