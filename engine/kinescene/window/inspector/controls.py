"""A control for each form of value. Each gives the new value as it would be written, or None if it is untouched."""

from typing import Any

import numpy as np
from slimgui import imgui

from kinescene.data.color import Rgba
from kinescene.data.scalars import as_seconds
from kinescene.params.animated import ValueKind
from kinescene.params.easing import EASINGS
from kinescene.params.keyframes import Keyframes
from kinescene.params.per_point import MAX_STOPS
from kinescene.window.inspector.fields import Field, constant_of

_COLOR_FLAGS = (
    imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.ALPHA_BAR | imgui.ColorEditFlags.NO_LABEL
)
_CURVE_POINTS = 64


def tidy(number: Any, digits: int = 4) -> float:
    short = float(f"{number:.{digits}g}")
    return int(short) if short.is_integer() and abs(short) < 1e9 else short


def written(constant: Any) -> Any:
    if isinstance(constant, Rgba):
        return _hex(constant.srgb())
    return list(map(tidy, constant)) if isinstance(constant, tuple) else tidy(constant)


def _hex(parts: Any) -> str:
    return "#" + "".join(f"{round(min(part, 1) * 255):02x}" for part in parts[: 3 if parts[3] >= 1 else 4])


def constant(value: Any, limits: tuple[float, float], *, is_2d: bool = False) -> Any:
    if isinstance(value, Rgba):
        changed, color = imgui.color_edit4("##", tuple(value.srgb()), _COLOR_FLAGS)  # type: ignore[arg-type]
        return _hex(color) if changed else None
    if isinstance(value, bool):
        changed, is_on = imgui.checkbox("##", value)
        return is_on if changed else None
    if isinstance(value, int):
        low, high = (int(min(max(limit, -(2**30)), 2**30)) for limit in limits)
        changed, whole = imgui.drag_int("##", min(value, 2**30), max(abs(value) / 100, 0.1), low, high)
        return whole if changed else None
    parts = value[: 2 if is_2d else 3] if isinstance(value, tuple) else (value,)
    speed = max(*map(abs, parts), 0.3 if len(parts) == 1 else 1.0) / 150
    drag: Any = (imgui.drag_float, imgui.drag_float2, imgui.drag_float3)[len(parts) - 1]
    changed, new = drag("##", parts if len(parts) > 1 else value, speed, *limits, "%.4g")
    if not changed or len(parts) == 1:
        return tidy(new) if changed else None
    # What was not dragged keeps all its digits.
    return [
        tidy(old, 12) if np.float32(old) == now else tidy(now)
        for old, now in zip(value, [*new, *map(np.float32, value[len(new) :])])
    ]


def choice(value: str, choices: tuple[str, ...]) -> str | None:
    picked = None
    if imgui.begin_combo("##choice", str(value)):
        picked = next(iter([each for each in choices if imgui.selectable(each, each == value)[0]]), None)
        imgui.end_combo()
    return picked


def _part(kind: ValueKind, value: Any, width: float) -> Any:
    """One value of a gradient or of a key."""
    imgui.set_next_item_width(width)
    if (known := constant_of(kind, value)) is not None:
        return constant(known, (kind.low, kind.high))
    changed, text = imgui.input_text("##", str(value), imgui.InputTextFlags.ENTER_RETURNS_TRUE)
    return text if changed else None


def _rows(rows: list[list[Any]], kind: ValueKind, fewest: int, most: int, *, has_easings: bool) -> bool:
    """Edits rows of a place and a value, and perhaps an easing, where they lie. Gives whether any changed."""
    em, before = imgui.get_frame_height(), repr(rows)
    for number, row in enumerate(list(rows)):
        imgui.push_id(number)
        place = as_seconds(row[0]) if has_easings else float(row[0])
        low, high = (
            (as_seconds(rows[k][0]) if has_easings else float(rows[k][0])) + way * 1e-3
            if 0 <= k < len(rows)
            else -way * 1e6
            for k, way in ((number - 1, 1), (number + 1, -1))
        )
        imgui.set_next_item_width(2.4 * em)
        moved, place = imgui.drag_float(
            "##at", place, max(abs(place), 1) / 200, low, high, "%.3g", imgui.SliderFlags.ALWAYS_CLAMP
        )
        row[0] = tidy(place) if moved else row[0]
        imgui.same_line()
        value = _part(kind, row[1], imgui.get_content_region_avail()[0] - (6.2 if has_easings else 2.6) * em)
        row[1] = row[1] if value is None else value
        if has_easings:
            imgui.same_line()
            imgui.set_next_item_width(3.3 * em)
            row[2:] = (
                [easing] if (easing := choice(row[2] if row[2:] else "ease", tuple(EASINGS))) else row[2:]
            )
        imgui.same_line()
        if imgui.button("+", (em, em)) and len(rows) < most:
            is_last = number + 1 == len(rows)
            between = row[1] if is_last else _halfway(kind, row[1], rows[number + 1][1])
            rows.insert(
                number + 1, [tidy(place + 1 if is_last else (place + high + 1e-3) / 2), between, *row[2:]]
            )
        imgui.same_line()
        if imgui.button("\u2212", (em, em)) and len(rows) > fewest:
            del rows[number]
        imgui.pop_id()
    return repr(rows) != before


