"""Write frames to MP4, WebM, ProRes, GIF or numbered pictures."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from kinescene.assets.music import SAMPLE_RATE
from kinescene.data.arrays import Array
from kinescene.errors import KinesceneError
from kinescene.output.files import replacing
from kinescene.output.stills import save_still, suffix_for
from kinescene.scene.description import Scene

# Takes a frame's number, its RGBA pixels, and its stereo samples or None.
FrameSink = Callable[[int, Array, Array | None], None]
_CODECS = {
    ".mp4": ("libx264", "aac"),
    ".webm": ("libvpx-vp9", "libopus"),
    ".mov": ("prores_ks", "pcm_s16le"),
    ".gif": ("gif", None),
}
_OPTIONS = {
    "libx264": {"crf": "18", "preset": "fast"},
    "prores_ks": {"profile": "4444", "vendor": "apl0"},
    "libvpx-vp9": {"crf": "26", "b": "0", "cpu-used": "4", "row-mt": "1"},
}
VIDEO_SUFFIXES = tuple(_CODECS)
FASTEST_GIF = 50  # Browsers show a frame of under two hundredths of a second for ten.
_BT709, _SRGB, _LIMITED_RANGE = 1, 13, 1  # By the numbers of ITU-T H.273, and of FFmpeg.


def sound_between(scene: Scene, start: float, end: float) -> Array:
    """The scene's music over that time, with silence where there is none."""
    first, last = round(start * SAMPLE_RATE), round(end * SAMPLE_RATE)
    samples = scene.music.samples()[first:last] if scene.music else np.zeros((0, 2), np.int16)
    return np.pad(samples, ((0, last - first - len(samples)), (0, 0)))


@contextmanager
def frame_sink(
    path: Path, size: tuple[int, int], fps: float, *, sound: bool, transparent: bool = False
) -> Iterator[FrameSink]:
    if path.suffix.lower() not in _CODECS:
        yield lambda number, pixels, _: save_still(
            pixels, path / f"frame_{number:06}{suffix_for(pixels)}", transparent=transparent
        )
        return
    import av

    with replacing(path) as partial:
        try:
            partial.touch()  # FFmpeg would open it only at the first packet.
            with av.open(f"file:{partial.resolve()}", "w", format=path.suffix.lower()[1:]) as container:
                encoder = _Encoder(container, path.suffix.lower(), size, fps, sound, transparent)
                yield encoder.add
                encoder.flush()
        except av.FFmpegError as error:
            raise KinesceneError(f"cannot encode {path} at {size[0]}x{size[1]}: {error}") from None


@contextmanager
def take_sink(path: Path, size: tuple[int, int], fps: float) -> Iterator[FrameSink]:
    """An MP4 for a live take. It is written in fragments, so whatever reaches the disk plays, however it ends."""
    import av

    options = {"movflags": "frag_keyframe+delay_moov+default_base_moof", "flush_packets": "1"}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        with av.open(f"file:{path.resolve()}", "w", format="mp4", container_options=options) as container:
            # An odd side would need colour at full size, which Windows does not play. The last row or column is repeated.
            extra = size[0] % 2, size[1] % 2
            encoder = _Encoder(
                container,
                ".mp4",
                (size[0] + extra[0], size[1] + extra[1]),
                fps,
                sound=True,
                transparent=False,
            )
            encoder.codec.gop_size = round(fps)
            padding = (0, extra[1]), (0, extra[0]), (0, 0)
            yield lambda number, pixels, sound: encoder.add(
                number, np.pad(pixels, padding, "edge") if any(extra) else pixels, sound
            )
            encoder.flush()
    except (OSError, av.FFmpegError) as error:
        raise KinesceneError(f"cannot write {path}: {error.strerror or error}") from None
    with suppress(KinesceneError, av.FFmpegError):  # With no room for a copy, the fragments stay.
        _join_fragments(path)


