"""The scenes that a window plays: which is showing, their clocks, and the fade between them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from kinescene.app.clock import Clock
from kinescene.app.library import Library
from kinescene.errors import KinesceneError, Problem, SceneError
from kinescene.render.renderer import Renderer
from kinescene.runtime.drawing import Viewer
from kinescene.scene.description import Scene

FADE_SECONDS = 0.4


@dataclass(eq=False)
class Slot:
    """A scene in the list. It starts when first shown, and keeps its place while others play."""

    scene: Scene
    viewer: Viewer | None = None
    clock: Clock = field(default_factory=Clock)
    errors: list[str] = field(default_factory=list)


def hotkeys_of(scenes: Sequence[Scene]) -> dict[str, int]:
    """Each scene's own key, then the digits 1 to 9 that no scene claims."""
    keys: dict[str, int] = {}
    problems = []
    for index, scene in enumerate(scenes):
        if scene.hotkey is not None and keys.setdefault(scene.hotkey, index) != index:
            message = (
                f"'{scene.hotkey}' is already the hotkey of {scenes[keys[scene.hotkey]]._place('hotkey')}"
            )
            problems.append(Problem(scene._place("hotkey"), "hotkey", message))
    if problems:
        raise SceneError(problems)
    return {str(index + 1): index for index in range(min(len(scenes), 9))} | keys


class SceneManager:
    def __init__(self, library: Library, scenes: Sequence[Scene], say: Callable[[str], None]) -> None:
        self.library, self.say = library, say
        self.slots = [Slot(scene) for scene in scenes]
        self.hotkeys = hotkeys_of(scenes)
        self.index = 0
        self.paused = False
        self.show_vectors = False
        self._leaving: Slot | None = None
        self._fade_start, self._fade_seconds, self._fade_style = 0.0, FADE_SECONDS, "fade"

    @property
    def slot(self) -> Slot:
        return self.slots[self.index]

    def start(self, slot: Slot, backend: str | None = None) -> None:
        """Start a slot's scene from the beginning. If that fails, what was playing stays."""
        old = slot.viewer
        simulation = self.library.start(slot.scene, lambda error: self.report(slot, error), backend)
        slot.viewer, slot.errors = Viewer(simulation), []
        if old:
            slot.viewer.orbit = old.orbit
            old.simulation.close()

    def report(self, slot: Slot, error: KinesceneError) -> None:
        if str(error) not in slot.errors:
            slot.errors.append(str(error))
            self.say(str(error))

    def show(self, index: int, *, style: str = "fade", seconds: float = FADE_SECONDS) -> None:
        leaving, self.index = self.slot, index % len(self.slots)
        if self.slot.viewer is None:
            self.restart()
        if leaving is not self.slot and style != "cut":
            self._leaving = leaving
            self._fade_start, self._fade_seconds, self._fade_style = time.perf_counter(), seconds, style

    def restart(self, backend: str | None = None) -> None:
        viewer = self.slot.viewer
        try:
            if viewer and backend is None:
                self.slot.errors = []
                viewer.simulation.restart()
            else:
                self.start(self.slot, backend)
        except KinesceneError as error:
            self.report(self.slot, error)

    def single_step(self) -> None:
        self.paused = True
        if self.slot.viewer:
            self.slot.viewer.simulation.step()

    def update(self, seconds: float) -> None:
        for slot in (self._leaving, self.slot):
            if slot and slot.viewer and not self.paused:
                slot.clock.advance(slot.viewer.simulation, seconds)

    def draw(self, renderer: Renderer, framebuffer: int, viewport: Sequence[int]) -> None:
        progress = (time.perf_counter() - self._fade_start) / max(self._fade_seconds, 1e-6)
        if progress >= 1:
            self._leaving = None
        blend = (
            {"opacity": progress * progress * (3 - 2 * progress)}
            if self._fade_style == "fade"
            else {"wipe": progress}
        )
        for slot, how in ((self._leaving, {}), (self.slot, blend if self._leaving else {})):
            if slot is None:
                continue
            if slot.viewer:
                slot.viewer.show_vectors = self.show_vectors
                slot.viewer.draw(renderer)
            else:
                renderer.output.clear((0, 0, 0, 1))
            renderer.present(framebuffer, viewport, **how)

    def close(self) -> None:
        for slot in self.slots:
            if slot.viewer:
                slot.viewer.simulation.close()