def _halfway(kind: ValueKind, first: Any, second: Any) -> Any:
    ends = [constant_of(kind, each) for each in (first, second)]
    return first if None in ends else written(kind.value(np.atleast_1d(np.mean(ends, axis=0)).tolist()))


def _preview(kind: ValueKind, samples: list[Any]) -> None:
    size = imgui.get_content_region_avail()[0], imgui.get_frame_height() * (0.8 if kind.color else 2)
    if not kind.color:
        imgui.begin_disabled()  # Its tooltip would number the samples, which mean nothing to the user.
        imgui.plot_lines("##curve", np.array([each[0] for each in samples], np.float32), graph_size=size)
        imgui.end_disabled()
        return
    (left, top), width = imgui.get_cursor_screen_pos(), size[0] / len(samples)
    for k, each in enumerate(samples):
        red, green, blue, _ = Rgba(each).srgb()
        color = imgui.get_color_u32((red, green, blue, 1.0))
        corners = (left + k * width, top), (left + (k + 1) * width + 1, top + size[1])
        imgui.get_window_draw_list().add_rect_filled(*corners, color)
    imgui.dummy(size)


def _samples(kind: ValueKind, keys: dict[str, Any]) -> list[Any]:
    def parts(value: object) -> tuple[float, ...]:
        known = constant_of(kind, value)
        return (0.0,) * kind.size if known is None else known if kind.size > 1 else (known,)

    curve = Keyframes.parse(keys | {"loop": False}, parts)
    return [curve.at(time) for time in np.linspace(curve.times[0], curve.times[-1], _CURVE_POINTS)]


def gradient(field: Field) -> Any:
    assert field.kind
    whole = field.value if isinstance(field.value, dict) else {"values": field.value}
    first, last = map(float, whole.get("range", (0, 1)))
    places = whole.get("at") or [tidy(at) for at in np.linspace(first, last, len(whole["values"]))]
    rows = [[place, value] for place, value in zip(places, whole["values"])]
    _preview(
        field.kind,
        _samples(field.kind, {"keys": [[float(at) - float(places[0]), value] for at, value in rows]}),
    )
    imgui.align_text_to_frame_padding()
    imgui.text("by")
    imgui.same_line()
    imgui.set_next_item_width(-2.6 * imgui.get_frame_height())
    is_retyped, by = imgui.input_text(
        "##by", str(whole.get("by", "life")), imgui.InputTextFlags.ENTER_RETURNS_TRUE
    )
    if not (_rows(rows, field.kind, 2, MAX_STOPS, has_easings=False) or is_retyped):
        return None
    new = whole | {"values": [row[1] for row in rows]} | ({"by": by} if is_retyped else {})
    if [row[0] for row in rows] != places:
        new = {key: value for key, value in new.items() if key != "range"} | {"at": [row[0] for row in rows]}
    return new["values"] if list(new) == ["values"] and isinstance(field.value, list) else new


def keyframes(field: Field) -> Any:
    assert field.kind
    rows = [list(row) for row in field.value["keys"]]
    _preview(field.kind, _samples(field.kind, field.value))
    is_changed = _rows(rows, field.kind, 1, 1024, has_easings=True)
    is_toggled, loops = imgui.checkbox("loop", field.value.get("loop") is True)
    new = field.value | {"keys": rows} | ({"loop": loops} if is_toggled else {})
    return new if is_changed or is_toggled else None
