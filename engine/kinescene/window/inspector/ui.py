"""Dear ImGui in an arcade window: its input, and its drawing."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import arcade
import numpy as np
from arcade.gl import BufferDescription
from pyglet.window import key, mouse
from slimgui import imgui

from kinescene.bundled_files import SHADERS

_FONT, _FONT_SIZE, _USUAL_HEIGHT = ":system:fonts/ttf/Liberation/Liberation_Sans_Regular.ttf", 14, 900
_BUTTONS = {mouse.LEFT: 0, mouse.RIGHT: 1, mouse.MIDDLE: 2}
_ALIASES = {"RETURN": "ENTER", **{way: f"{way}_ARROW" for way in ("LEFT", "RIGHT", "UP", "DOWN")}}
_MODIFIERS = {"CTRL": "CTRL", "SHIFT": "SHIFT", "ALT": "ALT", "COMMAND": "SUPER"}
_SPARE_KEY = imgui.Key.KEY_F24


class Ui:
    """While it is among the window's handlers, it keeps the events that are meant for it."""

    def __init__(self, window: arcade.Window) -> None:
        imgui.set_nanobind_leak_warnings(False)
        self.window, self.context, self.scale = window, imgui.create_context(), 1.0
        imgui.set_current_context(self.context)
        self.io = imgui.get_io()
        self.io.ini_filename = None
        self.io.backend_flags |= (
            imgui.BackendFlags.RENDERER_HAS_TEXTURES | imgui.BackendFlags.RENDERER_HAS_VTX_OFFSET
        )
        self.io.fonts.add_font_from_memory_ttf(arcade.resources.resolve(_FONT).read_bytes(), _FONT_SIZE)
        style = imgui.get_style()
        style.frame_rounding = style.popup_rounding = 3
        style.indent_spacing, style.window_border_size, style.item_spacing = 10, 0, (5, 3)
        self.covers = (0.0, 0.0)  # From left to right, in the window.
        self._is_held = False
        self._modifiers: dict[str, bool] = {}
        self._has_chord = False  # Whether a key has gone down under the present modifiers.
        self._textures: dict[int, Any] = {}
        code = {
            name: "#version 330 core\n" + (SHADERS / f"window/ui.{name}").read_text("utf-8")
            for name in ("vert", "frag")
        }
        self._program = window.ctx.program(vertex_shader=code["vert"], fragment_shader=code["frag"])
        self._buffer = window.ctx.buffer(reserve=imgui.VERTEX_SIZE, usage="stream")
        self._geometry = window.ctx.geometry(
            [BufferDescription(self._buffer, "2f 2f 4f1", ["place", "texel", "tint"])]
        )

    @property
    def em(self) -> float:
        return _FONT_SIZE * self.scale

    def texture(self, size: tuple[int, int], rgba: bytes) -> int:
        texture = self.window.ctx.texture(size, data=rgba)
        self._textures[number := max(self._textures, default=0) + 1] = texture
        return number

    def release(self, number: int) -> None:
        del self._textures[number]

    @contextmanager
    def frame(self, seconds: float) -> Iterator[None]:
        imgui.set_current_context(self.context)
        window, style = self.window, imgui.get_style()
        self.io.display_size, self.io.delta_time = window.size, max(seconds, 1e-4)
        self.io.display_framebuffer_scale = (window.get_pixel_ratio(),) * 2
        if (scale := max(round(4 * window.height / _USUAL_HEIGHT) / 4, 1.0)) != self.scale:
            style.scale_all_sizes(scale / self.scale)
            style.font_scale_main = self.scale = scale
        imgui.new_frame()
        yield
        imgui.render()

    def draw(self) -> None:
        data, ctx = imgui.get_draw_data(), self.window.ctx
        for texture in data.textures or ():
            self._bring_up_to_date(texture)
        self._program["display"], ctx.blend_func = self.window.size, ctx.BLEND_DEFAULT
        with ctx.enabled_only(ctx.BLEND):
            for each in data.commands_lists:
                vertices = _array(each.vtx_buffer_data, each.vtx_buffer_size, f"V{imgui.VERTEX_SIZE}")
                indices = _array(each.idx_buffer_data, each.idx_buffer_size, f"u{imgui.INDEX_SIZE}")
                for command in (command for command in each.commands if command.elem_count):
                    corners = vertices[command.vtx_offset :][
                        indices[command.idx_offset :][: command.elem_count]
                    ]
                    self._buffer.orphan(corners.nbytes)
                    self._buffer.write(corners.tobytes())
                    left, top, right, bottom = command.clip_rect
                    box = left, self.window.height - bottom, max(right - left, 0), max(bottom - top, 0)
                    ctx.screen.scissor = tuple(map(int, box))
                    self._textures[command.tex_ref.get_tex_id()].use(0)
                    self._geometry.render(self._program, mode=ctx.TRIANGLES, vertices=len(corners))
        ctx.screen.scissor = None

    def _bring_up_to_date(self, texture: Any) -> None:
        status = imgui.TextureStatus
        if texture.status == status.WANT_CREATE:
            texture.set_tex_id(self.texture((texture.width, texture.height), texture.get_pixels().tobytes()))
        elif texture.status == status.WANT_UPDATES:
            self._textures[texture.get_tex_id()].write(texture.get_pixels().tobytes())
        elif texture.status == status.WANT_DESTROY and texture.unused_frames > 0:
            self.release(texture.get_tex_id())
            texture.set_tex_id(0)
            texture.set_status(status.DESTROYED)
        if texture.status in (status.WANT_CREATE, status.WANT_UPDATES):
            texture.set_status(status.OK)

    def _takes(self, x: float) -> bool:
        """ImGui's own answer is a frame old, which on a slow machine is long ago."""
        return self.covers[0] <= x < self.covers[1] or imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)

    def on_mouse_motion(self, x: int, y: int, dx: int, dy: int) -> None:
        self.io.add_mouse_pos_event(x, self.window.height - y)

    def on_mouse_drag(self, x: int, y: int, dx: int, dy: int, buttons: int, modifiers: int) -> bool:
        self.on_mouse_motion(x, y, dx, dy)
        return self._is_held

    def on_mouse_press(self, x: int, y: int, button: int, modifiers: int) -> bool:
        self.on_mouse_motion(x, y, 0, 0)
        self._hold(modifiers)
        self.io.add_mouse_button_event(_BUTTONS.get(button, 3), True)
        self._is_held = self._takes(x)
        return self._is_held

    def on_mouse_release(self, x: int, y: int, button: int, modifiers: int) -> None:
        self.io.add_mouse_button_event(_BUTTONS.get(button, 3), False)
        self._is_held = False

    def on_mouse_scroll(self, x: int, y: int, scroll_x: float, scroll_y: float) -> bool:
        self.io.add_mouse_wheel_event(scroll_x, scroll_y)
        return self._takes(x)

    def _key(self, symbol: int, is_down: bool) -> None:
        name = key.symbol_string(symbol)
        if modifier := _MODIFIERS.get(name[1:]):
            self._modify(modifier, is_down)
        elif known := getattr(imgui.Key, f"KEY_{_ALIASES.get(name, name)}", None):
            self.io.add_key_event(known, is_down)
            self._has_chord |= is_down

    def _modify(self, modifier: str, is_down: bool) -> None:
        """ImGui reads a chord at the end of a frame's events, so Ctrl must not come up in the frame of its Z."""
        if self._has_chord and self._modifiers.get(modifier, False) != is_down:
            self._has_chord = False
            for state in (True, False):  # A key's second change, and all after it, wait for the next frame.
                self.io.add_key_event(_SPARE_KEY, state)
        self._modifiers[modifier] = is_down
        self.io.add_key_event(getattr(imgui.Key, f"MOD_{modifier}"), is_down)

    def _hold(self, modifiers: int) -> None:
        """pyglet can drop a release that a press follows closely, which would leave Shift down."""
        for name, theirs in _MODIFIERS.items():
            self._modify(theirs, bool(modifiers & getattr(key, f"MOD_{name}")))

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        self._hold(modifiers)
        is_command = modifiers & (key.MOD_CTRL | key.MOD_COMMAND)
        if is_command and symbol == key.V:
            imgui.set_clipboard_text(self.window.get_clipboard_text())
        # ImGui takes a frame for each key, and letters come as text.
        if is_command or not key.A <= symbol <= key.Z:
            self._key(symbol, True)
        is_busy = self.io.want_text_input or imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        return is_busy and not key.F1 <= symbol <= key.F12

    def on_key_release(self, symbol: int, modifiers: int) -> None:
        self._key(symbol, False)

    def on_text(self, text: str) -> None:
        self.io.add_input_characters_utf8(text)

    def on_deactivate(self) -> None:
        self.io.add_focus_event(False)

    def on_activate(self) -> None:
        self.io.add_focus_event(True)


def _array(address: int, count: int, kind: str) -> Any:
    return np.frombuffer(ctypes.string_at(address, count * np.dtype(kind).itemsize), kind)
