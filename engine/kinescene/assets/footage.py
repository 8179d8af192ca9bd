"""Videos, which FFmpeg decodes."""

import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.data.arrays import Array

MAX_SIDE = 8192
_WITH_ALPHA = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
_UNTAGGED = 2
_WIDE_GAMUTS, _HIGH_RANGES = (9, 11, 12), (16, 18)  # By the numbers of ITU-T H.273.
_LONGEST_SKIP = 1.0  # Seconds. To go further ahead, seeking is quicker than decoding.
_LEADS = (0, 1, 4, 16)  # Seconds early to aim a seek, in turn, before reading from the start.


def is_video(path: Path) -> bool:
    return path.suffix.lower() in (".mp4", ".m4v", ".mov", ".webm", ".mkv", ".avi", ".ogv", ".mpg")


def open_media(data: Any, **keywords: Any) -> Any:
    """From a file object, and with no protocols, so that a playlist in disguise cannot make FFmpeg open anything else."""
    import av

    # Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
    lenient: dict[str, Any] = (
        {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
    )
    return av.open(data, "r", container_options={"protocol_whitelist": "none"}, **lenient, **keywords)


def _pictures_of(media: Any) -> Any:
    if not media.streams.video:
        raise ValueError("it has no picture in it")
    stream = media.streams.video[0]
    if max(stream.codec_context.width, stream.codec_context.height) > MAX_SIDE:
        raise ValueError(f"it is over the limit of {MAX_SIDE} pixels a side")
    return stream


class Footage:
    """A video that loops. What it shows depends on the time alone, so a scene that uses it seeks exactly."""

    def __init__(self, path: Path) -> None:
        import av

        self._file = path.open("rb")
        weakref.finalize(self, self._file.close)
        self._open()
        stream = self._stream
        whole = (
            stream.duration * stream.time_base
            if stream.duration
            else (self._media.duration or 0) / av.time_base
        )
        self.duration = float(whole)
        # Only libvpx's own decoders read the alpha that a WebM file keeps beside its frames.
        has_alpha = any(key.lower() == "alpha_mode" for key in stream.metadata)
        self._other_decoder = _WITH_ALPHA.get(stream.codec_context.name) if has_alpha else None
        self._decode_from_here()
        if self._shown is None:
            raise ValueError("none of its frames can be decoded")
        self._first = self._shown
        self._pixels: tuple[Any, Array] = (None, np.zeros(0))

    @property
    def is_beyond_srgb(self) -> bool:
        codec = self._stream.codec_context
        return codec.color_primaries in _WIDE_GAMUTS or codec.color_trc in _HIGH_RANGES

    def _open(self) -> None:
        self._file.seek(0)
        self._media = open_media(self._file)
        self._stream = _pictures_of(self._media)

    def _decode_from_here(self) -> None:
        self._frames = self._decoded()
        self._shown: Any = next(self._frames, None)
        self._next = next(self._frames, None)

    def _seek(self, wanted: float) -> None:
        """To a frame no later than that. FFmpeg may land beyond it, where frames are stored out of order or have no index."""
        for lead in _LEADS:
            self._media.seek(int(max(wanted - lead, 0) / self._stream.time_base), stream=self._stream)
            self._decode_from_here()
            if self._shown is not None and self._shown.time <= wanted:
                return
        self._media.close()
        self._open()
        self._decode_from_here()
        self._shown = self._shown or self._first

    def _decoded(self) -> Iterator[Any]:
        import av

        decoder: Any = (
            av.CodecContext.create(self._other_decoder, "r") if self._other_decoder else self._stream
        )
        for packet in self._media.demux(self._stream):
            try:
                for frame in decoder.decode(packet):
                    frame.time_base = self._stream.time_base
                    yield from [frame] * (frame.pts is not None)
            except av.InvalidDataError:
                continue

    def frame_at(self, time: float) -> Array:
        """The very same array for as long as it is the same frame."""
        wanted = self._first.time + ((time + 1e-6) % self.duration if self.duration else 0) + 1e-4
        if wanted < self._shown.time or (self._next is not None and wanted > self._next.time + _LONGEST_SKIP):
            self._seek(wanted)
        shown = self._shown
        while self._next is not None and self._next.time <= wanted:
            shown, self._next = self._next, next(self._frames, None)
        self._shown = shown
        if self._pixels[0] is not shown:
            width = min(round(shown.width * (self._stream.sample_aspect_ratio or 1)), MAX_SIDE)
            # With no tag, players take HD video for BT.709, where FFmpeg takes all for BT.601.
            is_hd = shown.colorspace == _UNTAGGED and (shown.width >= 1280 or shown.height > 576)
            matrix = (
                {"src_colorspace": "ITU709"} if is_hd and self._stream.codec_context.name != "mjpeg" else {}
            )
            pixels = shown.to_ndarray(format="rgba", width=width, height=shown.height, **matrix)
            # A phone held upright writes its frames on their side, and says so.
            self._pixels = shown, np.rot90(pixels, round(shown.rotation / 90))
        return self._pixels[1]
