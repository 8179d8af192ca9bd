"""The parameter types for sound, timing and fonts. Each keeps what it has decoded."""

from functools import cached_property, lru_cache

from PIL import ImageFont

from kinescene.assets.cues import read_events
from kinescene.assets.fonts import read_font
from kinescene.assets.music import Analysis, analyse, read_samples
from kinescene.assets.rocket import Tracks, read_tracks
from kinescene.data.arrays import Array
from kinescene.data.event import Event
from kinescene.params.asset import Asset, new_side_files, note_side_files
from kinescene.params.keyframes import Keyframes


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
