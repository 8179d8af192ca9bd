"""The scenes that a window plays: which is showing, the playlist, and the transitions between them."""

import gc
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from operator import attrgetter

from kinescene.app.comparison import rival_of
from kinescene.app.library import Library
from kinescene.app.slot import Slot
from kinescene.errors import ContextLost, KinesceneError, OutOfVideoMemory, Problem, SceneError
from kinescene.gpu.context import NoOpenGL, current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.drawing import Viewer
from kinescene.runtime.faults import blame
from kinescene.runtime.simulation import Simulation
from kinescene.scene.description import Scene
from kinescene.scene.playlist import Playlist

_REPEAT_SECONDS = 600  # A camera that keeps failing must not fill the log.
FADE_SECONDS = 0.4
_DIVIDER = 4  # Pixels between the two sides of a comparison.
_PLAYLIST_SECONDS = 30.0
_RETRY_SECONDS = 1.0  # When no scene of a playlist can start.
_MOST_ERRORS = 20  # For one scene, until it is restarted or reloaded.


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
        self._quiet_until: dict[str, float] = {}
        self.paused = self.show_inputs = self.show_vectors = self.finished = False
        self._shown_for = 0.0
        self._leaving: Slot | None = None
        self._has_garbage = False
        self._fade_start, self._fade_seconds, self._fade_style = 0.0, FADE_SECONDS, "fade"

    @property
    def slot(self) -> Slot:
        return self.slots[self.index]

    @contextmanager
    def guard(self, slot: Slot | None = None) -> Iterator[None]:
        """Whatever goes wrong inside is reported, and the show goes on."""
        try:
            yield
        except ContextLost:
            raise
        except Exception as error:
            self.report(slot or self.slot, blame("the show", error, None))

    def _started(self, slot: Slot, backend: str | None) -> Simulation:
        self._has_garbage = True
        return self.library.start(
            slot.scene, partial(self.report, slot), backend, partial(self._make_room, slot)
        )

    def _make_room(self, asking: Slot, nbytes: float) -> None:
        """Unload hidden scenes, the longest hidden first, until that much more fits the memory budget."""
        if asking is not self.slot:
            return
        room = self.library.memory_budget_mb * 2**20 - nbytes * max(len(asking.simulations), 1)
        hidden = sorted(
            (slot for slot in self.slots if slot.viewer and slot is not asking), key=attrgetter("shown_at")
        )
        while hidden and sum(slot.hidden_bytes for slot in hidden) > room:
            hidden.pop(0).unload()
            self._collect_garbage()

    def _collect_garbage(self) -> None:
        """What was replaced or unloaded holds its memory in reference cycles."""
        gc.collect()
        with suppress(NoOpenGL):
            current_device().release_dropped()

    def start(self, slot: Slot, backend: str | None = None) -> None:
        """Start a slot's scene from the beginning. If that fails, what was playing stays."""
        old, simulation = slot.viewer, self._started(slot, backend)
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
            rival = self._started(slot, backend)
            self.stop_comparing(slot)
            slot.viewer.simulation.restart()
            slot.rival = Viewer(rival)

    def stop_comparing(self, slot: Slot) -> None:
        if slot.rival:
            slot.rival.simulation.close()
        slot.rival = None

    def report(self, slot: Slot, error: KinesceneError) -> None:
        if str(error) not in slot.errors and len(slot.errors) < _MOST_ERRORS:
            slot.errors.append(str(error))
            self.say(str(error))
        if isinstance(error, OutOfVideoMemory):
            self._make_room(slot, math.inf)

    def show(self, index: int) -> None:
        """In a playlist, a scene that cannot start is passed over."""
        leaving, self._shown_for = self.slot, 0.0
        with self.guard():
            leaving.hide()
        looping = self.playlist is not None and self.playlist.loop
        last = (
            index + len(self.slots) - 1
            if looping
            else max(index, len(self.slots) - 1)
            if self.playlist
            else index
        )
        for number in range(index, last + 1):
            self.index = number % len(self.slots)
            if self.slot.viewer is None or self.playlist:
                self.restart()
            if self.slot.viewer:
                break
        for simulation in self.slot.simulations:
            simulation.resume()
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
        with self.guard():
            if slot.viewer and backend is None:
                slot.errors, self._has_garbage = [], True
                slot.viewer.simulation.restart()
            else:
                self.start(slot, backend)

    def single_step(self) -> None:
        self.paused = True
        if self.slot.viewer:
            self.slot.viewer.simulation.step()

    def update(self, seconds: float, *, exactly: bool = False) -> None:
        """With `exactly`, take all the steps in `seconds`, however long they take."""
        slot = self.slot
        if self._leaving and self._leaving.viewer and not self.paused:
            with self.guard(self._leaving):
                self._leaving.play(seconds, None)
        with self.guard():
            self._advance(slot, seconds, exactly)
        problems = slot.viewer.simulation.input_problems() if slot.viewer else []
        for problem in set(problems) - set(self.input_problems):
            if time.monotonic() > self._quiet_until.get(problem, 0):
                self._quiet_until[problem] = time.monotonic() + _REPEAT_SECONDS
                self.say(problem)
        self.input_problems = problems
        if not self.paused and slot.seeking is None:
            self._shown_for += seconds
            self._move_on_if_over()

    def _advance(self, slot: Slot, seconds: float, exactly: bool) -> None:
        if slot.viewer and slot.seeking is not None:
            cast = slot.viewer.simulation.cast
            slot.keep_seeking()
            self._has_garbage |= slot.viewer.simulation.cast is not cast
        elif slot.viewer and (self.paused or exactly):
            slot.silence()
            slot.clock.advance(slot.viewer.simulation, seconds * (not self.paused), exactly=True)
        elif slot.viewer:
            slot.play(seconds, self.say)
        slot.keep_rival_in_step()

    def _move_on_if_over(self) -> None:
        length = self.slot.length
        if self.playlist is None:
            if length and self.slot.time >= length and time.perf_counter() >= self.slot.may_loop_at:
                self.slot.seek(0)
            return
        turn = self.playlist.playlist[self.index].duration or length or _PLAYLIST_SECONDS
        if self._shown_for >= (turn if self.slot.viewer else min(turn, _RETRY_SECONDS)):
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
            with self.guard(slot):
                if slot.viewer:
                    slot.viewer.show_vectors, slot.viewer.show_inputs = self.show_vectors, self.show_inputs
                    slot.viewer.draw(renderer)
                else:
                    renderer.output.clear((0, 0, 0, 1))
            renderer.present(framebuffer, viewport, **how)
        self._tidy_up()

    def _tidy_up(self) -> None:
        """After the first frame of a new start, which by then holds the programs that it shares with the old."""
        if self._has_garbage:
            self._has_garbage = False
            self._collect_garbage()
            self._make_room(self.slot, self.slot.footprint / max(len(self.slot.simulations), 1))

    def draw_pair(self, half: Renderer, whole: Renderer) -> None:
        """Both sides of a comparison, through one camera, into `whole.output`."""
        whole.output.clear((0, 0, 0, 1))
        for viewer, left in zip((self.slot.viewer, self.slot.rival), (0, whole.size[0] - half.size[0])):
            if viewer and self.slot.viewer:
                viewer.orbit, viewer.show_vectors = self.slot.viewer.orbit, self.show_vectors
                viewer.draw(half)
                half.present(whole.output.name, (left, 0, *half.size))
        self._tidy_up()

    def close(self) -> None:
        self._leaving = None
        for slot in self.slots:
            with self.guard(slot):
                slot.unload()
