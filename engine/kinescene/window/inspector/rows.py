"""The rows of the inspector's tree. They change nothing themselves, and leave what was asked for in `wishes`."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from slimgui import imgui

from kinescene.assets.yaml_reader import read_yaml
from kinescene.data.nodes import KeyPath, Mapping
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, Problem
from kinescene.params.animated import Animated
from kinescene.scene.edits import ORIGIN, Edit, written_at
from kinescene.scene.yaml_text import spelled
from kinescene.window.draft import Draft
from kinescene.window.inspector import controls
from kinescene.window.inspector.fields import Field, Group, constant_of, settled

RED, GREY, WHITE = (1.0, 0.5, 0.45, 1.0), (0.58, 0.61, 0.66, 1.0), (1.0, 1.0, 1.0, 1.0)
_LABEL_SHARE = 0.4


class Wish(NamedTuple):
    edit: Edit
    is_live: bool = True  # Otherwise it waits until its control is let go.


class Rows:
    def __init__(self, types_of: Callable[[str], Iterable[str]], time_of: Callable[[str], str]) -> None:
        self.types_of, self.time_of = types_of, time_of
        self.wishes: list[Wish] = []
        self.to_mute: KeyPath | None = None
        self.errors: dict[KeyPath, str] = {}
        self.pending: dict[KeyPath, Any] = {}  # Values that are shown, but not yet in the scene.
        self.typed: dict[KeyPath, str] = {}  # Text that stays in its box, as the scene has not taken it.
        self.to_open: KeyPath = ()
        self.unfinished: Edit | None = None  # A new entry that was refused, as it needs more keys.

    def draw(self, tree: Group, draft: Draft, *, opens_all: bool) -> None:
        self._draft, self._opens_all = draft, opens_all
        for child in tree.children:
            self._row(child)
        self.to_open = ()

    def _row(self, row: Field | Group) -> None:
        imgui.push_id(f"{row.path}{self._opens_all}")
        self._group(row) if isinstance(row, Group) else self._field(row)
        if error := row.path and self.errors.get(row.path):
            imgui.push_text_wrap_pos()
            imgui.text_colored(RED, error)
            imgui.pop_text_wrap_pos()
            if (edit := self.unfinished) and edit.path == row.path and isinstance(row, Group):
                self._finish(edit)
        imgui.pop_id()

    def _finish(self, edit: Edit) -> None:
        imgui.text_colored(GREY, "Type it in, and press Enter:")
        imgui.set_next_item_width(-1)
        is_entered, text = imgui.input_text(
            "##rest", spelled(edit.value), imgui.InputTextFlags.ENTER_RETURNS_TRUE
        )
        if is_entered:
            self._wish(edit.verb, edit.path, _as_yaml(text))

    def _wish(self, *edit: Any, is_live: bool = True) -> None:
        self.wishes.append(Wish(Edit(*edit), is_live))

    def _group(self, group: Group) -> None:
        flags, is_muted = imgui.TreeNodeFlags, group.path in self._draft.muted
        style = (
            flags.FRAMED | flags.ALLOW_OVERLAP
            if len(group.path) < 2 and (group.plugin_kind or group.path in ((), ("vars",)))
            else flags.FRAME_PADDING
        )
        style |= (
            flags.DEFAULT_OPEN
            if self._opens_all
            or group.path == ("vars",)
            or (group.is_list and len(group.path) == 1 and group.plugin_kind)
            else flags.NONE
        )
        if group.path and self.to_open[: len(group.path)] == group.path:
            imgui.set_next_item_open(True)
        imgui.push_style_color(
            imgui.Col.TEXT, GREY if is_muted or (group.path and not group.is_written) else WHITE
        )
        is_open = imgui.tree_node(
            "node",
            group.label + self._included_from(group) + " (muted)" * is_muted,
            style | (flags.NONE if group.children else flags.LEAF),
        )
        imgui.pop_style_color()
        _help(group.help)
        if len(group.path) == 2 and group.path[0] == "effects":
            imgui.same_line()
            imgui.text_colored(GREY, self.time_of(group.label))
        if group.is_list or group.is_absent:
            self._adding(group)
        elif group.is_written and _menu_button():
            self._group_menu(group, is_muted=is_muted)
        if is_open:
            for child in group.children:
                self._row(child)
            imgui.tree_pop()

    def _included_from(self, group: Group) -> str:
        """Saving an edit of it changes that file."""
        written = written_at(self._draft.document.data, group.path) if 0 < len(group.path) <= 2 else None
        file = Path(written.place.file) if isinstance(written, Mapping) else None
        is_own = file in (None, self._draft.base.path, Path(ORIGIN))
        return f" (in {file.name})" if file and not is_own else ""

    def _adding(self, group: Group) -> None:
        if group.plugin_kind and _menu_button("+"):
            for name in sorted(self.types_of(group.plugin_kind)):
                if imgui.menu_item(name)[0]:
                    self._wish("add", group.path, {"type": name})
            imgui.end_popup()
        elif not group.plugin_kind and _last_button("+"):
            self._wish("add" if group.is_list else "set", group.path, {})

    def _group_menu(self, group: Group, *, is_muted: bool) -> None:
        if group.is_item and imgui.menu_item("Mute", selected=is_muted)[0]:
            self.to_mute = group.path
        if group.is_item and imgui.menu_item("Duplicate")[0]:
            copy = settled(written_at(self._draft.document.data, group.path))
            names = {item.get("name") for item in written_at(self._draft.document.data, group.path[:-1])}
            fresh = next(name for k in range(2, 10**6) if (name := f"{group.label}_{k}") not in names)
            is_named = "name" in copy or group.path[:-1] in (("effects",), ("inputs",))
            self._wish("add", group.path[:-1], copy | ({"name": fresh} if is_named else {}))
        if imgui.menu_item("Delete" if group.is_item else "Reset")[0]:
            self._wish("remove", group.path)
        imgui.end_popup()

    def _field(self, field: Field) -> None:
        if field.path in self.pending:
            field = Field(**{**vars(field), "value": self.pending[field.path]})
        imgui.align_text_to_frame_padding()
        imgui.text_colored(WHITE if field.is_written else GREY, field.label)
        _help(field.help)
        is_wide, value = (form := field.form) in ("gradient", "keyframes"), None
        if not is_wide:
            imgui.same_line(
                max(
                    _LABEL_SHARE * imgui.get_window_width(),
                    imgui.get_item_rect_max()[0] - imgui.get_window_pos()[0] + 4,
                )
            )
            imgui.set_next_item_width(-1.3 * imgui.get_frame_height())
            value = self._control(field, form)
        if _menu_button():
            self._field_menu(field, form)
        if is_wide:
            imgui.indent()
            value = getattr(controls, form)(field)
            imgui.unindent()
        if value is not None:
            self._wish("set", field.path, value, is_live=field.is_live)

    def _control(self, field: Field, form: str) -> Any:
        if form == "choice":
            return controls.choice(field.value, field.choices)
        if form == "text" or field.path in self.typed:
            return self._text(field)
        known = constant_of(field.kind, field.value) if field.kind else field.read
        if field.path in self.pending and not field.kind and form != "color":
            known = tuple(map(float, field.value)) if form == "vector" else type(known)(field.value)
        return controls.constant(known, field.limits, is_2d=self._draft.written.space == "2d")

    def _text(self, field: Field) -> Any:
        """A formula, a name, or any YAML. It is tried when Enter is pressed, or the box is left."""
        shown = (
            field.value
            if isinstance(field.value, str)
            else ""
            if field.value is None
            else spelled(field.value)
        )
        changed, text = imgui.input_text_with_hint("##text", "not set", self.typed.get(field.path, shown))
        if changed:
            self.typed[field.path] = text
        if not imgui.is_item_deactivated_after_edit():
            return None
        if not (text := self.typed.get(field.path, shown).strip()):
            self.typed.pop(field.path, None)
            return self._wish("remove", field.path) if field.is_written else None
        return _as_yaml(text)

    def _field_menu(self, field: Field, form: str) -> None:
        if imgui.menu_item("Reset", enabled=field.is_written or field.path in self.typed)[0]:
            self.typed.pop(field.path, None)
            self.errors.pop(field.path, None)
            if field.is_written:
                self._wish("remove", field.path)
        if imgui.menu_item("Formula" if field.kind else "As text")[0]:
            self.typed[field.path] = (
                field.value if isinstance(field.value, str) else spelled(field.value or 0)
            )
        if field.kind:
            now = controls.written(_one_value(field))
            forms = {"Constant": now, "Keyframes": {"keys": [[0, now], [2, now]]}}
            forms |= {"Gradient": {"by": "life", "values": [now, now]}} if field.is_per_point else {}
            for name, value in forms.items():
                if imgui.menu_item(name, selected=name.lower() == form)[0] and name.lower() != form:
                    self._wish("set", field.path, value)
        imgui.end_popup()


def _as_yaml(text: str) -> Any:
    """What YAML cannot read, such as a colour with its #, is taken as it is."""
    problems: list[Problem] = []
    try:
        value = settled(read_yaml(text, ORIGIN, problems, numbered=False))
    except KinesceneError:
        return text
    has_lost_its_end = isinstance(value, str | int | float) and re.match(r"""\s*[^"'\s].*\s#""", text)
    return text if value is None or problems or has_lost_its_end else value


