"""The scenes that a window plays: which is showing, the playlist, and the transitions between them."""

import time
from collections.abc import Callable, Sequence

from kinescene.app.comparison import rival_of
from kinescene.app.library import Library
from kinescene.app.slot import Slot
from kinescene.errors import KinesceneError, Problem, SceneError
from kinescene.render.renderer import Renderer
from kinescene.runtime.drawing import Viewer
from kinescene.scene.description import Scene
from kinescene.scene.playlist import Playlist

FADE_SECONDS = 0.4
_DIVIDER = 4  # Pixels between the two sides of a comparison.
_PLAYLIST_SECONDS = 30.0


def one_side(size: tuple[int, int]) -> tuple[int, int]:
    """The size of each view in a comparison of this size."""
    return max((size[0] - _DIVIDER) // 2, 1), size[1]


def hotkeys_of(scenes: Sequence[Scene]) -> dict[str, int]:
    """Each scene's own key, then the digits 1 to 9 that no scene claims."""
    keys: dict[str, int] = {}
    problems = []
    for index, scene in enumerate(scenes):
        if (
            scene.hotkey is not None
            and (first := scenes[keys.setdefault(scene.hotkey, index)]).path != scene.path
        ):
            message = f"'{scene.hotkey}' is already the hotkey of {first._place('hotkey')}"
            problems.append(Problem(scene._place("hotkey"), "hotkey", message))
    if problems:
        raise SceneError(problems)
    return {str(index + 1): index for index in range(min(len(scenes), 9))} | keys


class SceneManager:
    def __init__(
        self,
        library: Library,
        scenes: Sequence[Scene],
        say: Callable[[str], None],
        playlist: Playlist | None = None,
    ) -> None:
        self.library, self.say, self.playlist = library, say, playlist
        self.slots = [Slot(scene) for scene in scenes]
        self.hotkeys = hotkeys_of(scenes)
        self.index = 0
        self.input_problems: list[str] = []
        self.paused = self.show_inputs = self.show_vectors = self.finished = False
        self._shown_for = 0.0
        self._leaving: Slot | None = None
        self._fade_start, self._fade_seconds, self._fade_style = 0.0, FADE_SECONDS, "fade"

    @property
    def slot(self) -> Slot:
        return self.slots[self.index]

    def start(self, slot: Slot, backend: str | None = None) -> None:
        """Start a slot's scene from the beginning. If that fails, what was playing stays."""
        old = slot.viewer
        simulation = self.library.start(slot.scene, lambda error: self.report(slot, error), backend)
        simulation.keeps_checkpoints = slot.scene.length is not None
        slot.viewer, slot.errors = Viewer(simulation), []
        if old:
            slot.viewer.orbit = old.orbit
            old.simulation.close()

    def compare(self, slot: Slot, backend: str | None = None) -> None:
        """Start the scene afresh beside itself on another backend."""
        if slot.viewer:
            backend = backend or (
                slot.rival.simulation.backend if slot.rival else rival_of(slot.viewer.simulation.backend)
            )
            rival = self.library.start(slot.scene, lambda error: self.report(slot, error), backend)
            self.stop_comparing(slot)
            slot.viewer.simulation.restart()
            slot.rival = Viewer(rival)

    def stop_comparing(self, slot: Slot) -> None:
        if slot.rival:
            slot.rival.simulation.close()
        slot.rival = None

    def report(self, slot: Slot, error: KinesceneError) -> None:
        if str(error) not in slot.errors:
            slot.errors.append(str(error))
            self.say(str(error))

    def show(self, index: int) -> None:
        leaving, self.index, self._shown_for = self.slot, index % len(self.slots), 0.0
        leaving.silence()
        if self.slot.viewer is None or self.playlist:
            self.restart()
        item = self.playlist.playlist[self.index] if self.playlist else None
        self._fade_style, self._fade_seconds = (
            (item.transition, item.transition_time) if item else ("fade", FADE_SECONDS)
        )
        self._leaving = leaving if leaving is not self.slot and self._fade_style != "cut" else None
        self._fade_start = time.perf_counter()

    def restart(self, backend: str | None = None) -> None:
        slot = self.slot
        slot.silence()
        slot.seeking = None
        try:
            if slot.viewer and backend is None:
                slot.errors = []
                slot.viewer.simulation.restart()
            else:
                self.start(slot, backend)
        except KinesceneError as error:
            self.report(slot, error)

    def single_step(self) -> None:
        self.paused = True
        if self.slot.viewer:
            self.slot.viewer.simulation.step()

    def update(self, seconds: float, *, exactly: bool = False) -> None:
        """With `exactly`, take all the steps in `seconds`, however long they take."""
        slot = self.slot
        if self._leaving and self._leaving.viewer and not self.paused:
            self._leaving.play(seconds, None)
        if slot.viewer and slot.seeking is not None:
            slot.keep_seeking()
        elif slot.viewer and (self.paused or exactly):
            slot.silence()
            slot.clock.advance(slot.viewer.simulation, seconds * (not self.paused), exactly=True)
        elif slot.viewer:
            slot.play(seconds, self.say)
        slot.keep_rival_in_step()
        problems = slot.viewer.simulation.input_problems() if slot.viewer else []
        for problem in set(problems) - set(self.input_problems):
            self.say(problem)
        self.input_problems = problems
        if not self.paused and slot.seeking is None:
            self._shown_for += seconds
            self._move_on_if_over()

    def _move_on_if_over(self) -> None:
        length = self.slot.scene.length
        if self.playlist is None:
            if length and self.slot.time >= length:
                self.slot.seek(0)
        elif self._shown_for >= (self.playlist.playlist[self.index].duration or length or _PLAYLIST_SECONDS):
            self.finished = self.index == len(self.slots) - 1 and not self.playlist.loop
            if not self.finished:
                self.show(self.index + 1)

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
                slot.viewer.show_vectors, slot.viewer.show_inputs = self.show_vectors, self.show_inputs
                slot.viewer.draw(renderer)
            else:
                renderer.output.clear((0, 0, 0, 1))
            renderer.present(framebuffer, viewport, **how)

    def draw_pair(self, half: Renderer, whole: Renderer) -> None:
        """Both sides of a comparison, through one camera, into `whole.output`."""
        whole.output.clear((0, 0, 0, 1))
        for viewer, left in zip((self.slot.viewer, self.slot.rival), (0, whole.size[0] - half.size[0])):
            if viewer and self.slot.viewer:
                viewer.orbit, viewer.show_vectors = self.slot.viewer.orbit, self.show_vectors
                viewer.draw(half)
                half.present(whole.output.name, (left, 0, *half.size))

    def close(self) -> None:
        for slot in self.slots:
            slot.silence()
            self.stop_comparing(slot)
            if slot.viewer:
                slot.viewer.simulation.close()
