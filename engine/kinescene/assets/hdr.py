"""Pictures in high dynamic range, Radiance and OpenEXR, read by OpenImageIO."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.assets.footage import MAX_SIDE
from kinescene.data.arrays import Array

# The x and y of red, green, blue and white.
_REC_709 = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)
_XYZ = (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
_HEADER_BYTES = 2**16
_LARGEST_HALF, _LARGEST = 6e4, 1e30


def is_hdr(path: Path) -> bool:
    return path.suffix.lower() in (".hdr", ".exr")


def hdr_size(path: Path, say: Callable[[str], None]) -> tuple[int, int]:
    """From its header alone, which also tells what of it is left out."""
    with _opened(path) as (file, _):
        spec = file.spec()
        layers = _layers(spec.channelnames)
        if len(layers) > 1 or file.seek_subimage(1, 0):
            say(
                f"only its {f'layer {next(iter(layers))!r}' if next(iter(layers)) else 'first layer'} is shown"
            )
        if "Cube" in spec.get_string_attribute("textureformat"):
            say("it is a cube map, and is shown flat; a panorama must be equirectangular")
        if abs(spec.get_float_attribute("PixelAspectRatio", 1) - 1) > 0.01:
            say("its pixels are not square, and are shown as if they were")
        return spec.full_width, spec.full_height


def hdr_light(path: Path) -> Array:
    """Rows of linear Rec. 709 light and alpha, premultiplied and top first. They are half floats where those hold it."""
    with _opened(path) as (file, primaries):
        spec = file.spec()
        channels = next(iter(_layers(spec.channelnames).values()))
        if (pixels := file.read_image(0, 0, min(channels), max(channels) + 1, "float")) is None:
            file.geterror()
            raise ValueError("it is damaged or cut short")
    light = np.ones((spec.height, spec.width, 4), np.float32)
    for part, channel in enumerate(channels):
        light[..., part] = pixels[..., channel - min(channels)]
    del pixels
    np.nan_to_num(light, copy=False, posinf=_LARGEST_HALF, neginf=0)
    if primaries:
        light[..., :3] = light[..., :3] @ _to_rec_709(primaries).T.astype(np.float32)
    np.clip(light, 0, _LARGEST, out=light)
    light = light if light.max() > _LARGEST_HALF else light.astype(np.float16)
    return _upright(_in_its_frame(light, spec), spec.get_int_attribute("Orientation", 1))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Sequence[float] | None]]:
    """The file, and its primaries if it names any."""
    import OpenImageIO as oiio

    with path.open("rb") as raw:
        head = raw.read(_HEADER_BYTES)
    primaries = None
    with tempfile.TemporaryDirectory() as folder:
        if head.startswith(b"#?"):
            header = re.split(rb"\r?\n\r?\n", head)[0]
            primaries = _XYZ if b"FORMAT=32-bit_rle_xyze" in header else _radiance_primaries(header)
            if b"\nFORMAT=32-bit_rle_rgbe" not in header:  # That line is optional, but OpenImageIO needs it.
                pixels, path = path.read_bytes()[len(header) :], Path(folder, "plain.hdr")
                path.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe" + pixels)
        elif not head.startswith(b"\x76\x2f\x31\x01"):
            raise ValueError("it is not a Radiance or OpenEXR picture")
        # Its newer reader lacks luminance and chroma, and its older one prints its errors.
        oiio.attribute("openexr:core", int(b"\0RY\0" not in head))
        if not (file := oiio.ImageInput.open(str(path))):
            oiio.geterror()
            raise ValueError("its header is damaged or cut short")
        try:
            spec = file.spec()
            if max(spec.width, spec.height, spec.full_width, spec.full_height) > MAX_SIDE:
                raise ValueError(f"it is over the limit of {MAX_SIDE} pixels a side")
            if spec.deep:
                raise ValueError("it is a deep picture; flatten it")
            yield file, primaries or spec.getattribute("chromaticities")
        finally:
            file.close()


def _radiance_primaries(header: bytes) -> list[float] | None:
    """Photoshop writes eight zeros for none."""
    line = re.search(rb"(?m)^PRIMARIES=\s*((?:[-\d.]+\s+){7}[-\d.]+)", header)
    numbers = list(map(float, line[1].split())) if line else []
    return numbers if any(numbers) else None


def _layers(names: Sequence[str]) -> dict[str, list[int]]:
    """The channels of red, green, blue and any alpha in each layer. The picture itself comes first."""
    layers: dict[str, dict[str, int]] = {}
    for channel, name in enumerate(names):
        layer, _, part = name.rpartition(".")
        layers.setdefault(layer, {})[part.upper()] = channel
    found = {}
    for layer in sorted(layers, key=lambda layer: (bool(layer), not layer.endswith("Combined"))):
        parts = layers[layer]
        if letters := "RGB" if {*"RGB"} <= {*parts} else "YYY" if {*parts} in ({"Y"}, {"Y", "A"}) else "":
            found[layer] = [parts[letter] for letter in f"{letters}A" if letter in parts]
    if not found and len(names) > 1:
        raise ValueError(f"it has no red, green and blue among its channels {', '.join(names[:8])}")
    return found or {"": [0, 0, 0]}


def _to_xyz(primaries: Sequence[float]) -> Array:
    xy = np.reshape(primaries, (4, 2))
    *colors, white = np.column_stack([xy, 1 - xy.sum(axis=1)])
    return np.transpose(colors) * np.linalg.solve(np.transpose(colors), white / white[1])


def _to_rec_709(primaries: Sequence[float]) -> Array:
    """The file's white becomes ours, by Bradford's adaptation. XYZ has no white of its own."""
    theirs, ours = _to_xyz(primaries), _to_xyz(_REC_709)
    if not np.allclose(primaries, _XYZ, atol=1e-3):
        gains = (_BRADFORD @ ours.sum(axis=1)) / (_BRADFORD @ theirs.sum(axis=1))
        theirs = np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD) @ theirs
    return np.linalg.solve(ours, theirs)


def _in_its_frame(light: Array, spec: Any) -> Array:
    """An OpenEXR file may store less than its frame, or more."""
    before = (spec.y - spec.full_y, spec.x - spec.full_x)
    frame = (spec.full_height, spec.full_width)
    if before == (0, 0) and frame == light.shape[:2]:
        return light
    whole = np.zeros((*frame, 4), light.dtype)
    part = light[max(-before[0], 0) :, max(-before[1], 0) :]
    room = whole[max(before[0], 0) :, max(before[1], 0) :]
    rows, columns = np.minimum(part.shape, room.shape)[:2]
    room[:rows, :columns] = part[:rows, :columns]
    return whole


def _upright(rows: Array, orientation: int) -> Array:
    """The orientations are numbered as in Exif."""
    rows = rows.swapaxes(0, 1) if orientation > 4 else rows
    return rows[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
