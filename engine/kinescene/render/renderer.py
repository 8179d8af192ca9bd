"""Turn a frame's queued drawings into a picture: shadows, solids, blended things, post, overlays."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, Picture, Uniforms
from kinescene.data.tick import Tick
from kinescene.render.camera import Camera, uniforms_of
from kinescene.render.frame import Drawing, Frame
from kinescene.render.lighting import SHADOW_MAP_SIDE, light_uniforms
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.objects import BufferTexture, Framebuffer

_PASSES = ((("sky", "present"), "engine/cover.vert"), (("resolve_splats", "finish"), "render/finish.vert"))


class Renderer:
    """Holds the render targets of one size. Any number of scenes can take turns with it."""

    def __init__(self, device: "Device", size: tuple[int, int]) -> None:
        self.device, self.size = device, size
        self.depth = device.image(size, "depth", smooth=False)
        self.output = device.framebuffer(device.image(size, "rgba8"), self.depth)
        self._shaders = {
            name: device.image_shader(name, device.bundled(f"render/{name}.glsl"), vertex)
            for names, vertex in _PASSES
            for name in names
        }
        self._started = self._has_splats = False

    @cached_property
    def _light(self) -> "Framebuffer":
        return self.device.framebuffer(self.device.image(self.size, "rgba16f"), self.depth)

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
        }
        limits = self.device.limits
        fits = self.size[0] * self.size[1] <= min(limits.storage_bytes // 16, limits.buffer_texels)
        return Frame(
            self.device, backend, tick, camera, uniforms, splatting and fits and backend == "compute"
        )

    def finish(
        self, scene: Scene, frame: Frame, post: Callable[[Picture], Picture] | None, *, transparent: bool
    ) -> None:
        """Draw the frame into `output`."""
        self._started = self._has_splats = False
        self._backdrop = (0.0, 0.0, 0.0, 0.0) if transparent else (*scene.background.at(frame.tick)[:3], 1.0)
        frame.uniforms.update(backdrop=self._backdrop, has_solids=FLAGS[bool(frame.solids)])
        if frame.needs_lights:
            frame.uniforms.update(light_uniforms(scene, frame.tick, frame.camera, frame.pose_of))
            self._draw_shadows(frame)
        has_sky = scene.horizon is not None and not transparent
        if frame.solids or frame.backgrounds or has_sky:
            self._draw_solids(frame, has_sky, antialias=scene.antialias and bool(frame.solids))
        self._draw_blended(frame)
        picture: Picture | None = self._light.image if self._started else None
        if post:
            self._resolve_splats(frame)
            picture = post(self._light.image)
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

    def _draw_solids(self, frame: Frame, has_sky: bool, *, antialias: bool) -> None:
        light = self._light
        target = self._multisampled if antialias and self.device.limits.samples > 1 else light
        target.clear(self._backdrop, depth=True)
        if has_sky:
            self._shaders["sky"].use({}, frame.tick, frame.uniforms)
            self.device.cover()
        if frame.backgrounds:
            self.device.set_mode(blend=True)
            _run(frame.backgrounds, "color")
        self.device.set_mode(depth="write")
        _run(frame.solids, "color")
        if target is not light:
            target.resolve_to(light, depth=True)
        self._started = True

    def _draw_blended(self, frame: Frame) -> None:
        for drawing in frame.blended:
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
            if not self._started:
                self._light.clear(self._backdrop)
                self._started = True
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
        }
        self.output.bind()
        self._shaders["finish"].use(values, frame.tick, frame.uniforms)
        self.device.cover()

    def present(
        self, framebuffer: int, viewport: Iterable[int], *, opacity: float = 1.0, wipe: float = 1.0
    ) -> None:
        """Lay `output` over a framebuffer; `wipe` shows only that share of it, from the left."""
        self.device.bind_output(framebuffer, tuple(viewport))
        self._shaders["present"].use({"picture": self.output.image, "opacity": opacity, "wipe": wipe}, Tick())
        self.device.cover(blend=True)

    def pixels(self) -> Array:
        """`output` as RGBA bytes, top row first, with straight alpha."""
        with self.device.in_use():
            pixels = self.output.image.download()[::-1]
            self.device.check()
        if pixels[..., 3].min() < 255:
            pixels[..., :3] = np.minimum(pixels[..., :3] * (255 / np.maximum(pixels[..., 3:], 1)) + 0.5, 255)
        return np.ascontiguousarray(pixels)


def _run(drawings: Iterable[Drawing], pass_name: str) -> None:
    for drawing in drawings:
        try:
            drawing.run(pass_name)
        except Exception as error:  # Whose fault it is, and whether the show goes on, is the owner's call.
            drawing.on_error(error)
