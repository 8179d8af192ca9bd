"""Write one picture: a PNG of 8 or 16 bits, or an OpenEXR of half floats."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from kinescene.data.arrays import Array
from kinescene.output.files import replacing, save_png


def suffix_for(pixels: Array) -> str:
    return ".exr" if pixels.dtype == np.float16 else ".png"


def save_still(pixels: Array, path: Path, *, transparent: bool) -> None:
    """The type of the RGBA `pixels` picks the format."""
    if pixels.dtype == np.uint8:
        save_png(pixels, path, transparent=transparent)
        return
    import av

    height, width = pixels.shape[:2]
    if pixels.dtype == np.uint16:
        codec, layout, options = "png", "rgba64be" if transparent else "rgb48be", {}
        planes = [pixels[..., : 3 + transparent].astype(">u2").reshape(height, -1)]
    else:
        codec, layout = "exr", "gbrapf32le" if transparent else "gbrpf32le"
        options = {"format": "half", "compression": "zip16"}
        planes = [pixels[..., part].astype("<f4") for part in (1, 2, 0, 3)[: 3 + transparent]]
    frame = av.VideoFrame(width, height, layout)
    for plane, rows in zip(frame.planes, planes):
        padding = plane.line_size // rows.itemsize - rows.shape[1]
        plane.update(np.pad(rows, ((0, 0), (0, padding))).tobytes())
    encoder = av.CodecContext.create(codec, "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.width, encoder.height, encoder.pix_fmt, encoder.options = width, height, layout, options
    encoder.time_base = Fraction(1)
    with replacing(path) as partial:
        partial.write_bytes(b"".join(map(bytes, [*encoder.encode(frame), *encoder.encode(None)])))
