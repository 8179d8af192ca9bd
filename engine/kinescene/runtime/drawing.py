"""Draw a simulation with a renderer."""

from dataclasses import dataclass, field
from typing import Any

from kinescene.errors import KinesceneError, LinkError
from kinescene.render.camera import Camera, Orbit
from kinescene.render.ground import draw_ground
from kinescene.render.post import Canvas
from kinescene.render.renderer import Renderer
from kinescene.render.view import View
from kinescene.runtime.simulation import Simulation
from kinescene.world.plugin import Plugin
from kinescene.world.stage import Stage

_LONGEST_FRAME = 1.0  # A longer gap in scene time is a jump, after which nothing lingers.
_VECTORS_AN_EFFECT = 3000


def _raise(error: Exception) -> None:
    raise error


@dataclass
class Viewer:
    """One way of looking at a simulation."""

    simulation: Simulation
    orbit: Orbit = field(default_factory=Orbit)
    show_vectors: bool = False
    show_inputs: bool = False
    transparent: bool = False
    splatting: bool = True
    _last_time: float | None = None

    def __post_init__(self) -> None:
        self._view = View(Stage(self.simulation.venue, Plugin(None), 0), _raise)

    def camera(self, size: tuple[int, int]) -> Camera:
        return Camera.of(self.simulation.scene, self.simulation.tick, size, self.orbit)

    def forget(self) -> None:
        """The next frame does not follow from the last."""
        self._last_time = None

    def draw(self, renderer: Renderer) -> None:
        """Fill `renderer.output`."""
        while True:
            try:
                return self._draw(renderer)
            except LinkError as error:
                if not error.depends_on_backend:
                    raise
                self.simulation.fall_back(error)

    def _draw(self, renderer: Renderer) -> None:
        simulation = self.simulation
        scene, cast = simulation.scene, simulation.cast
        splatting = self.splatting and simulation.backend == "compute"
        with renderer.device.in_use():
            frame = renderer.begin(scene, simulation.tick, self.camera(renderer.size), splatting=splatting)
            self._view._begin(frame)
            for member in cast.members.values():
                member.view._begin(frame)
            effects = [member for member in cast.effects if member.is_on(simulation.steps, scene.rate)]
            for member in cast.colliders + effects:
                member.call("draw", member.view)
            if scene.ground:
                draw_ground(self._view, scene.ground, scene.space == "2d")
            for member in cast.inputs if self.show_inputs else ():
                member.call("draw_overlay", member.view)
            for member in cast.inputs + effects if self.show_vectors else ():
                for name, (points, channel) in member.stage._published.items():
                    if name.endswith(".velocity") and "position" in points.channels:
                        member.view.vectors(points, channel, limit=_VECTORS_AN_EFFECT)
            renderer.finish(scene, frame, self._post if cast.posts else None, transparent=self.transparent)
        self._last_time = simulation.time

    def _post(self, picture: Any) -> Any:
        elapsed = None if self._last_time is None else self.simulation.time - self._last_time
        if elapsed is not None and not 0 <= elapsed <= _LONGEST_FRAME:
            elapsed = None
        for member in self.simulation.cast.posts:
            result = member.call("apply", picture, Canvas(member.view, elapsed))
            if result is None and not member.failed:
                member.fail(KinesceneError("apply() returned no picture"))
            picture = result or picture
        return picture
