"""One frame on its way through its passes, and the scratch memory that they draw in."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, cast

from kinescene.data.binding import Picture, Uniforms
from kinescene.data.table import Table
from kinescene.render.camera import Camera
from kinescene.render.defines import defines
from kinescene.render.frame import Drawing, Frame
from kinescene.render.graph import Format, Plan, RenderPass
from kinescene.render.lights.table import Lighting
from kinescene.render.sorting import Sorter

if TYPE_CHECKING:
    from kinescene.gpu.device import Device
    from kinescene.gpu.driver.objects import BufferTexture, Framebuffer, Image
    from kinescene.gpu.passes.shader import Shader


class Posts(Protocol):
    """A scene's post steps, at each of the three moments that they have."""

    def behind(self) -> Iterable[Picture]: ...
    def on_solids(self, picture: Picture) -> Picture: ...
    def on_all(self, picture: Picture) -> Picture: ...


class Scratch:
    """What the passes keep from frame to frame, for one size. Each part is made when it is first needed."""

    def __init__(self, device: "Device", size: tuple[int, int]) -> None:
        self.device, self.size = device, size
        self._images: dict[tuple[Format, int], Image] = {}
        self._framebuffers: dict[tuple[Image | None, Image | None], Framebuffer] = {}
        self._shaders: dict[str, Shader] = {}
        self._sized: dict[str, dict[object, Framebuffer]] = {}
        self.light_table = Table(1)

    def image(self, place: tuple[Format, int]) -> "Image":
        if place not in self._images:
            texel, is_smooth, is_multisampled, _ = place[0]
            samples = self.device.limits.samples * is_multisampled
            self._images[place] = self.device.image(self.size, texel, samples=samples, smooth=is_smooth)
        return self._images[place]

    def sized(self, name: str, size: tuple[int, int], texel: str, *, compares: bool = False) -> "Framebuffer":
        """A picture with a size of its own. The last two of each name are kept, for scenes that take turns."""
        kept = self._sized.setdefault(name, {})
        if (target := kept.pop((size, compares), None)) is None:
            image = self.device.image(size, texel, smooth=compares or texel != "depth")
            if compares:
                image.compare_depth()
            target = self.device.framebuffer(*((None, image) if texel == "depth" else (image, None)))
        self._sized[name] = {**dict(list(kept.items())[-1:]), (size, compares): target}
        return target

    def framebuffer(self, color: "Image | None", depth: "Image | None") -> "Framebuffer":
        if (color, depth) not in self._framebuffers:
            self._framebuffers[color, depth] = self.device.framebuffer(color, depth)
        return self._framebuffers[color, depth]

    def shader(self, name: str, vertex: str = "engine/cover.vert") -> "Shader":
        """For a file in shaders/render with `vec4 shade(vec2 uv)`."""
        if name not in self._shaders:
            device, path = self.device, f"render/{name}.glsl"
            if path not in device.kept_shaders:
                device.kept_shaders[path] = device.image_shader(name, device.bundled(path), vertex)
            self._shaders[name] = device.kept_shaders[path].fresh()
        return self._shaders[name]

    @cached_property
    def for_mirrors(self) -> "Scratch":
        return Scratch(self.device, self.size)

    @cached_property
    def sorter(self) -> Sorter:
        return Sorter(self.device)

    @cached_property
    def splats(self) -> "BufferTexture":
        return self.device.buffer_texture(self.size[0] * self.size[1], "RGBA32UI")


class Job:
    """Once a pass has written a scratch picture, shaders are offered it as the sampler of the same name."""

    def __init__(
        self,
        frame: Frame,
        scratch: Scratch,
        output: "Image | None",
        posts: Posts | None,
        *,
        is_transparent: bool,
        is_negative: bool,
        samples: int,
    ) -> None:
        """`samples` are those of each pixel of the solids."""
        self.frame, self.scratch, self.device, self.posts = frame, scratch, frame.device, posts
        self.is_transparent, self.is_negative, self.samples = is_transparent, is_negative, samples
        self.pictures: dict[str, Picture] = {"output": output} if output else {}
        self.lighting: Lighting | None = None
        # Draws the frame again as a mirror shows it, and gives that picture and its distances.
        self.mirrored: Callable[[Camera], tuple[Picture, Picture]] | None = None
        self.painted: list[Picture] = []  # What the post steps lay behind the solids.
        self.blended: list[Drawing] = []  # In the order in which they are drawn.
        self._put_off: list[RenderPass[Job]] = []

    def run(self, plan: "Plan[Job]") -> None:
        self._places = plan.scratch
        for each, is_put_off in plan.passes:
            self._put_off.append(each) if is_put_off else self._run(each)

    def _run(self, each: "RenderPass[Job]") -> None:
        each.run(self)
        for name in each.writes:
            if name in self._places and name in self.pictures:
                self.frame.uniforms[name] = self.pictures[name]

    def ask_for(self, name: str) -> Picture:
        """One that the pass `may_read`."""
        while self._put_off:
            self._run(self._put_off.pop(0))
        return self.pictures[name]

    def image(self, name: str) -> "Image":
        if name not in self.pictures:
            self.pictures[name] = self.scratch.image(self._places[name])
        return cast("Image", self.pictures[name])

    def target(self, color: str | None, depth: str | None = None) -> "Framebuffer":
        """A `depth` that no pass of this frame writes is left out."""
        depths = self.image(depth) if depth in self._places else None
        return self.scratch.framebuffer(self.image(color) if color else None, depths)

    def samples_of(self, name: str | None) -> Uniforms:
        """For shaders/render/frame/samples.glsl."""
        count = self.samples if name in self._places and self._places[str(name)][0].is_multisampled else 1
        sampling = defines(sample_count=count, has_samples=count > 1, has_one_sample=count == 1)
        return {"sampling": sampling, "sampled": self.pictures[name] if name else None}

    def cover(
        self, shader: str, values: Uniforms, *, blend: bool = False, vertex: str = "engine/cover.vert"
    ) -> None:
        """Fill the target that is bound."""
        self.scratch.shader(shader, vertex).use_offered(self.frame.uniforms | values, self.frame.tick)
        self.device.cover(blend=blend)