def _one_value(field: Field) -> Any:
    """To start another form from."""
    assert field.kind
    value = field.value.get("values", field.value) if isinstance(field.value, dict) else field.value
    tried = (constant_of(field.kind, each) for each in [value, *(value if isinstance(value, list) else ())])
    now = (
        field.read.at(Tick())
        if isinstance(field.read, Animated)
        else field.kind.value([1.0] * field.kind.size)
    )
    return next((each for each in tried if each is not None), now)


def _help(text: str) -> None:
    if text and imgui.begin_item_tooltip():
        imgui.push_text_wrap_pos(16 * imgui.get_frame_height())
        imgui.text(text.replace("`", ""))
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def _last_button(label: str) -> bool:
    side = imgui.get_frame_height()
    imgui.same_line()
    x, y = imgui.get_cursor_screen_pos()
    imgui.set_cursor_screen_pos((x + imgui.get_content_region_avail()[0] - side, y))
    imgui.push_style_color(imgui.Col.BUTTON, (0.0, 0.0, 0.0, 0.0))
    is_clicked = imgui.button(label, (side, side))
    imgui.pop_style_color()
    return is_clicked


def _menu_button(label: str = "\u2026") -> bool:
    """True while its menu is open, which the caller then fills and ends."""
    if _last_button(label):
        imgui.open_popup("menu")
    is_open = imgui.begin_popup("menu")
    if is_open and imgui.is_key_pressed(imgui.Key.KEY_ESCAPE):
        imgui.close_current_popup()
    return is_open
