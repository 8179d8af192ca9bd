"""One plugin's part in drawing: its shaders, and its copies on the GPU of what it draws."""

import sys
from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary, ref

import numpy as np

from kinescene.data.arrays import length
from kinescene.data.binding import Uniforms
from kinescene.data.cells import StoredCells
from kinescene.data.layout import Layout
from kinescene.data.mesh import Mesh, indices_of, second_uv_of
from kinescene.data.points import Points
from kinescene.data.storage import HostPoints, StoredPoints, stored
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.source import ShaderFiles, kept_apart
from kinescene.render.depth_order import DepthOrder
from kinescene.render.frame import Frame
from kinescene.render.hidden import Sides

if TYPE_CHECKING:
    from kinescene.gpu.driver.objects import Buffer, Framebuffer, Image
    from kinescene.gpu.passes.kernel import GpuKernel
    from kinescene.gpu.passes.shader import Shader
    from kinescene.gpu.sets.storage import GpuPoints

Kept = TypeVar("Kept")
_VERTEX = Layout({"position": 3, "u": 1, "normal": 3, "v": 1, "color": 4})
_VERTEX_OF_TWO_UVS = Layout({**_VERTEX.sizes, "second_uv": 2})


class UploadedMesh(NamedTuple):
    vertices: "GpuPoints"
    indices: "Buffer | None"
    is_flat: bool  # It has no depth along z.
    sides: Sides
    radius: float  # About the origin.


class LentPicture:
    """A picture in a plugin's hands. While it is kept, the next frame is drawn elsewhere."""

    def __init__(self, image: "Image") -> None:
        self.size, self.handle = image.size, image.handle
        self._image = image


