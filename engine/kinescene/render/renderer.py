"""Turn a frame's queued drawings into a picture."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.binding import FLAGS, SWITCHES, Picture, Uniforms
from kinescene.data.tick import Tick
from kinescene.params.values import Color
from kinescene.render.camera import Camera, uniforms_of
from kinescene.render.drawings.backdrop import panorama_uniforms
from kinescene.render.frame import Drawing, Frame
from kinescene.render.graph import Planner
from kinescene.render.job import Job, Posts, Scratch
from kinescene.render.lights.table import NO_LIGHTS
from kinescene.render.passes.lighting import light_frame
from kinescene.render.passes.order import passes_of, scene_passes
from kinescene.render.passes.pictures import COMPOSED, DISTANCES, FORMATS, LIGHT, OUTPUT
from kinescene.render.passes.reflections import reflection_plan
from kinescene.render.sorting import needs_sorting
from kinescene.scene.description import Scene

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import Image

_PLANNER = Planner(FORMATS)
_NO_TIME = Tick()
_LIGHTS_SAMPLERS = 5  # The shadows, their tints, the listed lamps, the glows, and what is behind.
_AT_FIRST: Uniforms = {
    "has_lens": FLAGS[False],
    "has_ground": SWITCHES[False],
    "has_layers": SWITCHES[False],
    "light_plan": NO_LIGHTS,
    "moment_drawn": 1.0,
}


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
            **_AT_FIRST,
            "fog": scene.fog.at(tick),
            "shafts": scene.shafts.at(tick),
            **panorama_uniforms(scene.backdrop, tick),
        }
        limits = self.device.limits
        fits = self.size[0] * self.size[1] <= min(limits.storage_bytes // 16, limits.buffer_texels)
        splats = splatting and fits and backend == "compute"
        is_3d, has_panorama = scene.space == "3d", bool(scene.backdrop and scene.backdrop.panorama)
        return Frame(
            self.device,
            backend,
            tick,
            camera,
            uniforms,
            splats,
            sorts_together=is_3d,
            has_reflections=is_3d and scene.reflections,
            spare_samplers=limits.usable_samplers - _LIGHTS_SAMPLERS - 2 * has_panorama,
        )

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
        samples = max(self.device.limits.samples, 1) if scene.antialias and frame.solids else 1
        job = Job(
            frame,
            self._scratch,
            target or self.output.image,
            posts,
            is_transparent=transparent,
            is_negative=self._is_negative,
            samples=samples,
        )
        uniforms = frame.uniforms
        frame.background = (0.0, 0.0, 0.0, 0.0) if transparent else _opaque(scene.background.at(frame.tick))
        frame.has_sky = scene.horizon is not None and not transparent
        frame.has_shafts = bool(
            uniforms["shafts"] and uniforms["fog"] and frame.effort.shaft_steps and scene.space == "3d"
        )
        uniforms.update(
            backdrop=frame.background, has_solids=FLAGS[bool(frame.solids)], dither_shift=frame.sample.dither
        )
        if frame.needs_lights or frame.has_shafts:
            job.lighting = light_frame(scene, frame, self._scratch)
        job.painted = list(posts.behind()) if posts and not transparent else []
        has_behind = not transparent and bool(frame.backdrop or job.painted)
        frame.is_backdrop_flat = bool(frame.backgrounds) or (has_behind and "panorama" not in uniforms)
        uniforms.update(has_behind=SWITCHES[has_behind], reflection_plan=reflection_plan(job))
        for drawing in frame.blended if frame.see_through else ():
            drawing.can_splat = False  # Some are drawn twice, and must come out the same.
        job.blended, job.mirrored = _in_order(job), partial(self._mirrored, frame, samples)
        passes = tuple(passes_of(job, has_behind=has_behind))
        job.run(_PLANNER.plan(passes, (OUTPUT, DISTANCES) if frame.needs_distances else (OUTPUT,)))

    def _mirrored(self, frame: Frame, samples: int, camera: Camera) -> tuple[Picture, Picture]:
        """With no backdrop, which the mirror finds for itself."""
        job = Job(
            frame,
            self._scratch.for_mirrors,
            None,
            None,
            is_transparent=True,
            is_negative=False,
            samples=samples,
        )
        nothing = (0.0, 0.0, 0.0, 0.0)
        uniforms = frame.uniforms | uniforms_of(camera) | {"backdrop": nothing, "has_behind": SWITCHES[False]}
        with frame.changed(
            camera=camera,
            uniforms=uniforms,
            background=nothing,
            has_sky=False,
            has_shafts=False,
            backgrounds=[],
            effort=replace(frame.effort, traces_reflections=False, layers=min(frame.effort.layers, 2)),
        ):
            job.blended = _in_order(job)
            picture = COMPOSED if frame.see_through else LIGHT
            job.run(
                _PLANNER.plan(
                    tuple(scene_passes(job, has_behind=False, must_resolve=True)), (picture, DISTANCES)
                )
            )
        return job.pictures[picture], job.pictures[DISTANCES]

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


def _in_order(job: Job) -> list[Drawing]:
    frame = job.frame
    return (
        job.scratch.sorter.arranged(frame) if frame.sorts_together and needs_sorting(frame) else frame.blended
    )


# These give the very same tuples for the same colours, which passes skip.
@lru_cache(maxsize=8)
def _sky_colors(background: Color, horizon: Color, has_ground: bool) -> Uniforms:
    depths = horizon if has_ground else background
    return {"sky_color": background[:3], "horizon_color": horizon[:3], "depths_color": depths[:3]}


@lru_cache(maxsize=8)
def _opaque(color: Color) -> tuple[float, ...]:
    return *color[:3], 1.0
