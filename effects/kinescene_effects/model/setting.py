"""Where a model's own lights and cameras are. The host poses their nodes, so that nothing is read back."""

from typing import Any

import numpy as np

from kinescene import Array, Light, Model, Pose, Viewpoint, length, turned_by, unit
from kinescene_effects.model import twins
from kinescene_effects.model.twins import Placing

Passes = tuple[tuple[int, float, bool, float], ...]  # The arguments of each `sample_clip` that makes a pose.


class Setting:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._known: tuple[Passes | None, Array] = (None, np.zeros(0))

    def _node(self, node: int, passes: Passes, placing: Placing) -> tuple[Array, Array]:
        """Its place, and its axes as rows."""
        if passes != self._known[0]:
            pose: Any = {"value": self._model.rest, "layer": self._model.rest}
            for arguments in passes:
                twins.sample_clip(self._model, pose, *arguments)
            self._known = passes, self._model.matrices(pose["value"])
        matrix, turn = self._known[1][node], np.array(placing.turn)
        place = turned_by(turn, (matrix[:3, 3] - placing.origin) * placing.scale) + placing.position
        return place, unit(turned_by(turn, matrix[:3, :3].T))

    def lights(self, passes: Passes, placing: Placing, strength: float, shadows: bool | None) -> list[Light]:
        """A model that is resized keeps its look, so its lamps grow with the square of that."""
        lights = []
        for own in self._model.lights:
            place, axes = self._node(own.node, passes, placing)
            factor = strength * (1 if own.type == "sun" else placing.scale**2)
            lights.append(
                Light(
                    own.type,
                    tuple(part * factor for part in own.color),
                    tuple(place),
                    tuple(-axes[2]),
                    own.angle,
                    own.softness,
                    range=own.range and own.range * placing.scale,
                    casts_shadows=own.casts_shadows if shadows is None else shadows,
                )
            )
        return lights

    def viewpoint(self, name: str, passes: Passes, placing: Placing) -> Viewpoint:
        """It looks as far ahead as the middle of the model's vertices."""
        from scipy.spatial.transform import Rotation

        camera = self._model.cameras[name]
        place, (_, up, back) = self._node(camera.node, passes, placing)
        right = unit(np.cross(up, back))
        turn = Rotation.from_matrix(np.column_stack([right, np.cross(back, right), back])).as_quat()
        vertices = self._model.at_rest.vertices
        middle = vertices[:: len(vertices) // 256 + 1].mean(axis=0) - placing.origin
        arm = turned_by(np.array(placing.turn), middle * placing.scale) + placing.position - place
        distance = max(float(-arm @ back), float(length(arm)) / 2, 0.1 * placing.scale, 1e-3)
        pose = Pose(place, turn, np.zeros(3), np.zeros(3))
        return Viewpoint(pose, distance, camera.fov, camera.height and camera.height * placing.scale)
