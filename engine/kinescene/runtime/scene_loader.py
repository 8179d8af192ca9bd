"""Find scene files, and read them with the options of a command or a call."""

import glob
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from kinescene.assets.paths import resolve_path
from kinescene.bundled_files import GALLERY, gallery_moments
from kinescene.data.nodes import plain
from kinescene.errors import SceneError, UsageError, suggest
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.live.journal import Performance, Recorder, Replay
from kinescene.runtime.live.patches import undo_saved_edits
from kinescene.runtime.running.registry import Registry
from kinescene.runtime.running.running_plugin import ErrorHandler
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB, Simulation, warn
from kinescene.scene.description import Scene
from kinescene.scene.document import Document
from kinescene.scene.expansion import library
from kinescene.scene.loader import is_playlist, validate, validate_as
from kinescene.scene.playlist import Playlist


def scenes_in(folder: Path) -> list[Path]:
    """A name that starts with _ or . is a part to include, not a scene. The gallery has an order of its own."""
    files = (
        path
        for path in folder.iterdir()
        if path.suffix.lower() in (".yaml", ".yml") and path.name[0] not in "_."
    )
    order = {
        name: place for place, name in enumerate(gallery_moments() if folder.resolve() == GALLERY else ())
    }
    return sorted(files, key=lambda path: (order.get(path.stem, len(order)), path.name.lower()))


def find_scenes(names: Iterable[str | Path]) -> list[Path]:
    """Files, patterns, the scenes in folders, and gallery names. No names at all mean the whole gallery."""
    gallery = {path.stem: path for path in scenes_in(GALLERY)}
    named, found = gallery | {f"library/{name}": path for name, path in library().items()}, []
    for name in names:
        path = Path(name)
        if path.is_file():
            found.append(path)
        elif path.is_dir() and (inside := scenes_in(path)):
            found += inside
        elif str(name) in named:
            found.append(named[str(name)])
        elif path.is_dir():
            raise UsageError(f"{name}: this folder has no .yaml or .yml scenes")
        elif matches := sorted(filter(os.path.isfile, glob.glob(os.path.expanduser(name)))):
            found += map(Path, matches)  # Windows' shells leave patterns to the program.
        else:
            near = [str(other) for other in scenes_in(path.parent)] if path.parent.is_dir() else []
            raise UsageError(f"{name}: no such file or gallery scene{suggest(name, [*gallery, *near])}")
    return list(dict.fromkeys(found)) or list(gallery.values())


def find_scene(name: str | Path) -> Path:
    found = find_scenes([name])
    if len(found) > 1:
        raise UsageError(
            f"{name} {'is a folder of' if Path(name).is_dir() else 'matches'} {len(found)} scenes; name one of them"
        )
    return found[0]


def _override(document: Document, overrides: Mapping[str, object]) -> None:
    for key, value in overrides.items():
        document.set(key, plain(value), f"overrides[{key!r}]")


