"""An effect's points in a USD stage."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
from pxr import UsdGeom

from kinescene.data.arrays import Array
from kinescene.data.color import to_srgb
from kinescene.data.mesh import Mesh
from kinescene.errors import KinesceneError
from kinescene.output.usd.materials import Materials
from kinescene.output.usd.meshes import AS_IT_IS, Meshes
from kinescene.output.usd.samples import Samples, floats, primvar
from kinescene.render.baking import Dots

_TYPES = {1: "FloatArray", 2: "Float2Array", 3: "Float3Array", 4: "Float4Array"}
_BALL = Mesh.sphere(12).fitted(1.08)  # Its faces just clear a sphere of diameter 1.
_LEVELS = 8  # Of each part of a colour, in the palette.


class Clouds:
    def __init__(self, stage: Any, samples: Samples, materials: Materials, meshes: Meshes) -> None:
        self._stage, self._samples, self._materials, self._meshes = stage, samples, materials, meshes
        self._palettes: dict[str, dict[int, int]] = defaultdict(dict)  # A ball's number, by group and shade.

    def add(
        self, group: str, rows: Array, columns: dict[str, Array], width: float, dots: list[Dots] | None
    ) -> None:
        """`rows` are the live points'. Those that no `dots` draw, like a body's corners, have no width."""
        samples, cloud = self._samples, UsdGeom.Points.Define(self._stage, f"{group}/points")
        samples.set_points(cloud, positions := columns.pop("position"), columns.pop("velocity", None))
        samples.set(cloud.GetIdsAttr(), rows.astype(np.int64))
        samples.place(cloud, AS_IT_IS)
        for name, values in columns.items():
            samples.set(
                primvar(cloud, name, _TYPES[values.shape[1] if values.ndim > 1 else 1]), floats(values)
            )
        widths, colors = np.full(len(rows), width if dots is None else 0.0), np.ones((len(rows), 4))
        looks = np.zeros(len(rows), int)
        for number, each in enumerate(dots or ()):
            among = (rows >= each.span.start) & (rows < each.span.stop)
            widths[among], looks[among] = width, number
            with suppress(KinesceneError):
                colors[among], widths[among] = each.colors_and_sizes(rows[among])
        widths *= colors[:, 3] > 0
        cloud.SetWidthsInterpolation("vertex")
        samples.set(cloud.GetWidthsAttr(), floats(widths))
        if dots or group in self._palettes:
            samples.set(primvar(cloud, "displayColor", "Color3fArray"), floats(colors[:, :3]))
            samples.set(primvar(cloud, "displayOpacity", "FloatArray"), floats(colors[:, 3]))
            shown = widths > 0
            self._add_balls(group, positions[shown], widths[shown], colors[shown], looks[shown], dots or [])

    def _add_balls(
        self, group: str, positions: Array, widths: Array, colors: Array, looks: Array, dots: list[Dots]
    ) -> None:
        """Blender gives points no material, so each is wrapped in a ball from a palette."""
        balls, palette = UsdGeom.PointInstancer.Define(self._stage, f"{group}/balls"), self._palettes[group]
        if not palette:
            with self._samples.at_the_start():
                self._samples.place(balls, AS_IT_IS, is_shown=False)
        is_lit = np.array([each.is_lit for each in dots], bool)[looks]
        light = colors[:, :3] * np.where(is_lit, 1, colors[:, 3])[:, None]
        levels = (to_srgb(np.clip(light, 0, 1)) * (_LEVELS - 1e-3)).astype(int)
        shades, firsts, of_point = np.unique(
            levels @ _LEVELS ** np.arange(3) * 2 + is_lit, return_index=True, return_inverse=True
        )
        for shade, first in zip(shades.tolist(), firsts):
            if shade not in palette:
                ball = self._meshes.define(f"{group}/balls/palette/ball_{len(palette)}", _BALL, (), None)
                self._materials.bind_dots(ball, group, dots[looks[first]], light[first])
                balls.GetPrototypesRel().AddTarget(ball.GetPath())
                palette[shade] = len(palette)
        numbers = np.array([palette[shade] for shade in shades.tolist()], np.int32)
        self._samples.set(balls.GetProtoIndicesAttr(), numbers[of_point])
        self._samples.set(balls.GetPositionsAttr(), floats(positions))
        self._samples.set(balls.GetScalesAttr(), floats(widths[:, None].repeat(3, axis=1)))
        self._samples.place(balls, AS_IT_IS)
