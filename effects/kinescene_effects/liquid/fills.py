"""Lay particles out through a fill's shape."""

import math
from dataclasses import replace

import numpy as np

from kinescene import Array, Stage, Triangles, length, placement_of, rotation_matrix
from kinescene_effects.liquid.params import Fill
from kinescene_effects.mesh_collider import has_area

_TEXT_DEPTH = 0.15  # Of its width.


class Shape:
    """A fill in its own axes, about its centre."""

    def __init__(self, fill: Fill, is_2d: bool) -> None:
        scale = placement_of(fill).scale
        self.fill, self.axes, self.size = (
            fill,
            2 if is_2d else 3,
            np.array(fill.size or (scale, scale, scale)),
        )
        self.center, self.turn = np.multiply(fill.position, (1, 1, not is_2d)), rotation_matrix(fill.rotation)
        if fill.radius:
            self.size[[0, 2] if fill.shape == "cylinder" else [0, 1, 2]] = 2 * fill.radius
        if fill.file:
            mesh = fill.file.load().fitted(max(fill.size)) if fill.size else fill.file.load()
            mesh = mesh if fill.size else replace(mesh, vertices=mesh.vertices * scale)
            low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
            middle = (low + high) / 2
            self.size, self.corners = high - low, mesh.vertices[mesh.faces] - middle
            if not has_area(self.corners):
                raise fill.error("file", f"{fill.file.path.name} has no triangles to hold liquid")
            self.center += self.turn @ middle * (1, 1, not is_2d)
        if fill.shape == "distance_map":
            self.mask = fill.mask()
            flat = fill.extent_of(self.mask, fill.size or (2 * scale, 2 * scale))
            is_deep = fill.size and 0 < fill.size[2] < max(fill.size[:2])
            self.size = np.array([*flat, self.size[2] if is_deep else _TEXT_DEPTH * flat[0]])

    def rough_count(self, spacing: float) -> float:
        """By the volume of its box, unless it is round. However thin it is, its lattice has one layer."""
        round_share = {"sphere": math.pi / (2 * self.axes), "cylinder": math.pi / 4 if self.axes == 3 else 1}
        return math.prod(np.maximum(self.size[: self.axes] / spacing, 1)) * round_share.get(
            self.fill.shape, 1.0
        )

    def lattice(self, spacing: float) -> Array:
        """Rows are stretched a little to fit its sides, and layers are then as high as keeps each one's volume."""
        counts = np.maximum(np.round(self.size[: self.axes] / spacing), 1)
        steps = np.clip(self.size[: self.axes] / counts, 0.8 * spacing, 1.25 * spacing)
        steps[1] *= spacing**self.axes / steps.prod()
        counts[1] = max(round(self.size[1] / steps[1]), 1)
        lines = [(np.arange(count) - (count - 1) / 2) * step for count, step in zip(counts, steps)]
        lines[1] += (counts[1] * steps[1] - self.size[1]) / 2 * (self.fill.shape in ("box", "cylinder"))
        y, z, x = np.meshgrid(lines[1], lines[2] if self.axes == 3 else [0.0], lines[0], indexing="ij")
        return np.stack([x, y, z], axis=-1)

    def places(self, spacing: float) -> Array:
        lattice = self.lattice(spacing)
        if self.fill.file:
            from scipy.ndimage import binary_fill_holes

            distances = Triangles(self.corners).nearest(lattice.reshape(-1, 3))[0].reshape(lattice.shape[:3])
            skin = (distances < 0.63 * spacing).squeeze(1 if self.axes == 2 else ())
            is_in = binary_fill_holes(skin).reshape(distances.shape) & (distances > 0.63 * spacing)
        else:
            is_in = self._holds(lattice)
        return lattice[is_in] @ self.turn.T + self.center

    def _holds(self, own: Array) -> Array:
        scaled = 2 * own / np.maximum(self.size, 1e-12)
        if self.fill.shape == "distance_map":
            height, width = self.mask.shape
            rows, columns = (
                np.clip((scaled[..., axis] + 1) / 2 * side, 0, side - 1).astype(int)
                for axis, side in ((1, height), (0, width))
            )
            return self.mask[rows, columns]
        return length(scaled * {"sphere": 1, "cylinder": (1, 0, 1)}.get(self.fill.shape, 0)) <= 1


def laid_out(stage: Stage, shapes: list[Shape], spacing: float) -> list[Array]:
    """Each one's places, less those that a later one has taken."""
    places = [stage.world.confine(shape.places(spacing)) for shape in shapes]
    for shape, own in zip(shapes, places):
        if not len(own) or shape.size[: shape.axes].min() <= 0:
            key, why = ("file", "is not closed, or is") if shape.fill.file else ("size", "is")
            raise shape.fill.error(key, f"this fill holds no liquid: it {why} thinner than the `spacing`")
    for number in range(1, len(places)):
        from scipy.spatial import KDTree

        later = KDTree(places[number])
        places[:number] = [
            each[np.isinf(later.query(each, p=np.inf, distance_upper_bound=0.6 * spacing)[0])]
            for each in places[:number]
        ]
    # A perfect lattice would stand for a while where liquid should fall.
    numbers = np.split(np.arange(sum(map(len, places))), np.cumsum([len(each) for each in places])[:-1])
    nudges = [stage.world.confine(stage.random(each, (40, 41, 42)) - 0.5) for each in numbers]
    homes = [placement_of(shape.fill).pose(stage.tick) for shape in shapes]
    return [
        stage.world.confine(home.framed_point(each + 0.02 * spacing * nudge))
        for each, nudge, home in zip(places, nudges, homes)
    ]
