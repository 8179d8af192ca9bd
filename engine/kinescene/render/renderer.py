"""Turn a frame's queued drawings into a picture."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, SWITCHES, Uniforms
from kinescene.data.tick import Tick
from kinescene.params.values import Color
from kinescene.render.camera import Camera, uniforms_of
from kinescene.render.drawings.backdrop import panorama_uniforms
from kinescene.render.frame import Frame
from kinescene.render.graph import Planner
from kinescene.render.job import Job, Posts, Scratch
from kinescene.render.lighting import light_uniforms
from kinescene.render.passes.order import passes_of
from kinescene.render.passes.pictures import DISTANCES, FORMATS, OUTPUT
from kinescene.render.passes.shadows import casters
from kinescene.render.sorting import needs_sorting
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Image

_PLANNER = Planner(FORMATS)
_NO_TIME = Tick()


class Renderer:
    """Holds the scratch memory for pictures of one size. Any number of scenes can take turns with it."""

    def __init__(self, device: "Device", size: tuple[int, int], *, is_negative: bool = False) -> None:
        """A negative's `output` keeps all the light, for an `Exposure` to take."""
        self.device, self.size, self._is_negative = device, size, is_negative
        self._scratch = Scratch(device, size)
        self.output = self._scratch.framebuffer(
            device.image(size, "rgba16f" if is_negative else "rgba8"), None
        )

    def begin(self, scene: Scene, tick: Tick, camera: Camera, backend: str, *, splatting: bool) -> Frame:
        self.device.begin_epoch()
        background = scene.background.at(tick)
        uniforms: Uniforms = {
            **uniforms_of(camera),
            **_sky_colors(
                background, scene.horizon.at(tick) if scene.horizon else background, bool(scene.ground)
            ),
            "fog": scene.fog.at(tick),
            "has_lens": FLAGS[False],
            "moment_drawn": 1.0,
            **panorama_uniforms(scene.backdrop, tick),
        }
        limits = self.device.limits
        fits = self.size[0] * self.size[1] <= min(limits.storage_bytes // 16, limits.buffer_texels)
        splats = splatting and fits and backend == "compute"
        return Frame(self.device, backend, tick, camera, uniforms, splats, sorts_together=scene.space == "3d")

    def finish(
        self,
        scene: Scene,
        frame: Frame,
        posts: Posts | None,
        *,
        transparent: bool,
        target: "Image | None" = None,
    ) -> None:
        """Draw the frame into a `target` of this size, by default `output`."""
        output = target or self.output.image
        job = Job(
            frame, self._scratch, output, posts, is_transparent=transparent, is_negative=self._is_negative
        )
        uniforms = frame.uniforms
        frame.background = (0.0, 0.0, 0.0, 0.0) if transparent else _opaque(scene.background.at(frame.tick))
        frame.has_sky = scene.horizon is not None and not transparent
        uniforms.update(backdrop=frame.background, has_solids=FLAGS[bool(frame.solids)])
        if frame.needs_lights:
            uniforms.update(light_uniforms(scene, frame.tick, frame.camera, frame.pose_of))
            uniforms["has_shadows"] = FLAGS["shadow_matrix" in uniforms and bool(casters(frame))]
        job.painted = list(posts.behind()) if posts and not transparent else []
        has_behind = not transparent and bool(frame.backdrop or job.painted)
        uniforms["has_behind"] = SWITCHES[has_behind]
        job.blended = (
            self._scratch.sorter.arranged(frame)
            if frame.sorts_together and needs_sorting(frame)
            else frame.blended
        )
        passes = passes_of(
            job,
            has_shadows=uniforms.get("has_shadows") is FLAGS[True],
            has_behind=has_behind,
            antialias=scene.antialias and self.device.limits.samples > 1,
        )
        job.run(_PLANNER.plan(tuple(passes), (OUTPUT, DISTANCES) if frame.needs_distances else (OUTPUT,)))

    def present(
        self, framebuffer: int, viewport: Iterable[int], *, opacity: float = 1.0, wipe: float = 1.0
    ) -> None:
        """Lay `output` over a framebuffer; `wipe` shows only that share of it, from the left."""
        self.device.bind_output(framebuffer, area := tuple(viewport))
        values: Uniforms = {"picture": self.output.image, "opacity": opacity, "wipe": wipe}
        self._scratch.shader("frame/present").use(
            values | {"is_enlarged": FLAGS[area[2:] != self.size]}, _NO_TIME
        )
        self.device.cover(blend=True)

    def pixels(self) -> Array:
        """`output` as RGBA bytes, top row first, with straight alpha."""
        with self.device.in_use():
            pixels = self.output.image.download()[::-1]
            self.device.check()
        if pixels[..., 3].min() < 255:
            pixels[..., :3] = np.minimum(pixels[..., :3] * (255 / np.maximum(pixels[..., 3:], 1)) + 0.5, 255)
        return np.ascontiguousarray(pixels)


# These give the very same tuples for the same colours, which passes skip.
@lru_cache(maxsize=8)
def _sky_colors(background: Color, horizon: Color, has_ground: bool) -> Uniforms:
    depths = horizon if has_ground else background
    return {"sky_color": background[:3], "horizon_color": horizon[:3], "depths_color": depths[:3]}


@lru_cache(maxsize=8)
def _opaque(color: Color) -> tuple[float, ...]:
    return *color[:3], 1.0
