"""Spread points over a figure: a mesh, a cloud, a picture, some text, or another effect's moving surface."""

from collections.abc import Callable

import numpy as np

from kinescene import Array, ImageFile, Mesh, Points, Size3, Stage, Texture, placement_of, unit
from kinescene_effects.particles.params import Figure, Spout

# Steps of 1/ρ and 1/ρ², for the plastic number ρ, cover a square more evenly than random points do.
_EVEN_STEPS = np.array([0.7548776662466927, 0.5698402909980532])
_MOST_TRIES = 2**25
_NO_FIGURE = Figure.model_construct(size=(0, 0, 0))


class Samples:
    """A set with `position`, or on a surface `corners` and `weights`; with `color`, or a picture's `uv`, if wanted.
    For a mask it has what that reads: `local`, `facing` and `mask_uv`.

    `arrange` gives the order to keep them in, from their places.
    """

    def __init__(
        self,
        stage: Stage,
        figure: Figure,
        count: int,
        *,
        size: Size3 | None = None,
        is_whole_picture: bool = False,
        wants_color: bool = False,
        is_masked: bool = False,
        arrange: Callable[[Array], Array] | None = None,
    ) -> None:
        self.stage, self.model, self.count = stage, figure.model, count
        self.wants_color, self.is_masked, self.arrange = wants_color, is_masked, arrange
        self.mesh: Mesh | None = None
        size = figure.size or size
        if figure.model:
            columns = self._on_surface(*stage.surface(figure.model)[:2])
        elif figure.file:
            mesh = figure.file.load().fitted(max(size)) if size else figure.file.load()
            columns = self._on_mesh(mesh, mesh.vertices)
            del columns["corners"], columns["weights"]
        elif figure.image or figure.text:
            columns = self._in_picture(figure, size, is_whole_picture)
        else:
            columns = {"position": (self._random() - 0.5) * (size or 1)}
        if is_masked and "local" not in columns and (figure.image or figure.text):
            places = columns["position"]
            uv = columns.get(
                "uv", places[:, :2] / np.maximum(2 * np.abs(places[:, :2]).max(axis=0), 1e-30) + 0.5
            )
            columns |= {"local": places, "facing": np.tile([0.0, 0.0, 1.0], (count, 1)), "mask_uv": uv}
        if not (size or figure.model):
            columns["position"] = columns["position"] * placement_of(figure).scale
        self.points = stage.points(
            count, {name: rows.shape[1] for name, rows in columns.items()}, publish=False
        )
        self._write(columns)

    def _random(self) -> Array:
        return self.stage.random(np.arange(self.count), (20, 21, 22))

    def _write(self, columns: dict[str, Array]) -> None:
        order = self.arrange(columns["position"]) if self.arrange else slice(None)
        self.points.write(**{name: rows[order] for name, rows in columns.items()})

    def _on_mesh(self, mesh: Mesh, vertices: Array) -> dict[str, Array]:
        corners, weights = Mesh(vertices, mesh.faces).spots(self._random())
        columns = {
            "position": np.einsum("nk,nki->ni", weights, vertices[corners]),
            "corners": corners,
            "weights": weights,
        }
        if self.is_masked:
            places, uv = mesh.vertices[corners], mesh.uv if mesh.uv is not None else 0 * mesh.vertices[:, :2]
            columns |= {
                "local": np.einsum("nk,nki->ni", weights, places),
                "facing": unit(np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0])),
                "mask_uv": np.einsum("nk,nki->ni", weights, uv[corners]),
            }
        return columns | ({"color": mesh.colors_at(corners, weights)} if self.wants_color else {})

    def _on_surface(self, mesh: Mesh, vertices: Points) -> dict[str, Array]:
        """Even by area in its present pose. This is read back once."""
        self.mesh = mesh
        return self._on_mesh(mesh, vertices.read("position").astype(float))

    def _in_picture(self, figure: Figure, size: Size3 | None, is_whole: bool) -> dict[str, Array]:
        if is_whole and figure.image:
            shape = figure.image.texture.size[::-1]
            extent = figure.extent_of(np.broadcast_to(True, shape), size)
            uv = self._opaque_places(figure, figure.image)
            return {"position": np.pad((uv - 0.5) * extent, ((0, 0), (0, 1))), "uv": uv}
        places = figure.sample(self._random(), size)
        if not (self.wants_color and figure.image):
            return {"position": places}
        extent = np.maximum(figure.extent_of(figure.mask(), size), 1e-30)
        return {"position": places, "uv": places[:, :2] / extent + 0.5}

    def _opaque_places(self, figure: Figure, image: ImageFile) -> Array:
        found, tried = np.zeros((0, 2)), 0
        while len(found) < self.count and tried < _MOST_TRIES:
            first, tried = tried, tried + max(self.count, 2**16)
            uv = (0.5 + np.arange(first, tried)[:, None] * _EVEN_STEPS) % 1
            found = np.vstack([found, uv[image.texture.nearest(uv)[:, 3] > 0.02]])
        if not len(found):
            raise figure.error("image", "the picture is wholly transparent")
        return np.resize(found, (self.count, 2))

    def surface(self) -> tuple[Points | None, bool]:
        """The vertices that they lie among, if any, and whether those are showing."""
        if not self.model:
            return None, True
        mesh, vertices, is_showing = self.stage.surface(self.model)
        if mesh is not self.mesh:
            self._write(self._on_surface(mesh, vertices))
        return vertices, is_showing


def samples_of(
    stage: Stage, spout: Spout, count: int, *, wants_color: bool, is_masked: bool = False
) -> Samples:
    """A shape that the kernel works out for itself gets one sample, which is not used."""
    if spout.shape not in ("mesh", "image", "distance_map"):
        return Samples(stage, _NO_FIGURE, 1, wants_color=wants_color)
    return Samples(
        stage,
        spout,
        count,
        is_whole_picture=spout.shape == "image",
        wants_color=wants_color,
        is_masked=is_masked,
    )


def on_surface(samples: Points, surface: Points, rows: Array | slice) -> tuple[Array, Array, Array]:
    """Position, velocity and normal. The twins of this and the next are in shaders/particles/samples.glsl."""
    corners, weights = samples["corners"][rows].astype(int), samples["weights"][rows]
    places = surface["position"][corners]
    normals = unit(np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0]))
    position, velocity = (
        np.einsum("nk,nki->ni", weights, each) for each in (places, surface["velocity"][corners])
    )
    return position, velocity, normals


def sample_colors(samples: Points, picture: Texture | None, rows: Array | slice) -> Array | float:
    if "uv" in samples.channels and picture:
        texels = picture.sample(samples["uv"][rows])
        return np.column_stack([texels[:, :3] / np.maximum(texels[:, 3:], 1e-3), texels[:, 3]])
    return samples["color"][rows] if "color" in samples.channels else 1.0
