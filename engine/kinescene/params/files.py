"""The parameter types for meshes, sound, timing and fonts. Each keeps what it has decoded."""

from collections.abc import Hashable
from functools import cached_property, lru_cache
from pathlib import Path
from weakref import WeakValueDictionary

from PIL import ImageFont

from kinescene.assets.cues import read_events
from kinescene.assets.fonts import read_font
from kinescene.assets.meshes import read_model
from kinescene.assets.music import Analysis, analyse, read_samples
from kinescene.assets.rocket import Tracks, read_tracks
from kinescene.data.arrays import Array
from kinescene.data.event import Event
from kinescene.data.mesh import Mesh
from kinescene.data.model import Model
from kinescene.params.asset import Asset, new_side_files, note_side_files, side_files_of, whole_stamp_of
from kinescene.params.keyframes import Keyframes

# However many entries and scenes name a file, it is decoded once.
_models: WeakValueDictionary[Hashable, Model] = WeakValueDictionary()


class MeshFile(Asset):
    """A parameter type for an OBJ, PLY, STL, glTF or OFF file."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        if known := _models.get(whole_stamp_of(self)):
            vars(self)["model"] = known

    def load(self) -> Mesh:
        """All its parts as one mesh, in their pose at rest."""
        return self.model.at_rest

    @cached_property
    def model(self) -> Model:
        """With its nodes, skins, morph targets and clips."""
        note_side_files(self, side_files_of(self))  # Another entry may have found them since this was made.
        if known := _models.get(whole_stamp_of(self)):
            return known
        files = new_side_files(self)
        try:
            with self.reading():
                model = read_model(self.path, files)
        finally:
            note_side_files(self, files)
        _models[whole_stamp_of(self)] = model
        return model


class FontFile(Asset):
    """A parameter type for a TrueType or OpenType file."""

    def load(self) -> ImageFont.FreeTypeFont:
        return self._font

    @cached_property
    def _font(self) -> ImageFont.FreeTypeFont:
        return _font_of(self)


class SoundFile(Asset):
    def load(self) -> Analysis:
        return self._analysis

    def samples(self) -> Array:
        """Stereo int16 rows at SAMPLE_RATE."""
        return self._samples

    @cached_property
    def _analysis(self) -> Analysis:
        return _analysis_of(self)

    @cached_property
    def _samples(self) -> Array:
        return _samples_of(self)


class ClipOfSound(Asset):
    """A sound that is played, and not analysed."""

    def load(self) -> Array:
        """Stereo int16 rows at SAMPLE_RATE."""
        return self._samples

    @cached_property
    def _samples(self) -> Array:
        return _clip_of(self)


class RocketFile(Asset):
    def load(self) -> dict[str, Keyframes]:
        """Each track's keys, timed in rows."""
        return self._tracks

    @cached_property
    def written(self) -> Tracks:
        return _tracks_of(self)

    @cached_property
    def _tracks(self) -> dict[str, Keyframes]:
        return {
            name: Keyframes(
                [key.row for key in keys], [(key.value,) for key in keys], [key.easing for key in keys]
            )
            for name, keys in self.written.keys.items()
        }


class EventFile(Asset):
    def load(self) -> dict[str, list[float]]:
        """The times of each named event."""
        times: dict[str, list[float]] = {}
        for event in self.events():
            times.setdefault(event.name, []).append(event.time)
        return times

    def events(self) -> list[Event]:
        return _events_of(self)


# Each live edit makes new assets, equal to the old. These save it from decoding their files again.
@lru_cache(maxsize=8)
def _analysis_of(file: SoundFile) -> Analysis:
    with file.reading():
        return analyse(file.path)


@lru_cache(maxsize=1)
def _samples_of(file: SoundFile) -> Array:
    with file.reading():
        return read_samples(file.path)


@lru_cache(maxsize=16)
def _tracks_of(file: RocketFile) -> Tracks:
    with file.reading():
        return read_tracks(file.path)


@lru_cache(maxsize=8)
def _font_of(file: FontFile) -> ImageFont.FreeTypeFont:
    with file.reading():
        return read_font(file.path)


@lru_cache(maxsize=16)
def _events_of(file: EventFile) -> list[Event]:
    with file.reading():
        events = read_events(file.path, (files := new_side_files(file)).remarks)
    note_side_files(file, files)
    return events


@lru_cache(maxsize=64)
def _clip_of(file: ClipOfSound) -> Array:
    with file.reading():
        return read_samples(file.path)