def _join_fragments(path: Path) -> None:
    """Some editors take only an MP4 with one index."""
    import av

    with replacing(path) as partial:
        with (
            av.open(f"file:{path.resolve()}") as source,
            av.open(f"file:{partial.resolve()}", "w", format="mp4") as target,
        ):
            streams = [target.add_stream_from_template(stream) for stream in source.streams]
            for packet in source.demux():
                if packet.dts is not None:
                    packet.stream = streams[packet.stream.index]
                    target.mux(packet)
        with av.open(f"file:{partial.resolve()}") as copy:  # It is about to replace the only take.
            if next(copy.decode(video=0), None) is None:
                raise KinesceneError("the copy has no frames")


class _Encoder:
    def __init__(
        self, container: Any, suffix: str, size: tuple[int, int], fps: float, sound: bool, transparent: bool
    ) -> None:
        video_codec, audio_codec = _CODECS[suffix]
        self.container, self.frames, self.samples = container, 0, 0
        self.video = container.add_stream(
            video_codec, Fraction(fps).limit_denominator(1001), _OPTIONS.get(video_codec)
        )
        self.codec = self.video.codec_context
        self.codec.width, self.codec.height = size
        # H.264 stores colour at half size only when both sides are even.
        is_odd = suffix == ".mp4" and (size[0] % 2 or size[1] % 2)
        self.codec.pix_fmt = (
            "pal8" if suffix == ".gif" else "yuva420p" if transparent else "yuv444p" if is_odd else "yuv420p"
        )
        if suffix == ".mov":
            self.codec.pix_fmt = "yuva444p10le" if transparent else "yuv444p10le"
        if suffix != ".gif":
            _tag(self.codec)
        self.audio = (
            container.add_stream(audio_codec, SAMPLE_RATE, layout="stereo") if sound and audio_codec else None
        )
        if self.audio:
            self.audio.codec_context.bit_rate = 192_000

    def add(self, number: int, pixels: Array, samples: Array | None) -> None:
        import av

        if self.codec.pix_fmt == "pal8":
            image = Image.fromarray(pixels[..., :3]).quantize(method=Image.Quantize.FASTOCTREE)
            palette = np.full((256, 4), 255, np.uint8)
            colors = np.reshape(image.getpalette() or [], (-1, 3))
            palette[: len(colors), 1:] = colors
            frame = av.VideoFrame.from_ndarray((np.asarray(image), palette), format="pal8")  # type: ignore[arg-type]
        elif pixels.dtype == np.uint16:
            frame = av.VideoFrame.from_ndarray(pixels, format="rgba64le")
            frame = frame.reformat(format=self.codec.pix_fmt, dst_colorspace="ITU709")
        else:
            # Going straight from RGB to half-size colour, FFmpeg 7 reads past the end of an odd row.
            first_format = "yuva444p" if self.codec.width % 2 else self.codec.pix_fmt
            frame = av.VideoFrame.from_ndarray(pixels, format="rgba")
            frame = frame.reformat(format=first_format, dst_colorspace="ITU709")
            frame = frame.reformat(format=self.codec.pix_fmt)
        if self.codec.pix_fmt != "pal8":
            _tag(frame)  # ProRes takes each frame's own.
        frame.pts, self.frames = self.frames, self.frames + 1
        self.container.mux(self.video.encode(frame))
        if self.audio and samples is not None and len(samples):
            block = av.AudioFrame.from_ndarray(
                np.ascontiguousarray(samples).reshape(1, -1), format="s16", layout="stereo"
            )
            block.sample_rate = SAMPLE_RATE
            block.time_base = Fraction(1, SAMPLE_RATE)
            block.pts = self.samples
            self.samples += len(samples)
            self.container.mux(self.audio.encode(block))

    def flush(self) -> None:
        for stream in filter(None, (self.video, self.audio)):
            self.container.mux(stream.encode(None))


def _tag(tagged: Any) -> None:
    """Our pixels are sRGB. Apple's players show them washed out under BT.709's own transfer."""
    tagged.colorspace = tagged.color_primaries = _BT709
    tagged.color_trc, tagged.color_range = _SRGB, _LIMITED_RANGE
