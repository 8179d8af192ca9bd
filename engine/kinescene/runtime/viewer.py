"""Draw a simulation with a renderer."""

from dataclasses import dataclass, field

from kinescene.data.binding import Picture
from kinescene.errors import KinesceneError, LinkError
from kinescene.gpu.source import ShaderFiles
from kinescene.plugin.post import Canvas
from kinescene.render.camera import Camera, Orbit
from kinescene.render.ground import draw_ground
from kinescene.render.painter import Painter
from kinescene.render.renderer import Renderer
from kinescene.runtime.simulation import Simulation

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
        self._painter = Painter(ShaderFiles(), _raise)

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
        scene, running = simulation.scene, simulation.running
        with renderer.device.in_use():
            frame = renderer.begin(
                scene,
                simulation.tick,
                self.camera(renderer.size),
                simulation.backend,
                splatting=self.splatting,
            )
            self._painter.begin(frame)
            for instance in running.instances.values():
                instance.painter.begin(frame)
            effects = [
                instance for instance in running.effects if instance.is_on(simulation.steps, scene.rate)
            ]
            for drawn in running.colliders + effects:
                drawn.call(drawn.plugin.draw, drawn.view)
            if scene.ground:
                draw_ground(self._painter, scene.ground, scene.space == "2d")
            for source in running.inputs if self.show_inputs else ():
                source.call(source.plugin.draw_overlay, source.view)
            for instance in running.inputs + effects if self.show_vectors else ():
                for name, (points, channel) in instance.workspace.published.items():
                    if name.endswith(".velocity") and "position" in points.channels:
                        instance.view.vectors(points, channel, limit=_VECTORS_AN_EFFECT)
            renderer.finish(scene, frame, self._post if running.posts else None, transparent=self.transparent)
        self._last_time = simulation.time

    def _post(self, picture: Picture) -> Picture:
        elapsed = None if self._last_time is None else self.simulation.time - self._last_time
        if elapsed is not None and not 0 <= elapsed <= _LONGEST_FRAME:
            elapsed = None
        for instance in self.simulation.running.posts:
            result = instance.call(instance.plugin.apply, picture, Canvas(instance.painter, elapsed))
            if result is None and not instance.failed:
                instance.fail(KinesceneError("apply() returned no picture"))
            picture = result or picture
        return picture
