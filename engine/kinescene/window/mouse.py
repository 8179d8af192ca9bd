"""Turn mouse movement into camera moves and into the scene's pointer."""

import math

from kinescene.plugin.pointer import aim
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
        aim(viewer.simulation.shared.pointer, viewer.camera(size), self.position, self.pressed, seconds)
