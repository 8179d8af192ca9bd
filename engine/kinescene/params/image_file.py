"""The parameter type for pictures."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from weakref import WeakValueDictionary

from PIL import Image, ImageOps

from kinescene.assets import images
from kinescene.data.arrays import Array
from kinescene.data.texture import Texture, texels_of
from kinescene.params.asset import Asset, stamp_of

_SHARED = ("texture", "normal_texture")
# However many entries and scenes name a file, it is decoded once.
_textures: WeakValueDictionary[tuple[Hashable, str], Texture] = WeakValueDictionary()


class ImageFile(Asset):
    """A parameter type for a picture."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        # Holding on to what is already decoded saves a live edit from decoding it again.
        vars(self).update(
            {name: found for name in _SHARED if (found := _textures.get((stamp_of(self), name)))}
        )

    @contextmanager
    def _opened(self) -> Iterator[Image.Image]:
        with self.reading(), images.open_image(self.path) as image:
            ImageOps.exif_transpose(image, in_place=True)
            yield image

    def load(self) -> Array:
        """Rows of sRGB and alpha from 0 to 1, top row first."""
        with self._opened() as image:
            return images.srgb_rows(image)

    def _shared(self, name: str, make: Callable[[Image.Image], Texture]) -> Texture:
        texture = _textures.get((stamp_of(self), name))
        if texture is None:
            with self._opened() as image:
                texture = _textures[stamp_of(self), name] = make(image)
        return texture

    @cached_property
    def texture(self) -> Texture:
        """The picture in linear light, for a shader."""
        return self._shared("texture", images.light_texture)

    @cached_property
    def normal_texture(self) -> Texture:
        """The picture as a normal map. A grey one is taken as heights, white 1/50 of its width high."""
        return self._shared("normal_texture", images.normal_texture)

    @cached_property
    def _shape(self) -> Array:
        with self._opened() as image:
            return images.shape_in(image)


def shape_in(file: ImageFile) -> Array:
    """It is kept, so that a scene can restart after the file has gone."""
    return file._shape


def verify(file: ImageFile) -> None:
    """Decode it, in less memory than `load` takes."""
    with file._opened() as image:
        image.load()


def texture_bytes(file: ImageFile, *, as_normals: bool) -> int:
    """What a texture of it will take on the host and the GPU, from the file's header."""
    if made := vars(file).get(_SHARED[as_normals]):
        return texels_of(made).nbytes
    with file.reading(), images.open_image(file.path) as image:
        is_deep = image.mode[0] in "IF" or (as_normals and image.mode[0] in "1L")
        return round(image.width * image.height * (8 if is_deep else 4) * (2 + 1 / 3))
