"""The parameter type for pictures."""

import math
import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from PIL import Image, ImageOps

from kinescene.assets import images
from kinescene.assets.footage import Footage, is_video
from kinescene.assets.hdr import hdr_light, hdr_size, is_hdr
from kinescene.assets.side_files import SideFiles
from kinescene.assets.svg import is_svg, linked_pictures
from kinescene.data.arrays import Array
from kinescene.data.texture import Texture, compact_texture, take_texels, texels_of
from kinescene.errors import quoted
from kinescene.params.asset import Asset, note_side_files, whole_stamp_of

_SHARED = ("texture", "normal_texture")
# However many entries and scenes name a file, it is decoded once.
_textures: WeakValueDictionary[tuple[Hashable, str], Texture] = WeakValueDictionary()


class ImageFile(Asset):
    """A parameter type for a picture: any that Pillow reads, SVG, Radiance HDR, OpenEXR or a video."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        # Holding on to what is already decoded saves a live edit from decoding it again.
        vars(self).update(
            {name: found for name in _SHARED if (found := _textures.get((whole_stamp_of(self), name)))}
        )

    @contextmanager
    def _opened(self, *, as_colors: bool = True) -> Iterator[Image.Image]:
        self._examine()
        with self.reading(), images.open_image(self.path) as image:
            ImageOps.exif_transpose(image, in_place=True)
            yield images.in_srgb(image) if as_colors else image

    def _examine(self) -> tuple[int, str]:
        """Its pixels and Pillow's mode. What it names, and what of it is left out, are noted."""
        with self.reading():
            pixels, mode, files = _header_of(self.path, whole_stamp_of(self))
        note_side_files(self, files)
        return pixels, mode

    def load(self) -> Array:
        """Rows of sRGB and alpha from 0 to 1, top row first."""
        with self._opened() as image:
            return images.srgb_rows(image)

    def _shared(self, name: str, make: Callable[[Image.Image], Texture]) -> Texture:
        texture = _textures.get((whole_stamp_of(self), name))
        if texture is None:
            if name == "texture" and is_hdr(self.path):
                with self.reading():
                    light = np.ascontiguousarray(hdr_light(self.path)[::-1])
                texture = compact_texture(light, f"rgba{8 * light.itemsize}f")
            else:
                with self._opened(as_colors=name == "texture") as image:
                    texture = make(image)
            _textures[whole_stamp_of(self), name] = texture
        return texture

    @cached_property
    def texture(self) -> Texture:
        """The picture in linear light, for a shader."""
        return self._shared("texture", images.light_texture)

    def texture_at(self, time: float) -> Texture:
        """The same, except that a video or a GIF plays and loops. It is one texture, which each call may change."""
        if not self._moves:
            return self.texture
        with self.reading():
            return self._player.texture_at(time)

    @cached_property
    def normal_texture(self) -> Texture:
        """The picture as a normal map. A grey one is taken as heights, white 1/50 of its width high."""
        return self._shared("normal_texture", images.normal_texture)

    @cached_property
    def _moves(self) -> bool:
        if self.path.suffix.lower() != ".gif":
            return is_video(self.path)
        with self.reading(), images.open_image(self.path) as image:
            return getattr(image, "is_animated", False)

    @cached_property
    def _player(self) -> "_Player":
        return _Player(Footage(self.path))

    @cached_property
    def _shape(self) -> Array:
        with self._opened() as image:
            return images.shape_in(image)


class _Player:
    def __init__(self, footage: Footage) -> None:
        self._footage, self._texture = footage, Texture(np.zeros((1, 1)), mipmaps=True)
        self._shown: Array | None = None

    def texture_at(self, time: float) -> Texture:
        if (frame := self._footage.frame_at(time)) is not self._shown:
            self._shown = frame
            take_texels(self._texture, images.light_texture(Image.fromarray(frame)))
        return self._texture


def shape_in(file: ImageFile) -> Array:
    """It is kept, so that a scene can restart after the file has gone."""
    return file._shape


def verify(file: ImageFile) -> None:
    """Decode it, in less memory than `load` takes."""
    with file._opened(as_colors=False) as image:
        image.load()


def texture_bytes(file: ImageFile, *, as_normals: bool) -> int:
    """What a texture of it will take on the host and the GPU, from the file's header."""
    if made := vars(file).get(_SHARED[as_normals]):
        return texels_of(made).nbytes
    pixels, mode = file._examine()
    is_deep = mode[0] in "IF" or (as_normals and mode[0] in "1L")
    return round(pixels * (8 if is_deep else 4) * (2 + 1 / 3))


@lru_cache(maxsize=256)
def _header_of(path: Path, stamp: Hashable) -> tuple[int, str, SideFiles]:
    """Kept, since an SVG or a video is decoded to find it."""
    files = SideFiles(path.parent)
    if is_hdr(path):
        return math.prod(hdr_size(path, files.say)), "F", files
    for name in linked_pictures(path) if is_svg(path) else ():
        files.paths.append(path.parent / name)
        if not os.path.isfile(files.paths[-1]):
            files.say(f"its picture {quoted(name)} is missing")
    with images.open_image(path, files.say) as image:
        return image.width * image.height, image.mode, files