class Painter:
    """`on_error` hears of a drawing that fails when its turn comes."""

    frame: Frame

    def __init__(self, files: ShaderFiles, on_error: Callable[[Exception], None]) -> None:
        self._files, self.on_error = files, on_error
        self.forget()

    def forget(self) -> None:
        """Let go of all that it holds on the GPU."""
        self._shaders: dict[Hashable, Shader] = {}
        self._kernels: dict[Hashable, GpuKernel] = {}
        self.forget_points()

    def forget_points(self) -> None:
        """Keep only the shaders, for a plugin that starts over."""
        self._shaders = {key: shader.fresh() for key, shader in self._shaders.items()}
        self._kernels = {key: kernel.fresh() for key, kernel in self._kernels.items()}
        self._meshes: WeakKeyDictionary[Mesh, UploadedMesh] = WeakKeyDictionary()
        self._mirrors: WeakKeyDictionary[HostPoints, GpuPoints] = WeakKeyDictionary()
        self._tables: dict[int, Table] = {}
        self._targets: dict[Hashable, list[Framebuffer]] = {}
        self._lent: dict[int, ref[LentPicture]] = {}  # By the texture's name.
        self._kept: dict[Hashable, Any] = {}
        self._last_kept: dict[Hashable, Any] = {}
        self.has_geometry_shaders = sys.platform != "darwin"  # They have crashed macOS drivers.

    def begin(self, frame: Frame, tick: Tick, carrier: Uniforms | None = None, ago: float = 0.0) -> None:
        """`tick` is on the plugin's own clock, `ago` seconds before the moment that its state stands at.

        `carrier` gives the frame that its surfaces are placed in.
        """
        self.frame, self.tick, self.carrier, self.ago = frame, tick, carrier, ago
        self.cast_light = 0.0  # Multiplies what its sprites and volumes shed on their surroundings.
        self._mirrored: set[HostPoints] = set()
        self._last_kept, self._kept = self._kept, {}
        self._tables_used = self._targets_used = self._numbers_used = 0

    @property
    def nbytes(self) -> int:
        meshes = [part for mesh in self._meshes.values() for part in mesh[:2] if part]
        pictures = [target.image for pair in self._targets.values() for target in pair]
        orders = [
            each.ids for each in (self._last_kept | self._kept).values() if isinstance(each, DepthOrder)
        ]
        return sum(held.nbytes for held in chain(meshes, pictures, orders, self._mirrors.values()))

    def shader(
        self,
        label: str,
        adapt: Callable[[str, str], str] = lambda name, code: code,
        variant: Hashable = None,
        /,
        **stages: Sequence[str],
    ) -> "Shader":
        """A shader whose stages are each some files, one after another.

        `adapt` may change a file's code, and `variant` tells its changes from others to the same files.
        """
        key = (label, variant, *stages.items())
        if key not in self._shaders:
            code = {
                stage: "".join(adapt(name, self._files.read(name)) for name in names)
                for stage, names in stages.items()
            }
            self._shaders[key] = self.frame.device.shader(label, **code)
        return self._shaders[key]

    def code_of(self, name: str) -> str:
        return self._files.read(name)

    def kernel(self, name: str) -> "GpuKernel":
        if (key := (name, self.frame.backend == "compute")) not in self._kernels:
            self._kernels[key] = self.frame.device.kernel([(name, self._files.read(name))], None, key[1])
        return self._kernels[key]

    def on_gpu(self, points: Points) -> "GpuPoints":
        """As they are at the moment being drawn."""
        found = self._uploaded_points(points)
        if (
            self.ago
            and found.layout.sizes.get("position") == found.layout.sizes.get("velocity") == 3
            and not found.geometry
        ):
            from kinescene.gpu.sets.storage import Rewound

            return found if found.is_rewound else Rewound(found, self.ago)
        return found

    def _uploaded_points(self, points: Points) -> "GpuPoints":
        """The cpu backend's points are uploaded, once a frame, to be drawn like any others."""
        if not isinstance(points, HostPoints):
            return cast("GpuPoints", stored(points))
        device, lattice = self.frame.device, points.geometry
        if points not in self._mirrors:
            self._mirrors[points] = (
                device.cells(lattice, points.layout, points.seed, in_textures=False)
                if lattice
                else device.points(points.count, points.layout, points.seed, in_textures=False)
            )
        mirror = self._mirrors[points]
        if points not in self._mirrored:
            self._mirrored.add(points)
            mirror.write(**points.arrays)
            if lattice and isinstance(mirror, StoredCells):
                mirror.lattice = lattice
        return mirror

    def all_on_gpu(self, values: Uniforms) -> Uniforms:
        if not self.ago and self.frame.backend != "cpu":
            return values
        return {
            name: self.on_gpu(value) if isinstance(value, Points) else value for name, value in values.items()
        }

    def uploaded(self, mesh: Mesh) -> UploadedMesh:
        if mesh not in self._meshes:
            device = self.frame.device
            second_uv, indices = second_uv_of(mesh), indices_of(mesh)
            layout = _VERTEX if second_uv is None else _VERTEX_OF_TWO_UVS
            vertices = device.points(len(mesh.vertices), layout, in_textures=False)
            if second_uv is not None:
                vertices.write(second_uv=second_uv)
            uv = np.zeros((1, 2)) if mesh.uv is None else mesh.uv
            vertices.write(
                position=mesh.vertices,
                normal=0 if mesh.normals is None else mesh.normals,
                color=1 if mesh.colors is None else mesh.colors,
                u=uv[:, 0],
                v=uv[:, 1],
            )
            self._meshes[mesh] = UploadedMesh(
                vertices,
                device.index_buffer(indices) if indices.size else None,
                not np.ptp(mesh.vertices[:, 2]),
                Sides(mesh),
                float(length(mesh.vertices).max()),
            )
        return self._meshes[mesh]

    def table(self, rows: int) -> Table:
        """One that no other drawing of this frame has, kept from frame to frame."""
        self._tables_used = number = self._tables_used + 1
        if number not in self._tables or len(self._tables[number].words) < rows:
            self._tables[number] = Table(rows)
        return self._tables[number]

    def next_number(self) -> int:
        """One that no other drawing of this frame has, for a key of `kept`."""
        self._numbers_used += 1
        return self._numbers_used

    def kept(self, key: Hashable, make: Callable[..., Kept], *arguments: Any) -> Kept:
        """What `make` gives for a key, which is kept for as long as every frame asks for it."""
        if (found := self._kept.get(key)) is None:
            if (found := self._last_kept.get(key)) is None:
                found = make(*arguments)
            self._kept[key] = found
        return found

    def depth_order(self, points: StoredPoints, span: range) -> DepthOrder:
        return self.kept((points, span), DepthOrder, self.frame, span)

    def target(
        self, size: tuple[int, int], texel: str = "rgba16f", *, has_depth: bool = False
    ) -> "Framebuffer":
        """One that no other pass of this frame has, and whose picture was not kept from the frame before."""
        self._targets_used += 1
        pair = self._targets.get(key := (self._targets_used, texel, has_depth))
        if not pair or pair[0].size != size:
            pair = self._targets[key] = [self._new_target(size, texel, has_depth)]
        if (lent := self._lent.get(pair[0].colors[0].name)) and lent():
            pair[1:] = pair[1:] or [self._new_target(size, texel, has_depth)]
            pair.reverse()
        return pair[0]

    def _new_target(self, size: tuple[int, int], texel: str, has_depth: bool) -> "Framebuffer":
        device = self.frame.device
        depth = device.image(size, "depth", smooth=False) if has_depth else None
        return device.framebuffer(device.image(size, texel), depth)

    def cover_shader(self, shader: str, before: tuple[str, ...] = ()) -> "Shader":
        """For a file with `vec4 shade(vec2 uv)`. The files `before` come ahead of it; the last is a volume's `medium`."""

        def adapt(name: str, code: str) -> str:
            return kept_apart(code, self.code_of(shader), "medium") if name in before[-1:] else code

        if (key := (shader, before)) not in self._shaders:
            fragment = (*before, shader, "engine/image_main.glsl")
            self._shaders[key] = self.shader(
                shader, adapt, vertex=("engine/cover.vert",), fragment=fragment
            ).fresh()
        return self._shaders[key]

    def filter(
        self,
        shader: str,
        size: tuple[int, int],
        values: Uniforms,
        before: tuple[str, ...] = (),
        texel: str = "rgba16f",
        offered: Uniforms | None = None,
    ) -> "Image":
        """Fill a picture that no other pass of this frame has. What is `offered` need not be declared."""
        target = self.target(size, texel)
        self.cover_shader(shader, before).use(
            self.all_on_gpu(values),
            self.tick,
            self.frame.uniforms | offered if offered else self.frame.uniforms,
        )
        target.bind()
        self.frame.device.cover()
        return target.image

    def lend(self, image: "Image") -> LentPicture:
        self._lent[image.name] = ref(picture := LentPicture(image))
        return picture
