"""The scenes that a window plays: which is showing, the playlist, and the transitions between them."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import partial
from operator import attrgetter

from kinescene.errors import ContextLost, KinesceneError, OutOfVideoMemory, Problem, SceneError
from kinescene.gpu.context import NoOpenGL, current_device
from kinescene.measure.comparison import rival_of
from kinescene.params.params import place_of
from kinescene.render.renderer import Renderer
from kinescene.runtime.loading.preparation import Preparation, is_all_built_in
from kinescene.runtime.loading.rehearsal import without_devices
from kinescene.runtime.running.faults import blame
from kinescene.runtime.running.garbage import collect_garbage
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene
from kinescene.scene.playlist import Playlist
from kinescene.window.loading import Load, Loads
from kinescene.window.open_scene import OpenScene

_REPEAT_SECONDS = 600  # A camera that keeps failing must not fill the log.
FADE_SECONDS = 0.4
_RETRY_SECONDS = 1.0  # When no scene of a playlist can start.
_MOST_ERRORS = 20  # For one scene, until it is restarted or reloaded.


class _NoRoomYet(BaseException):
    """A scene that is being prepared ahead does not fit beside the one that is showing. No plugin is to blame."""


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
        self.index, self.loads = 0, Loads()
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

    def is_loading(self, opened: OpenScene) -> bool:
        return self.loads.current is not None and self.loads.current.subject is opened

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
        load = self.loads.current
        if asking is not self.showing and not (load and load.subject is asking):
            return
        room = self.loader.memory_budget_mb * 2**20 - nbytes * max(len(asking.simulations), 1)
        hidden = sorted(
            (opened for opened in self.scenes if opened.viewer and opened is not asking),
            key=attrgetter("shown_at"),
        )
        if self.showing in hidden:  # It gives way last, and only to a scene whose turn has come.
            self.showing.hidden_bytes = self.showing.footprint
            hidden.remove(self.showing)
            hidden += [self.showing] if load and load.is_awaited else []
            if not (load and load.is_awaited) and (room := room - self.showing.hidden_bytes) < 0:
                raise _NoRoomYet
        while hidden and sum(opened.hidden_bytes for opened in hidden) > room:
            hidden.pop(0).unload()
            self._collect_garbage()

    def _collect_garbage(self) -> None:
        collect_garbage()
        with suppress(NoOpenGL):
            current_device().release_dropped()

    def start(self, opened: OpenScene, backend: str | None = None) -> None:
        """Start a scene from the beginning. If that fails, what was playing stays."""
        old = opened.viewer
        opened.viewer, opened.errors = self._viewer_of(opened, backend), []
        if old:
            opened.viewer.orbit = old.orbit
            old.simulation.discard()

    def _viewer_of(self, opened: OpenScene, backend: str | None = None) -> Viewer:
        simulation = self._started(opened, backend)
        simulation.upkeep.keeps_checkpoints = opened.scene.length is not None
        return Viewer(simulation)

    @property
    def wanted_index(self) -> int:
        """That of the scene that was last asked for, which may still be loading."""
        load = self.loads.current
        return (
            self.scenes.index(load.subject)
            if load and load.is_awaited and load.subject in self.scenes
            else self.index
        )

    def switch_to(self, index: int) -> None:
        """Show a scene once it is ready. Until then, the one that is showing plays on."""
        coming, load = self.scenes[index % len(self.scenes)], self.loads.current
        if load and load.subject is coming:
            if not load.is_awaited:
                load.is_awaited, load.began, load.then = True, time.perf_counter(), partial(self.show, index)
        elif coming.viewer or not self.loads.size:
            self.show(index)
        else:
            self.load(coming, partial(self.show, index))

    def load(self, opened: OpenScene, then: Callable[[], None], *, is_ahead: bool = False) -> Load:
        """Start a scene and take its first frame, over many of the window's. A failure is left for `then` to meet."""

        def work(preparation: Preparation[None]) -> None:
            if opened.scene.inputs and self.showing.viewer:  # Its devices may be the showing scene's.
                self._rehearse(preparation, opened, opened.scene)
                return
            self._expect(preparation, opened.scene)
            opened.errors, viewer = [], None
            try:
                viewer = self._viewer_of(opened)
                self.loads.first_frame(viewer)
            except BaseException as error:
                if viewer:
                    viewer.simulation.discard()
                if isinstance(error, ContextLost) or not isinstance(error, Exception | _NoRoomYet):
                    raise
            else:
                opened.viewer, opened.is_unseen, opened.programs = viewer, True, preparation.task.programs
                opened.shown_at, opened.hidden_bytes = time.perf_counter(), opened.footprint

        load = self.loads.begin(opened.scene.title, opened, work, then)
        load.is_awaited = not is_ahead
        return load

    def once_compiled(
        self, opened: OpenScene, scene: Scene, then: Callable[[], None], *, is_shown: bool = True
    ) -> None:
        """For an edit: call `then` once the edited scene's programs are ready, or at once if they cannot be made ahead."""
        load = self.loads.current
        if (
            self.loads.size
            and opened.viewer
            and is_all_built_in(scene)
            and not (load and load.is_awaited and load.subject)
        ):
            self.loads.begin(
                scene.title, None, lambda preparation: self._rehearse(preparation, opened, scene), then
            ).has_bar = is_shown
        else:
            then()

    def _expect(self, preparation: Preparation[None], scene: Scene, backend: str | None = None) -> None:
        assert self.loads.size
        preparation.expect(
            scene, backend or self.loader.backend, self.loader.memory_budget_mb, self.loads.size
        )

    def _rehearse(self, preparation: Preparation[None], opened: OpenScene, scene: Scene) -> None:
        """Take the first frame of a copy, and keep only its programs."""
        if is_all_built_in(scene):
            backend = opened.viewer.simulation.backend if opened.viewer else self.loader.backend
            self._expect(preparation, scene, backend)
            self._has_garbage = True
            with suppress(KinesceneError):
                copy = without_devices(scene, backend, self.loader.memory_budget_mb)
                try:
                    self.loads.first_frame(Viewer(copy))
                finally:
                    copy.discard()
            opened.programs = preparation.task.programs

    def _load_next_ahead(self) -> None:
        if self.playlist and self.loads.size and (self.playlist.loop or self.index + 1 < len(self.scenes)):
            coming = self.scenes[(self.index + 1) % len(self.scenes)]
            if coming.viewer is None:
                self.load(coming, lambda: None, is_ahead=True)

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
            lead = opened.viewer.simulation
            rival.shared.arrival, rival.shared.earlier_steps = (
                copy(lead.shared.arrival),
                lead.shared.earlier_steps,
            )
            for simulation in (lead, rival)[: 1 + bool(lead.shared.arrival.values)]:
                simulation.lifecycle.restart()
            opened.rival = Viewer(rival)

    def stop_comparing(self, opened: OpenScene) -> None:
        if opened.rival:
            opened.rival.simulation.discard()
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
        self.loads.cancel()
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
            if self.showing.viewer is None or (self.playlist and not self.showing.is_unseen):
                self.restart()
            self.showing.is_unseen = False
            if self.showing.viewer:
                break
        for simulation in self.showing.simulations:
            simulation.lifecycle.resume()
        item = self.playlist.playlist[self.index] if self.playlist else None
        self._fade_style, self._fade_seconds = (
            (item.transition, item.transition_time) if item else ("fade", FADE_SECONDS)
        )
        self._leaving = leaving if leaving is not self.showing and self._fade_style != "cut" else None
        self._fade_start = time.perf_counter()
        self._load_next_ahead()

    def begin(self, then: Callable[[], None]) -> None:
        """Load the first scene. `then` is called once it is showing, or raises what kept it from starting."""

        def show() -> None:
            if self.showing.viewer is None:
                self.start(self.showing)
            self.showing.is_unseen, self._shown_for = False, 0.0
            then()
            self._load_next_ahead()

        self.load(self.showing, show)

    def restart(self, backend: str | None = None) -> None:
        opened = self.showing
        if self.is_loading(opened):
            return
        opened.silence()
        opened.seeking = None
        with self.guard():
            if opened.viewer and backend is None:
                opened.errors, self._has_garbage = [], True
                opened.viewer.simulation.lifecycle.start_from_the_first()
                opened.follow_changes_of_scene()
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
        problems = opened.viewer.simulation.readout.input_problems() if opened.viewer else []
        for problem in set(problems) - set(self.input_problems):
            if time.monotonic() > self._quiet_until.get(problem, 0):
                self._quiet_until[problem] = time.monotonic() + _REPEAT_SECONDS
                self.say(problem)
        self.input_problems = problems
        if not self.paused and opened.seeking is None and not self.is_loading(opened):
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
        opened.follow_changes_of_scene()

    def _move_on_if_over(self) -> None:
        length = self.showing.length
        if self.playlist is None:
            if length and self.showing.time >= length and time.perf_counter() >= self.showing.may_loop_at:
                self.showing.seek(0)
            return
        turn = self.playlist.playlist[self.index].length(length)
        if self._shown_for >= (turn if self.showing.viewer else min(turn, _RETRY_SECONDS)):
            self.finished = self.index == len(self.scenes) - 1 and not self.playlist.loop
            if not self.finished and self.wanted_index == self.index:
                self.switch_to(self.index + 1)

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
                    opened.viewer.effort_level = opened.governor.effort_level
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
        with suppress(KinesceneError):  # The context may be lost.
            self.loads.close()
        for opened in self.scenes:
            with self.guard(opened):
                opened.unload()
