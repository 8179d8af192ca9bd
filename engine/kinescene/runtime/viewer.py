"""Draw a simulation with a renderer."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from kinescene.data.arrays import Pair
from kinescene.data.binding import Uniforms
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import LinkError
from kinescene.gpu.glsl.source import ShaderFiles
from kinescene.logic.memory import Veil
from kinescene.plugin.frames import read_pose
from kinescene.plugin.view import View
from kinescene.render.camera import Camera, Orbit, Viewpoint
from kinescene.render.drawings import backdrop
from kinescene.render.drawings.ground import draw_ground
from kinescene.render.effort import EFFORTS, Sample, effort_level
from kinescene.render.frame import Frame
from kinescene.render.painter import Painter
from kinescene.render.renderer import Renderer
from kinescene.runtime.live.journal import Replay
from kinescene.runtime.post_steps import PostSteps
from kinescene.runtime.simulation import Simulation
from kinescene.scene.backdrop import BackdropParams
from kinescene.scene.description import source_of
from kinescene.scene.following import follow_of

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
    rewind: float = 0.0  # The moment that it shows is this share of a step before the simulation's own.
    sample: Sample = Sample()  # noqa: RUF009
    effort_level: int = (
        0  # It sheds dear passes down to this one of EFFORTS, or further if its scene's quality says.
    )
    has_dear_passes: bool = False  # In the last frame.
    _aperture: Pair | None = None  # As the frame's first sample found it.
    _last_time: float | None = None
    _last_shown: float = -math.inf

    def __post_init__(self) -> None:
        self._painter = Painter(ShaderFiles(), _raise)
        self._backdrop: tuple[object, Painter] = (None, self._painter)

    def _backdrop_painter(self, frame: Frame, params: BackdropParams) -> Painter:
        """A new one for each version of the scene's own shader."""
        if not params.shader:
            return self._painter
        if params.shader != self._backdrop[0]:
            self._backdrop = params.shader, Painter(ShaderFiles((params.shader.path.parent,)), _raise)
        self._backdrop[1].begin(frame, frame.tick)
        return self._backdrop[1]

    @property
    def _seconds_ago(self) -> float:
        return self.rewind * self.simulation.tick.dt * (self.simulation.steps > 0)

    @property
    def tick(self) -> Tick:
        return self.simulation.tick.later(-self._seconds_ago) if self.rewind else self.simulation.tick

    def camera(self, size: tuple[int, int]) -> Camera:
        simulation, scene = self.simulation, self.simulation.scene
        if isinstance(replay := simulation.shared.journal, Replay) and replay.view:
            self.orbit = Orbit(*replay.view[:3], pan=np.array(replay.view[3:]))  # type: ignore[misc]
        followed = simulation.running.frames.pose_of(scene.camera, turns=False, when=1 - self.rewind)
        camera = Camera.of(scene, self.tick, size, self.orbit, followed, self._viewpoint())
        if not (self.sample.number and self._aperture):
            return camera
        # The lens is as wide as makes the far distance move by the blur's radius.
        focus, blur = self._aperture
        radius, (x, y) = blur / camera.pixels_per_metre * focus / camera.distance, self.sample.in_disc()
        return camera.through_lens((radius * x, radius * y), focus)

    def _viewpoint(self) -> Viewpoint | None:
        scene = self.simulation.scene
        owner, name = scene.camera_named(scene.camera.model) if scene.camera.model else (None, "")
        effect = next(
            (each for each in self.simulation.running.effects if owner and each.key.name == owner.name), None
        )
        if not (
            owner
            and effect
            and (found := effect.call(effect.plugin.viewpoint, name or owner.camera_names()[0]))
        ):
            return None
        viewpoint, follow = found
        if not (follow and follow[1]):
            return viewpoint
        with self.simulation.device.in_use() if self.simulation.device else nullcontext():
            outer, own = read_pose(*follow), viewpoint.pose
        return replace(
            viewpoint,
            pose=replace(own, position=outer.framed_point(own.position), turn=outer.framed_turn(own.turn)),
        )

    def forget(self) -> None:
        """The next frame does not follow from the last."""
        self._last_time = None

    def draw(
        self,
        renderer: Renderer,
        camera: Camera | None = None,
        queue_more: Callable[[Frame], None] | None = None,
        *,
        own_camera: Camera | None = None,
    ) -> bool:
        """Fill `renderer.output`. Through a `camera` of the caller's, it gives False instead if nothing shows.

        `own_camera` is the scene's, if the caller has already asked for it.
        """
        while True:
            try:
                return self._draw(renderer, camera, queue_more, own_camera)
            except LinkError as error:
                if not error.depends_on_backend:
                    raise
                self.simulation.fall_back(error)

    def _draw(
        self,
        renderer: Renderer,
        camera: Camera | None,
        queue_more: Callable[[Frame], None] | None,
        own_camera: Camera | None,
    ) -> bool:
        simulation = self.simulation
        scene, running = simulation.scene, simulation.running
        with renderer.device.in_use():
            frame = renderer.begin(
                scene,
                self.tick,
                camera or own_camera or self.camera(renderer.size),
                simulation.backend,
                splatting=self.splatting,
            )
            frame.pose_of = partial(running.frames.pose_of, when=1 - self.rewind)
            frame.uniforms["moment_drawn"], frame.sample = 1 - self.rewind, self.sample
            frame.effort = EFFORTS[max(self.effort_level, effort_level(source_of(scene).quality))]
            self._queue(frame)
            if not frame.is_empty:
                self._last_shown = simulation.time
            elif camera and not 0 <= simulation.time - self._last_shown < sum(
                each.plugin.memory() for each in running.posts
            ):
                self.forget()
                return False
            if queue_more:
                queue_more(frame)
            renderer.finish(scene, frame, self._posts(), transparent=self.transparent)
        self._last_time, self.has_dear_passes = self.tick.time, frame.has_dear_passes
        self._aperture = self._aperture if self.sample.number else frame.aperture
        return True

    def queued(self, renderer: Renderer, size: tuple[int, int]) -> Frame:
        """What a picture of that size would be made of. Nothing is drawn."""
        simulation = self.simulation
        frame = renderer.begin(
            simulation.scene, self.tick, self.camera(size), simulation.backend, splatting=False
        )
        frame.pose_of, frame.is_for_export = simulation.running.frames.pose_of, True
        self._queue(frame)
        return frame

    def _queue(self, frame: Frame) -> None:
        simulation = self.simulation
        scene, running, frames = simulation.scene, simulation.running, simulation.shared.frames
        self._painter.begin(frame, frame.tick)
        for instance in running.instances.values():
            number = (
                frames.number(follow_of(instance.plugin.params)) if instance.key.kind == "collider" else 0
            )
            carrier: Uniforms | None = {"surface_frames": frames, "surface_frame": number} if number else None
            ago = self._seconds_ago * (instance.clock.pace if instance.key.kind == "effect" else 1)
            own = instance.clock.tick_at(simulation.tick)
            instance.painter.begin(frame, own.later(-ago) if ago else own, carrier, ago)
        effects = [instance for instance in running.effects if instance.is_on(simulation.steps, scene.rate)]
        for drawn in running.colliders + effects:
            timer = (
                simulation.shared.timer
                if simulation.shared.timer and simulation.shared.timer.is_on and drawn in effects
                else None
            )
            earlier = {id(drawing) for drawing in frame.drawings()} if timer else set()
            drawn.call(drawn.plugin.draw, drawn.view)
            if timer:
                for number, drawing in enumerate(
                    each for each in frame.drawings() if id(each) not in earlier
                ):
                    drawing.time_with(partial(timer.drawing, drawn.key.name), number)
        if scene.backdrop and scene.backdrop.visible and not self.transparent:
            backdrop.queue(self._backdrop_painter(frame, scene.backdrop), scene.backdrop)
        if scene.ground:
            draw_ground(self._painter, scene.ground, scene.space == "2d")
        if (veil := simulation.shared.signals.history.memory.veil) and not frame.is_for_export:
            self._draw_veil(veil, frame)
        for source in running.inputs if self.show_inputs else ():
            source.call(source.plugin.draw_overlay, source.view)
        for instance in running.inputs + effects if self.show_vectors else ():
            for name, (points, channel) in instance.workspace.published.items():
                if name.endswith(".velocity") and "position" in points.channels:
                    instance.view.vectors(points, channel, limit=_VECTORS_AN_EFFECT)

    def _draw_veil(self, veil: Veil, frame: Frame) -> None:
        """A wipe covers the picture from the left, and then uncovers it from the left."""
        if not (darkness := veil.darkness(frame.tick.time)):
            return
        width, covered = (
            frame.camera.size[0] / frame.camera.size[1],
            darkness if veil.style == "wipe" else 1.0,
        )
        left = 0.0 if frame.tick.time <= veil.black_at and veil.black_at else 1 - covered
        box, black = (left * width, 0, (left + covered) * width, 1), (0, 0, 0, darkness / covered)
        View(self._painter).picture(self._white, box, color=black, on_screen=True)

    @cached_property
    def _white(self) -> Texture:
        return Texture(np.ones((1, 1, 4), np.float32))

    def _posts(self) -> PostSteps | None:
        elapsed = None if self._last_time is None else self.tick.time - self._last_time
        if elapsed is not None and not 0 <= elapsed <= _LONGEST_FRAME:
            elapsed = None
        steps = self.simulation.running.posts
        return PostSteps(steps, elapsed) if steps else None
