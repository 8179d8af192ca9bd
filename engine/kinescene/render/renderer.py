"""Turn a frame's queued drawings into a picture: shadows, solids, blended things, post, overlays."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Protocol

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, SWITCHES, Picture, Uniforms
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera, uniforms_of
from kinescene.render.drawings.backdrop import panorama_uniforms
from kinescene.render.frame import Drawing, Frame, guarded
from kinescene.render.lighting import SHADOW_MAP_SIDE, light_uniforms
from kinescene.render.sorting import Sorter
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import BufferTexture, Framebuffer

_NOTHING_THERE = 1e30  # As in shaders/lib/depth.glsl.
_PASSES = (
    (("backdrop/sky", "frame/present", "flat/picture", "frame/distances", "frame/haze"), "engine/cover.vert"),
    (("sprites/resolve_splats", "frame/finish"), "render/frame/finish.vert"),
)


class Posts(Protocol):
    """A scene's post steps, at each of the three moments that they have."""

    def behind(self) -> Iterable[Picture]: ...
    def on_solids(self, picture: Picture) -> Picture: ...
    def on_all(self, picture: Picture) -> Picture: ...


class Renderer:
    """Holds the render targets of one size. Any number of scenes can take turns with it."""

    def __init__(self, device: "Device", size: tuple[int, int], *, is_negative: bool = False) -> None:
        """A negative's `output` keeps all the light, for an `Exposure` to take."""
        self.device, self.size, self._is_negative = device, size, is_negative
        self.depth = device.image(size, "depth", smooth=False)
        self.output = device.framebuffer(
            device.image(size, "rgba16f" if is_negative else "rgba8"), self.depth
        )
        self._shaders = {
            name.partition("/")[2]: device.image_shader(name, device.bundled(f"render/{name}.glsl"), vertex)
            for names, vertex in _PASSES
            for name in names
        }
        self._started = self._has_splats = self._depth_is_due = False

    @cached_property
    def _light(self) -> "Framebuffer":
        return self.device.framebuffer(self.device.image(self.size, "rgba16f"), self.depth)

    @cached_property
    def _spare(self) -> "Framebuffer":
        """For what lies behind the solids, and then for the picture as haze has bent it."""
        return self.device.framebuffer(self.device.image(self.size, "rgba16f"))

    @cached_property
    def _bends(self) -> "Framebuffer":
        return self.device.framebuffer(self.device.image(self.size, "rgba16f"), self.depth)

    @cached_property
    def _distances(self) -> "Framebuffer":
        return self.device.framebuffer(self.device.image(self.size, "r32f", smooth=False))

    @cached_property
    def _sorter(self) -> Sorter:
        return Sorter(self.device)

    @cached_property
    def _multisampled(self) -> "Framebuffer":
        color, depth = (
            self.device.image(self.size, t, samples=self.device.limits.samples) for t in ("rgba16f", "depth")
        )
        return self.device.framebuffer(color, depth)

    @cached_property
    def _shadows(self) -> "Framebuffer":
        depth = self.device.image((SHADOW_MAP_SIDE, SHADOW_MAP_SIDE), "depth")
        depth.compare_depth()
        return self.device.framebuffer(None, depth)

    @cached_property
    def _splats(self) -> "BufferTexture":
        return self.device.buffer_texture(self.size[0] * self.size[1], "RGBA32UI")

    def begin(self, scene: Scene, tick: Tick, camera: Camera, backend: str, *, splatting: bool) -> Frame:
        background = scene.background.at(tick)
        horizon = scene.horizon.at(tick) if scene.horizon else background
        uniforms: Uniforms = uniforms_of(camera) | {
            "sky_color": background[:3],
            "horizon_color": horizon[:3],
            "depths_color": (horizon if scene.ground else background)[:3],
            "fog": scene.fog.at(tick),
            "has_lens": FLAGS[False],
            "moment_drawn": 1.0,
            **panorama_uniforms(scene.backdrop, tick),
        }
        limits = self.device.limits
        fits = self.size[0] * self.size[1] <= min(limits.storage_bytes // 16, limits.buffer_texels)
        return Frame(
            self.device, backend, tick, camera, uniforms, splatting and fits and backend == "compute"
        )

    def finish(self, scene: Scene, frame: Frame, posts: Posts | None, *, transparent: bool) -> None:
        """Draw the frame into `output`."""
        self._started = self._has_splats = self._depth_is_due = False
        self._backdrop = (0.0, 0.0, 0.0, 0.0) if transparent else (*scene.background.at(frame.tick)[:3], 1.0)
        frame.uniforms.update(backdrop=self._backdrop, has_solids=FLAGS[bool(frame.solids)])
        if frame.needs_lights:
            frame.uniforms.update(light_uniforms(scene, frame.tick, frame.camera, frame.pose_of))
            self._draw_shadows(frame)
        has_sky = scene.horizon is not None and not transparent
        has_behind = not transparent and self._draw_behind(
            frame, has_sky, list(posts.behind()) if posts else []
        )
        frame.uniforms["has_behind"] = SWITCHES[has_behind]
        if frame.solids or frame.backgrounds or has_sky or has_behind:
            self._draw_solids(frame, has_sky, has_behind, antialias=scene.antialias and bool(frame.solids))
        if frame.liquids or frame.blended or frame.hazes or frame.overlays:
            self._resolve_depth()
        frame.distances = partial(self._solid_distances, frame)
        if posts:
            self._start()
            if (changed := posts.on_solids(self._light.image)) is not self._light.image:
                self._copy(changed, self._light)
        self._draw_liquids(frame)
        self._draw_blended(frame, sorts=scene.space == "3d")
        picture: Picture | None = self._light.image if self._started else None
        if posts or frame.hazes:
            self._resolve_splats(frame)
            picture = self._through_haze(frame) if frame.hazes else self._light.image
            picture = posts.on_all(picture) if posts else picture
        frame.distances = None
        self._encode(frame, picture, transparent)
        if frame.overlays and not frame.solids:
            self.output.clear(depth=True)
        for drawing in frame.overlays:
            self.device.set_mode(blend=bool(drawing.blend), depth="off" if drawing.blend else "test")
            _run([drawing], "color")

    def _draw_shadows(self, frame: Frame) -> None:
        casters = [drawing for drawing in frame.solids + frame.blended if drawing.casts_shadow]
        has_shadows = bool(casters) and "shadow_matrix" in frame.uniforms
        frame.uniforms["has_shadows"] = FLAGS[has_shadows]
        if has_shadows:
            self._shadows.clear(depth=True)
            self.device.set_mode(depth="write")
            _run(casters, "shadow")
            frame.uniforms["shadow_map"] = self._shadows.depth

    def _start(self) -> None:
        if not self._started:
            self._light.clear(self._backdrop)
            self._started = True

    def _copy(self, picture: Picture, target: "Framebuffer", *, blend: bool = False) -> None:
        target.bind()
        self._shaders["picture"].use({"picture": picture}, Tick())
        self.device.cover(blend=blend)

    def _draw_sky(self, frame: Frame) -> None:
        self._shaders["sky"].use({}, frame.tick, frame.uniforms)
        self.device.cover()

    def _draw_behind(self, frame: Frame, has_sky: bool, painted: list[Picture]) -> bool:
        """Into a picture of its own, which solids fade to. False if there is no more to it than the sky."""
        if not (frame.backdrop or painted):
            return False
        self._spare.clear(self._backdrop)
        if has_sky:
            self._draw_sky(frame)
        _run([frame.backdrop] if frame.backdrop else [], "color")
        for picture in painted:
            self._copy(picture, self._spare, blend=True)
        frame.uniforms["behind_picture"] = self._spare.image
        return True

    def _solid_distances(self, frame: Frame) -> Picture:
        if "solid_distances" not in frame.uniforms:
            frame.uniforms["solid_distances"] = self._distances.image
            self._resolve_depth()
            self._distances.clear((_NOTHING_THERE,) * 4)
            if frame.solids:
                self._shaders["distances"].use({"depth": self.depth}, frame.tick, frame.uniforms)
                self.device.cover()
        return self._distances.image

    def _through_haze(self, frame: Frame) -> Picture:
        _prepare(frame.hazes)
        self._bends.clear((0.0, 0.0, 0.0, 0.0))
        self.device.set_mode(blend=True, depth="test" if frame.solids else "off")
        _run(frame.hazes, "color")
        self._spare.bind()
        self._shaders["haze"].use({"picture": self._light.image, "bends": self._bends.image}, frame.tick)
        self.device.cover()
        return self._spare.image

    def _draw_solids(self, frame: Frame, has_sky: bool, has_behind: bool, *, antialias: bool) -> None:
        light = self._light
        target = self._multisampled if antialias and self.device.limits.samples > 1 else light
        target.clear(self._backdrop, depth=True)
        if has_behind:
            self._copy(self._spare.image, target)
        elif has_sky and (rows := frame.rows_of_ground) < self.size[1]:
            with self.device.scissored((0, rows, self.size[0], self.size[1] - rows) if rows else None):
                self._draw_sky(frame)
        if frame.backgrounds:
            self.device.set_mode(blend=True)
            _run(frame.backgrounds, "color")
        self.device.set_mode(depth="write")
        _run(frame.solids, "color")
        if target is not light:
            self._depth_is_due = True
            target.resolve_to(light)
        self._started = True

    def _resolve_depth(self) -> None:
        """Only once something needs it, as a frame of solids alone does not."""
        if self._depth_is_due:
            self._depth_is_due = False
            self._multisampled.resolve_to(self._light, depth=True)

    def _draw_liquids(self, frame: Frame) -> None:
        for drawing in frame.liquids:
            self._solid_distances(frame)
            frame.uniforms["solid_picture"] = self._light.image
            _prepare([drawing])
            self._light.bind()
            _run([drawing], "color")
            del frame.uniforms["solid_distances"]  # It has written depths of its own.

    def _draw_blended(self, frame: Frame, *, sorts: bool) -> None:
        if frame.needs_distances:
            self._solid_distances(frame)
        sorts = sorts and sum(bool(each.sortable) or each.distance is not None for each in frame.blended) > 1
        drawings = self._sorter.arranged(frame) if sorts else frame.blended
        _prepare(drawings)
        for drawing in drawings:
            if drawing.can_splat:
                if not self._has_splats:
                    self._splats.buffer.clear()
                    self._has_splats = True
                self._splats.buffer.bind_storage(0)
                frame.uniforms["solid_depth"] = self.depth
                _run([drawing], "splat")
                continue
            if drawing.blend == "alpha" and self._has_splats:  # It must cover what came before it.
                self._resolve_splats(frame)
            self._start()
            self._light.bind()
            self.device.set_mode(blend=True, depth="test" if frame.solids else "off")
            _run([drawing], "color")

    def _resolve_splats(self, frame: Frame) -> None:
        if self._has_splats:
            base = (0.0, 0.0, 0.0, 0.0) if self._started else self._backdrop
            self._light.bind()
            self._shaders["resolve_splats"].use(
                {"splats": self._splats, "backdrop": base}, frame.tick, frame.uniforms
            )
            self.device.cover(blend=self._started)
        elif not self._started:
            self._light.clear(self._backdrop)
        self._started, self._has_splats = True, False

    def _encode(self, frame: Frame, picture: Picture | None, transparent: bool) -> None:
        """Splats that nothing else needed are resolved here, which saves a pass over the frame."""
        values: Uniforms = {
            "picture": picture,
            "splats": self._splats if self._has_splats else None,
            "has_picture": FLAGS[picture is not None],
            "has_splats": FLAGS[self._has_splats],
            "transparent": FLAGS[transparent],
            "is_negative": FLAGS[self._is_negative],
        }
        self.output.bind()
        self._shaders["finish"].use(values, frame.tick, frame.uniforms)
        self.device.cover()

    def present(
        self, framebuffer: int, viewport: Iterable[int], *, opacity: float = 1.0, wipe: float = 1.0
    ) -> None:
        """Lay `output` over a framebuffer; `wipe` shows only that share of it, from the left."""
        self.device.bind_output(framebuffer, area := tuple(viewport))
        values: Uniforms = {"picture": self.output.image, "opacity": opacity, "wipe": wipe}
        self._shaders["present"].use(values | {"is_enlarged": FLAGS[area[2:] != self.size]}, Tick())
        self.device.cover(blend=True)

    def pixels(self) -> Array:
        """`output` as RGBA bytes, top row first, with straight alpha."""
        with self.device.in_use():
            pixels = self.output.image.download()[::-1]
            self.device.check()
        if pixels[..., 3].min() < 255:
            pixels[..., :3] = np.minimum(pixels[..., :3] * (255 / np.maximum(pixels[..., 3:], 1)) + 0.5, 255)
        return np.ascontiguousarray(pixels)


def _prepare(drawings: Iterable[Drawing]) -> None:
    for drawing in drawings:
        if drawing.prepare:
            guarded(drawing, drawing.prepare)


def _run(drawings: Iterable[Drawing], pass_name: str) -> None:
    for drawing in drawings:
        guarded(drawing, drawing.run, pass_name)
