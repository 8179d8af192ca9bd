"""Marks in the view, by which an emitter, a force or a collider can be dragged."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from slimgui import imgui

from kinescene.data.arrays import Array
from kinescene.render.camera import Camera
from kinescene.scene.edits import Edit
from kinescene.window.inspector.controls import tidy
from kinescene.window.inspector.fields import Field, Group, constant_of

_PLACES = ("position", "point", "center", "to")
_MOST = 200


class Handle(NamedTuple):
    field: Field
    label: str
    place: Array


def handles_in(tree: Group) -> list[Handle]:
    def own(group: Group, owner: str) -> Iterator[Handle]:
        fields = {child.label: child for child in group.children if isinstance(child, Field)}
        is_framed = any(child.label == "follow" and child.is_written for child in group.children)
        for field in (fields[name] for name in _PLACES if name in fields and not is_framed):
            if field.kind and field.is_live and field.form == "vector":
                yield Handle(field, owner, np.array(constant_of(field.kind, field.value)))

    return [
        handle
        for entries in tree.children
        if isinstance(entries, Group) and entries.is_list
        for entry in entries.children
        if isinstance(entry, Group)
        for group in entry.groups()
        for handle in own(group, entry.label if group is entry else f"{entry.label} {group.label}")
    ][:_MOST]


class Handles:
    """Places on the screen are in the window's units, y up."""

    def __init__(self) -> None:
        self.all: list[Handle] = []
        self.held: tuple[Handle, Array] | None = None  # With the point in its plane at which it was taken.
        self._shown: list[tuple[Handle, Array]] = []
        self._radius = 0.0

    def draw(self, camera: Camera, size: tuple[int, int], em: float) -> None:
        canvas, self._shown, self._radius = imgui.get_background_draw_list(), [], 0.8 * em
        for handle in self.all:
            clip = camera.matrix @ (*handle.place, 1)
            if clip[3] <= 0:
                continue
            x, y = at = (clip[:2] / clip[3] / 2 + 0.5) * size
            self._shown.append((handle, at))
            is_near = np.hypot(*np.subtract(imgui.get_mouse_pos(), (x, size[1] - y))) < self._radius
            canvas.add_circle_filled((x, size[1] - y), 0.45 * em, imgui.get_color_u32((0, 0, 0, 0.7)))
            canvas.add_circle_filled(
                (x, size[1] - y), 0.3 * em, imgui.get_color_u32((1, 1 if is_near else 0.75, 0.35, 1))
            )
            for offset, shade in ((1, 0.0), (0, 1.0)) if is_near else ():
                corner = x + 0.7 * em + offset, size[1] - y - 0.5 * em + offset
                canvas.add_text(corner, imgui.get_color_u32((shade, shade, shade, 1.0)), handle.label)

    def take(self, camera: Camera, size: tuple[int, int], x: float, y: float) -> bool:
        gaps = [float(np.hypot(*(at - (x, y)))) for _, at in self._shown]
        if gaps and min(gaps) < self._radius:
            handle = self._shown[int(np.argmin(gaps))][0]
            self.held = handle, _in_plane(camera, handle.place, x / size[0], y / size[1])
        return self.held is not None

    def dragged(self, camera: Camera, size: tuple[int, int], x: float, y: float) -> Edit:
        """It moves in the plane that faces the camera."""
        assert self.held
        handle, taken_at = self.held
        place = handle.place + _in_plane(camera, handle.place, x / size[0], y / size[1]) - taken_at
        digits = max(int(np.ceil(np.log10(size[1] / camera.height))), 0)  # Enough for a pixel.
        is_flat = (
            isinstance(handle.field.value, list)
            and len(handle.field.value) == 2
            and not round(place[2], digits)
        )
        return Edit(
            "set", handle.field.path, [tidy(round(float(part), digits), 9) for part in place[: 3 - is_flat]]
        )


def _in_plane(camera: Camera, through: Array, x: float, y: float) -> Array:
    origin, direction, _ = camera.ray(x, y)
    return origin + direction * ((through - origin) @ camera.axes[2]) / (direction @ camera.axes[2])
