"""A 2D scene among a game's sprites."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.event import as_triple, checked_event
from kinescene.embed.sprites import FollowedSprite, SpriteColliders
from kinescene.errors import UsageError, quoted, suggest
from kinescene.gpu.context import current_device, device_to_draw_on
from kinescene.plugin.pointer import aim
from kinescene.render.callers_view import checked_matrices
from kinescene.render.camera import Camera
from kinescene.render.renderer import Renderer
from kinescene.runtime.effect_handle import EffectHandle
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.loading.rehearsal import rehearse
from kinescene.runtime.playback import Playback, controls_of, simulation_of
from kinescene.runtime.queries import Among, Hit, Overlap, converting
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.units import Units
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import written_data

if TYPE_CHECKING:
    from kinescene.gpu.device import Device

Found = TypeVar("Found", Hit, Overlap)
# Layers are drawn one after another, so those of one size share their render targets.
_renderers: "WeakValueDictionary[tuple[Device, tuple[int, int]], Renderer]" = WeakValueDictionary()


class Layer:
    """It takes and gives places and velocities in the game's pixels. The scene's file stays in metres."""

    def __init__(self, scene: Playback, pixels_per_meter: float = 50) -> None:
        if not isinstance(scene, Playback):
            raise UsageError(f"a Layer takes a scene from kinescene.load, not a {type(scene).__name__}")
        if not isinstance(pixels_per_meter, Real) or not 0 < pixels_per_meter < math.inf:
            raise UsageError(f"pixels_per_meter must be a number above 0, not {quoted(pixels_per_meter)}")
        self.scene: Playback = scene
        self._controls: Controls = controls_of(scene)
        self._simulation: Simulation = simulation_of(scene)
        if self._simulation.scene.space != "2d":
            raise self._simulation.scene.error("space", "a Layer needs a scene with `space: 2d`")
        self._scale: float = float(pixels_per_meter)
        self._units: Units = Units(self._scale, self._sprite_named)
        self._viewer: Viewer = Viewer(self._simulation, transparent=True)
        self._renderer: Renderer | None = None
        self._view: tuple[Camera, Sequence[int]] | None = None  # As last drawn.
        self._followed: dict[str, FollowedSprite] = {}
        self._colliders: list[SpriteColliders] = []

    def fire(
        self,
        event: str,
        position: Any = None,
        *,
        velocity: Any = None,
        direction: Any = None,
        color: Any = None,
        scale: float = 1.0,
    ) -> None:
        """As `Playback.fire`. `velocity` is in pixels a second."""
        position = None if position is None else self._in_metres(position, "position")
        velocity = None if velocity is None else self._in_metres(velocity, "velocity")
        simulation = self._simulation
        simulation.fire(checked_event(event, simulation.time, position, velocity, direction, color, scale))

    def _sprite_named(self, name: str) -> Any:
        """The latest list comes first, as it may have taken the name of one that was removed."""
        found = (each.sprite_named(name) for each in reversed(self._colliders))
        return next((sprite for sprite in found if sprite is not None), None)

    def _in_metres(self, vector: Any, what: str) -> tuple[float, float, float]:
        x, y, _ = as_triple(vector, what)
        return x / self._scale, y / self._scale, 0.0

    def set(self, key: str, value: Any, *, jump: bool = False) -> None:
        """As `Playback.set`, with numbers in pixels for a place or a `velocity`."""
        self._controls.editor.set(key, self._units.written(key, value), bool(jump))

    def get(self, key: str) -> Any:
        return self._units.given(key, self.scene.get(key))

    def read(self, channel: str) -> Array:
        """As `Playback.read`, with places and velocities as x and y in pixels. It waits for the GPU."""
        rows, name = self.scene.read(channel), channel.rpartition(".")[2]
        return (
            rows[:, :2] * self._scale
            if name in ("position", "velocity", "center", "center_velocity")
            else rows
        )

    def cast_ray(
        self,
        origin: Any,
        direction: Any,
        reach: float = math.inf,
        *,
        among: Among = None,
        then: Callable[[Hit | None], object] | None = None,
    ) -> Hit | None:
        """As `Playback.cast_ray`, in pixels. `among="sprites"` is all that `add_colliders` was given."""

        def in_pixels(hit: Hit | None) -> Hit | None:
            return hit and self._with_sprite(self._units.outward(hit))

        self._catch_up()
        origin, reach = self._in_metres(origin, "origin"), self._units.inward(reach)
        later = converting(in_pixels, then)
        return in_pixels(self.scene.cast_ray(origin, direction, reach, among=among, then=later))

    def overlaps(
        self,
        position: Any,
        radius: float = 0.0,
        *,
        size: Any = None,
        rotation: Any = 0.0,
        among: Among = None,
        then: Callable[[list[Overlap]], object] | None = None,
    ) -> list[Overlap]:
        """As `Playback.overlaps`, in pixels."""

        def with_sprites(found: list[Overlap]) -> list[Overlap]:
            return list(map(self._with_sprite, found))

        self._catch_up()
        place, (radius, size) = self._in_metres(position, "position"), map(self._units.inward, (radius, size))
        later = converting(with_sprites, then)
        return with_sprites(
            self.scene.overlaps(place, radius, size=size, rotation=rotation, among=among, then=later)
        )

    def _catch_up(self) -> None:
        """Find where the sprites now are, as `update` skips that while the layer is idle."""
        for colliders in self._colliders:
            if colliders.is_behind:
                colliders.update()

    def _with_sprite(self, found: Found) -> Found:
        sprite = self._sprite_named(found.target)
        return found if sprite is None else type(found)(sprite, *found[1:])

    def effect(self, name: str) -> EffectHandle:
        """As `Playback.effect`, in pixels."""
        return EffectHandle(self._controls, name, self._units)

    def follow(self, name: str, sprite: Any) -> None:
        """Make an anchor go where a sprite does and turn with it. None lets go.

        `name` may instead be that of a force, a collider or an effect with one emitter, or a key such as
        `sparks.emitters.smoke`. That is then given an anchor of its own to follow.
        """
        if sprite is not None and not hasattr(sprite, "position"):
            raise UsageError(
                f"follow takes a sprite, or anything with a position, not a {type(sprite).__name__}"
            )
        anchor = self._anchor_for(name)
        self._followed.pop(anchor, None)
        if sprite is not None:
            self._followed[anchor] = FollowedSprite(self._controls, anchor, sprite, self._scale)

    def _anchor_for(self, name: str) -> str:
        scene, anchor = self._simulation.scene, f"sprite for {name}".replace(".", " ")
        anchors = [each.name for each in scene.anchors]
        if name in anchors or anchor in anchors:
            return name if name in anchors else anchor
        entries = {
            each.name: each for group in (scene.colliders, scene.forces, scene.effects) for each in group
        }
        own_anchors = [each for each in anchors if not each.startswith("sprite for ")]
        if name not in entries and "." not in name:
            raise UsageError(f"nothing is named {quoted(name)}{suggest(name, [*own_anchors, *entries])}")
        keys = [name]
        if (entry := entries.get(name)) and not hasattr(entry, "follow"):
            if not hasattr(entry, "emitter"):
                raise UsageError(
                    f"{quoted(name)} cannot follow as a whole; name a part, as in '{name}.pins.0'"
                )
            emitters = enumerate(getattr(entry, "emitters", ()))
            keys = [f"{name}.emitters.{k}" for k, each in emitters if not each.parent] or [f"{name}.emitter"]
        written: Any = written_data(scene)
        changes = {"anchors": [*(written.get("anchors") or ()), {"name": anchor}]}
        self._controls.editor.set_all(
            changes | {f"{key}.follow": anchor for key in keys}, f"follow({name!r})"
        )
        return anchor

    def add_colliders(
        self,
        sprites: Iterable[Any],
        *,
        moving: bool = True,
        friction: float = 0.5,
        bounce: float = 0.0,
        kills: bool = False,
        affects: str | Sequence[str] | None = None,
        room: int = 0,
    ) -> SpriteColliders:
        """Make the hit boxes of a `SpriteList` solid, as sprites come, move and go.

        With `moving=False`, as for a tile map's walls, only their coming and going is watched. `room` sets slots
        aside for a list that will grow.
        """
        if (
            not isinstance(sprites, Iterable)
            or iter(sprites) is sprites
            or not all(hasattr(s, "hit_box") for s in sprites)
        ):
            raise UsageError("add_colliders takes a SpriteList, such as tile_map.sprite_lists['Walls']")
        if not (isinstance(friction, Real) and isinstance(bounce, Real) and isinstance(room, int)):
            raise UsageError(
                "add_colliders takes numbers for friction and bounce, and a whole number for room"
            )
        surface = {
            "name": "sprites",
            "friction": friction,
            "bounce": bounce,
            "kills": kills,
            "affects": affects,
        }
        self._colliders.append(SpriteColliders(self._controls, sprites, self._scale, surface, moving, room))
        return self._colliders[-1]

    def warm_up(self) -> None:
        """As `Playback.warm_up`. Call it once the colliders and listeners are in place."""
        for colliders in self._colliders:
            colliders.update()
        rehearse(self._controls, lambda: self._draw(is_shown=False), with_walls=True)
        self._viewer.forget()

    def update(self, seconds: float) -> None:
        """Call it from `on_update`, after the sprites have moved."""
        simulation = self._simulation
        for followed in self._followed.values():
            followed.update()
        is_idle = not simulation.shared.waiting and all(
            each.is_finished() for each in simulation.running.effects
        )
        for colliders in self._colliders:
            colliders.update(skip=is_idle)
        if self._view and (simulation.shared.signals.reads_mouse or simulation.uses_pointer):
            self._aim_pointer(seconds, *self._view)
        self.scene.update(seconds)

    def _aim_pointer(self, seconds: float, camera: Camera, viewport: Sequence[int]) -> None:
        window = current_device().window
        if mouse := getattr(window, "mouse", None):
            x, y = (part * window.get_pixel_ratio() for part in (mouse.x, mouse.y))
            place = (x - viewport[0]) / viewport[2], (y - viewport[1]) / viewport[3]
            aim(self._simulation.shared.pointer, camera, place, bool(mouse[1]), seconds)

    def draw(self, *, view: Any = None, projection: Any = None) -> None:
        """Over what is already drawn, through the active camera of an arcade or pyglet window.

        Any other game gives `view` and `projection`, as for `Playback.draw`. Without them, its pixels are the
        viewport's, from the bottom left.
        """
        matrices = None if view is None and projection is None else checked_matrices(view, projection)
        self._draw(None if matrices is None else matrices[1] @ matrices[0], is_shown=True)

    def _draw(self, to_clip: Array | None = None, *, is_shown: bool) -> None:
        device = device_to_draw_on(self._simulation.device)
        framebuffer, viewport, scissor, _ = device.current_output()
        size = (viewport[2], viewport[3])
        if min(size) < 1:
            return
        if self._renderer is None or (self._renderer.device, self._renderer.size) != (device, size):
            self._renderer = _renderers[device, size] = _renderers.get((device, size)) or Renderer(
                device, size
            )
        to_clip = _active_matrix(device.window, size) if to_clip is None else to_clip
        self._view = _camera_of(to_clip, self._scale, size), viewport
        with device.in_use():
            if self._viewer.draw(self._renderer, self._view[0]):
                with device.scissored(scissor if is_shown else (0, 0, 0, 0)):
                    self._renderer.present(framebuffer, viewport)


def _active_matrix(window: Any, size: tuple[int, int]) -> Array:
    """From the game's pixels to clip space, as the window's sprites are drawn."""
    if window is None:
        return np.array([[2 / size[0], 0, 0, -1], [0, 2 / size[1], 0, -1], [0, 0, 1, 0], [0, 0, 0, 1]])
    return (np.reshape(window.view, (4, 4)) @ np.reshape(window.projection, (4, 4))).T


def _camera_of(to_clip: Array, pixels_per_meter: float, size: tuple[int, int]) -> Camera:
    """Any flat camera will do."""
    (a, c, _, x), (b, d, _, y) = to_clip[:2].tolist()
    if not (area := (a * d - b * c) * pixels_per_meter):
        raise UsageError("the active camera shows nothing; a Layer needs a flat one, such as Camera2D")
    right, up = (d / area, -b / area), (-c / area, a / area)  # Half the view each, in metres.
    width, height = math.hypot(*right), math.hypot(*up)
    target = [-x * right[0] - y * up[0], -x * right[1] - y * up[1], 0.0]
    axes = [[right[0] / width, right[1] / width, 0], [up[0] / height, up[1] / height, 0], [0, 0, 1]]
    return Camera(
        np.array(target),
        np.array(axes),
        4 * height,
        2 * height,
        False,
        size,
        width * size[1] / (height * size[0]),
    )