@dataclass
class SceneLoader:
    backend: str = "auto"
    plugins: Sequence[Path | str | type] = ()
    seed: int | None = None
    assignments: Sequence[str] = ()
    overrides: Mapping[str, object] = field(default_factory=dict)
    memory_budget_mb: float = DEFAULT_MEMORY_BUDGET_MB
    quality: float = 1.0
    say: Callable[[str], None] = warn
    record_to: Path | None = None
    performance: Performance | None = None
    holds_frame_rate: bool | None = None  # Whether a window may lower the quality; None with no --quality.

    @cached_property
    def registry(self) -> Registry:
        return Registry(self.plugins)

    def read(
        self,
        source: Path | Mapping[str, object],
        missed: dict[str, list[SceneError]] | None = None,
        quality: float | None = None,
    ) -> Scene:
        """With `missed`, a `--set` that names nothing in this scene is noted there and passed over."""
        document = Document.of(source) if isinstance(source, Mapping) else Document.read(source)
        document.memory_budget = self.memory_budget_mb * 2**20
        if self.seed is not None:
            document.set("seed", self.seed, "--seed")
        if self.performance:
            with suppress(
                LookupError, TypeError, ValueError
            ):  # A damaged one is reported when its turn comes.
                undo_saved_edits(document, self.performance.edits)
            for assignment in self.performance.header["set"]:
                document.set_from_text(str(assignment))
            _override(document, self.performance.header["overrides"])
        for assignment in self.assignments:
            try:
                document.set_from_text(assignment)
            except SceneError as error:
                if missed is None:
                    raise
                missed.setdefault(assignment, []).append(error)
        _override(document, self.overrides)
        return validate(document, self.registry, quality or self.quality)

    def read_playlist(self, path: Path) -> tuple[Playlist, list[Path]] | None:
        """The playlist in a file and the scenes that it names, or None if the file is not one."""
        try:
            document = Document.read(path)
        except SceneError:
            return None  # Reading it as a scene reports this, along with other files' problems.
        if not is_playlist(document):
            return None
        playlist = validate_as(Playlist, document, self.registry)
        paths = []
        problems = list(document.problems)
        for item in playlist.playlist:
            beside = resolve_path(item.scene, path.parent)
            try:
                paths.append(find_scene(beside if beside.suffix or beside.exists() else item.scene))
            except UsageError as error:
                problems += item.error("scene", str(error)).problems
        if problems:
            raise SceneError(problems)
        return playlist, paths

    def read_show(self, names: Iterable[str]) -> tuple[list[Scene], Playlist | None]:
        """One playlist, or any number of scenes. Playlists that lie among scenes are only checked."""
        playlists = {path: self.read_playlist(path) for path in find_scenes(names)}
        paths = [path for path, found in playlists.items() if found is None]
        if paths:
            return self.read_all(paths), None
        if len(playlists) > 1:
            raise UsageError("name one playlist at a time")
        playlist, paths = next(filter(None, playlists.values()))
        return self.read_all(paths), playlist

    def read_all(self, paths: Sequence[Path]) -> list[Scene]:
        """Report every file's problems together. Each `--set` must fit at least one scene."""
        scenes, problems = [], []
        missed: dict[str, list[SceneError]] = {}
        for path in paths:
            try:
                scenes.append(self.read(path, missed))
            except SceneError as error:
                problems += error.problems
        for assignment, errors in missed.items():
            if len(errors) == len(paths) * self.assignments.count(assignment):
                problems += errors[0].problems
        if problems:
            raise SceneError(problems)
        return scenes

    def start(
        self,
        scene: Scene,
        on_error: ErrorHandler | None = None,
        backend: str | None = None,
        make_room: Callable[[float], None] = lambda nbytes: None,
    ) -> Simulation:
        """The first that is started after `record_to` is set is the one recorded."""
        replay = Replay(self.performance) if self.performance else None
        if replay and scene.rate != (rate := replay.performance.header["rate"]):
            raise scene.error("rate", f"{replay.performance.path} was recorded at a rate of {rate:g}")
        simulation = Simulation(
            scene, backend or self.backend, self.memory_budget_mb, on_error, self.say, make_room, replay
        )
        if replay:
            replay.act = Controls(simulation).act
        if path := self.record_to:
            self.record_to = None
            header = {"scene": scene.title, "rate": scene.rate, "seed": scene.seed, "quality": self.quality}
            given = {"set": list(self.assignments), "overrides": plain(self.overrides)}
            try:
                simulation.shared.journal = Recorder(path, header | given, self.say)
            except BaseException:
                simulation.close()
                raise
        return simulation

    def replaying(self, path: Path) -> "SceneLoader":
        """One that plays a performance, with the options that it was recorded with and then its own."""
        take = Performance(path)
        if take.is_cut_off:
            self.say(f"{path} was cut off; its first {take.seconds:.1f} s are there")
        is_quality_given = self.quality != 1 or self.holds_frame_rate is not None
        return replace(
            self,
            performance=take,
            seed=take.header["seed"] if self.seed is None else self.seed,
            quality=self.quality if is_quality_given else take.header["quality"],
        )
