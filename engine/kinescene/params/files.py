"""The parameter types for meshes, sound, timing and fonts. Each keeps what it has decoded."""

from functools import cached_property, lru_cache

from PIL import ImageFont

from kinescene.assets.cues import read_events
from kinescene.assets.fonts import read_font
from kinescene.assets.meshes import read_mesh
from kinescene.assets.music import Analysis, analyse, read_samples
from kinescene.assets.rocket import read_tracks
from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh
from kinescene.params.asset import Asset
from kinescene.params.keyframes import Keyframes


class MeshFile(Asset):
    """A parameter type for an OBJ, PLY, STL, glTF or OFF file."""

    def load(self) -> Mesh:
        """All its parts as one mesh, with node transforms applied."""
        return self._mesh

    @cached_property
    def _mesh(self) -> Mesh:
        with self.reading():
            return read_mesh(self.path)


class FontFile(Asset):
    def load(self) -> ImageFont.FreeTypeFont:
        return self._font

    @cached_property
    def _font(self) -> ImageFont.FreeTypeFont:
        with self.reading():
            return read_font(self.path)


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


class RocketFile(Asset):
    def load(self) -> dict[str, Keyframes]:
        """Each track's keys, timed in rows."""
        return self._tracks

    @cached_property
    def _tracks(self) -> dict[str, Keyframes]:
        return _tracks_of(self)


class EventFile(Asset):
    def load(self) -> dict[str, list[float]]:
        """The times of each named event."""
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
def _tracks_of(file: RocketFile) -> dict[str, Keyframes]:
    with file.reading():
        return {
            name: Keyframes(
                [key.row for key in keys], [(key.value,) for key in keys], [key.easing for key in keys]
            )
            for name, keys in read_tracks(file.path).items()
        }


@lru_cache(maxsize=16)
def _events_of(file: EventFile) -> dict[str, list[float]]:
    with file.reading():
        return read_events(file.path)
