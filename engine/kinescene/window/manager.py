"""The scenes that a window plays: which is showing, the playlist, and the transitions between them."""

import gc
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from operator import attrgetter

from kinescene.errors import ContextLost, KinesceneError, OutOfVideoMemory, Problem, SceneError
from kinescene.gpu.context import NoOpenGL, current_device
from kinescene.measure.comparison import rival_of
from kinescene.params.params import place_of
from kinescene.render.renderer import Renderer
from kinescene.runtime.running.faults import blame
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene
from kinescene.scene.playlist import Playlist
from kinescene.window.open_scene import OpenScene

_REPEAT_SECONDS = 600  # A camera that keeps failing must not fill the log.
FADE_SECONDS = 0.4
_RETRY_SECONDS = 1.0  # When no scene of a playlist can start.
_MOST_ERRORS = 20  # For one scene, until it is restarted or reloaded.


def hotkeys_of(scenes: Sequence[Scene]) -> dict[str, int]:
    """Each scene's own key, then the digits 1 to 9 that no scene claims."""
    keys: dict[str, int] = {}
    problems = []
    for index, scene in enumerate(scenes):
        if (
            scene.hotkey is not None
            and (first := scenes[keys.setdefault(scene.hotkey, index)]).path != scene.path
        ):
            message = f"'{scene.hotkey}' is already the hotkey of {place_of(first, 'hotkey')}"
            problems.append(Problem(place_of(scene, "hotkey"), "hotkey", message))
    if problems:
        raise SceneError(problems)
    return {str(index + 1): index for index in range(min(len(scenes), 9))} | keys


