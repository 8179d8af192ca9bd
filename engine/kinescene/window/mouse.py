"""Turn mouse movement into camera moves and into the scene's pointer."""

import math

import numpy as np

from kinescene.runtime.viewer import Viewer


class Mouse:
    """Positions and movements are shares of the window's size, so pixel density does not matter."""

    def __init__(self) -> None:
        self.position: tuple[float, float] | None = None
        self.pressed = False

    def orbit(self, viewer: Viewer, size: tuple[int, int], dx: float, dy: float) -> None:
        if viewer.simulation.scene.space == "2d":
            self.pan(viewer, size, dx, dy)
            return
        orbit, camera = viewer.orbit, viewer.camera(size)
        pitch = math.asin(camera.axes[2, 1])
        orbit.yaw -= dx * math.tau
        orbit.pitch += min(max(pitch - dy * math.pi, -math.pi / 2), math.pi / 2) - pitch

    def pan(self, viewer: Viewer, size: tuple[int, int], dx: float, dy: float) -> None:
        camera = viewer.camera(size)
        viewer.orbit.pan = (
            viewer.orbit.pan - camera.axes[0] * dx * camera.width - camera.axes[1] * dy * camera.height
        )

    def zoom(self, viewer: Viewer, clicks: float) -> None:
        viewer.orbit.zoom = min(max(viewer.orbit.zoom * 0.88**clicks, 0.01), 100)

    def aim(self, viewer: Viewer, size: tuple[int, int], seconds: float) -> None:
        """Update the scene's pointer, once a frame."""
        pointer = viewer.simulation.shared.pointer
        was_inside, pointer.inside, pointer.pressed = pointer.inside, self.position is not None, self.pressed
        if self.position is None:
            pointer.velocity, pointer.screen_velocity = (0.0, 0.0, 0.0), (0.0, 0.0)
            return
        camera = viewer.camera(size)
        origin, direction, point = camera.ray(*self.position)
        velocity = (point - pointer.position) / max(seconds, 1e-3) * was_inside
        # Mouse events and frames do not line up, so the raw velocity flickers.
        velocity += (np.array(pointer.velocity) - velocity) * math.exp(-seconds / 0.05)
        across, up = camera.axes[:2] @ velocity
        pointer.screen, pointer.screen_velocity = self.position, (across / camera.width, up / camera.height)
        pointer.origin, pointer.direction = tuple(origin.tolist()), tuple(direction.tolist())
        pointer.position, pointer.velocity = tuple(point.tolist()), tuple(velocity.tolist())