class SceneManager:
    def __init__(
        self,
        loader: SceneLoader,
        scenes: Sequence[Scene],
        say: Callable[[str], None],
        playlist: Playlist | None = None,
    ) -> None:
        self.loader, self.say, self.playlist = loader, say, playlist
        self.scenes = [OpenScene(scene) for scene in scenes]
        self.hotkeys = hotkeys_of(scenes)
        self.index = 0
        self.input_problems: list[str] = []
        self._quiet_until: dict[str, float] = {}
        self.paused = self.show_inputs = self.show_vectors = self.finished = False
        self._shown_for = 0.0
        self._leaving: OpenScene | None = None
        self._has_garbage = False
        self._fade_start, self._fade_seconds, self._fade_style = 0.0, FADE_SECONDS, "fade"

    @property
    def showing(self) -> OpenScene:
        return self.scenes[self.index]

    @property
    def is_changing_scene(self) -> bool:
        return self._leaving is not None

    def hotkeys_for(self, index: int) -> list[str]:
        """As they are printed on the keys."""
        return [name.upper() for name, at in self.hotkeys.items() if at == index]

    @contextmanager
    def guard(self, opened: OpenScene | None = None) -> Iterator[None]:
        """Whatever goes wrong inside is reported, and the show goes on."""
        try:
            yield
        except ContextLost:
            raise
        except Exception as error:
            self.report(opened or self.showing, blame("the show", error, None))

    def _started(self, opened: OpenScene, backend: str | None) -> Simulation:
        self._has_garbage = True
        return self.loader.start(
            opened.scene, partial(self.report, opened), backend, partial(self._make_room, opened)
        )

    def _make_room(self, asking: OpenScene, nbytes: float) -> None:
        """Unload hidden scenes, the longest hidden first, until that much more fits the memory budget."""
        if asking is not self.showing:
            return
        room = self.loader.memory_budget_mb * 2**20 - nbytes * max(len(asking.simulations), 1)
        hidden = sorted(
            (opened for opened in self.scenes if opened.viewer and opened is not asking),
            key=attrgetter("shown_at"),
        )
        while hidden and sum(opened.hidden_bytes for opened in hidden) > room:
            hidden.pop(0).unload()
            self._collect_garbage()

    def _collect_garbage(self) -> None:
        """What was replaced or unloaded holds its memory in reference cycles."""
        gc.collect()
        with suppress(NoOpenGL):
            current_device().release_dropped()

    def start(self, opened: OpenScene, backend: str | None = None) -> None:
        """Start a scene from the beginning. If that fails, what was playing stays."""
        old, simulation = opened.viewer, self._started(opened, backend)
        simulation.keeps_checkpoints = opened.scene.length is not None
        opened.viewer, opened.errors = Viewer(simulation), []
        if old:
            opened.viewer.orbit = old.orbit
            old.simulation.close()

    def compare(self, opened: OpenScene, backend: str | None = None) -> None:
        """Start the scene afresh beside itself on another backend."""
        if opened.viewer:
            backend = backend or (
                opened.rival.simulation.backend
                if opened.rival
                else rival_of(opened.viewer.simulation.backend)
            )
            rival = self._started(opened, backend)
            self.stop_comparing(opened)
            opened.viewer.simulation.restart()
            opened.rival = Viewer(rival)

    def stop_comparing(self, opened: OpenScene) -> None:
        if opened.rival:
            opened.rival.simulation.close()
        opened.rival = None

    def report(self, opened: OpenScene, error: KinesceneError) -> None:
        if str(error) not in opened.errors and len(opened.errors) < _MOST_ERRORS:
            opened.errors.append(str(error))
            self.say(str(error))
        if isinstance(error, OutOfVideoMemory):
            self._make_room(opened, math.inf)

    def show(self, index: int) -> None:
        """In a playlist, a scene that cannot start is passed over."""
        leaving, self._shown_for = self.showing, 0.0
        with self.guard():
            leaving.hide()
        looping = self.playlist is not None and self.playlist.loop
        last = (
            index + len(self.scenes) - 1
            if looping
            else max(index, len(self.scenes) - 1)
            if self.playlist
            else index
        )
        for number in range(index, last + 1):
            self.index = number % len(self.scenes)
            if self.showing.viewer is None or self.playlist:
                self.restart()
            if self.showing.viewer:
                break
        for simulation in self.showing.simulations:
            simulation.resume()
        item = self.playlist.playlist[self.index] if self.playlist else None
        self._fade_style, self._fade_seconds = (
            (item.transition, item.transition_time) if item else ("fade", FADE_SECONDS)
        )
        self._leaving = leaving if leaving is not self.showing and self._fade_style != "cut" else None
        self._fade_start = time.perf_counter()

    def restart(self, backend: str | None = None) -> None:
        opened = self.showing
        opened.silence()
        opened.seeking = None
        with self.guard():
            if opened.viewer and backend is None:
                opened.errors, self._has_garbage = [], True
                opened.viewer.simulation.restart()
            else:
                self.start(opened, backend)

    def single_step(self) -> None:
        self.paused = True
        if self.showing.viewer:
            self.showing.viewer.simulation.step()

    def update(self, seconds: float, *, exactly: bool = False) -> None:
        """With `exactly`, take all the steps in `seconds`, however long they take."""
        opened = self.showing
        if self._leaving and self._leaving.viewer and not self.paused:
            with self.guard(self._leaving):
                self._leaving.play(seconds, None)
        with self.guard():
            self._advance(opened, seconds, exactly)
        problems = opened.viewer.simulation.input_problems() if opened.viewer else []
        for problem in set(problems) - set(self.input_problems):
            if time.monotonic() > self._quiet_until.get(problem, 0):
                self._quiet_until[problem] = time.monotonic() + _REPEAT_SECONDS
                self.say(problem)
        self.input_problems = problems
        if not self.paused and opened.seeking is None:
            self._shown_for += seconds
            self._move_on_if_over()

    def _advance(self, opened: OpenScene, seconds: float, exactly: bool) -> None:
        if opened.viewer and opened.seeking is not None:
            running = opened.viewer.simulation.running
            opened.keep_seeking()
            self._has_garbage |= opened.viewer.simulation.running is not running
        elif opened.viewer and (self.paused or exactly):
            opened.silence()
            opened.clock.advance(opened.viewer.simulation, seconds * (not self.paused), exactly=True)
        elif opened.viewer:
            opened.play(seconds, self.say)
        opened.keep_rival_in_step()

    def _move_on_if_over(self) -> None:
        length = self.showing.length
        if self.playlist is None:
            if length and self.showing.time >= length and time.perf_counter() >= self.showing.may_loop_at:
                self.showing.seek(0)
            return
        turn = self.playlist.playlist[self.index].length(length)
        if self._shown_for >= (turn if self.showing.viewer else min(turn, _RETRY_SECONDS)):
            self.finished = self.index == len(self.scenes) - 1 and not self.playlist.loop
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
        for opened, how in ((self._leaving, {}), (self.showing, blend if self._leaving else {})):
            if opened is None:
                continue
            with self.guard(opened):
                if opened.viewer:
                    opened.viewer.show_vectors, opened.viewer.show_inputs = (
                        self.show_vectors,
                        self.show_inputs,
                    )
                    is_playing = not self.paused and opened.seeking is None
                    opened.viewer.rewind = opened.clock.rewind * is_playing
                    opened.viewer.draw(renderer)
                else:
                    renderer.output.clear((0, 0, 0, 1))
            renderer.present(framebuffer, viewport, **how)
        self._tidy_up()

    def _tidy_up(self) -> None:
        """After the first frame of a new start, which by then holds the programs that it shares with the old."""
        if self._has_garbage:
            self._has_garbage = False
            self._collect_garbage()
            self._make_room(self.showing, self.showing.footprint / max(len(self.showing.simulations), 1))

    def draw_pair(self, half: Renderer, whole: Renderer) -> None:
        """Both sides of a comparison, through one camera, into `whole.output`."""
        whole.output.clear((0, 0, 0, 1))
        for viewer, left in zip((self.showing.viewer, self.showing.rival), (0, whole.size[0] - half.size[0])):
            if viewer and self.showing.viewer:
                viewer.orbit, viewer.show_vectors = self.showing.viewer.orbit, self.show_vectors
                viewer.rewind = 0.0
                viewer.draw(half)
                half.present(whole.output.name, (left, 0, *half.size))
        self._tidy_up()

    def close(self) -> None:
        self._leaving = None
        for opened in self.scenes:
            with self.guard(opened):
                opened.unload()
