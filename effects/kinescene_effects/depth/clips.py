"""Recorded depth: a folder of PNGs, a NumPy file or a grey video."""

import math
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from kinescene import Array, Asset
from kinescene_effects.depth.devices import grey

MAX_SIDE = 4096
_MOST_BYTES = 2**31


@dataclass
class Clip:
    length: int
    frame: Callable[[int], Array]
    fps: float | None = None
    held: Sequence[Array] = ()  # What it keeps in memory, which counts against the budget.


class ClipFile(Asset):
    def load(self) -> Clip:
        return self._clip

    @cached_property
    def _clip(self) -> Clip:
        with self.reading():
            read_file = _arrays if self.path.suffix.lower() in (".npy", ".npz") else _video
            clip = _folder(self.path) if self.path.is_dir() else read_file(self.path)
            if not clip.length:
                raise ValueError("it has no frames; a folder needs .png files")
            checked(clip.frame(0))
            return clip


def checked(frame: Array) -> Array:
    if (
        frame.ndim != 2
        or frame.dtype.kind not in "uif"
        or not 2 <= min(frame.shape) <= max(frame.shape) <= MAX_SIDE
    ):
        raise ValueError(
            f"a frame must be one grey channel of 2 to {MAX_SIDE} pixels a side, not {frame.shape}"
        )
    return frame


def _in_numeric_order(name: str) -> list[Any]:
    """So that 9.png comes before 10.png."""
    return [int(part) if part.isdecimal() else part.lower() for part in re.split(r"(\d+)", name)]


def _folder(path: Path) -> Clip:
    names = sorted(
        (file.name for file in path.iterdir() if file.suffix.lower() == ".png" and file.name[0] != "."),
        key=_in_numeric_order,
    )

    def frame(index: int) -> Array:
        try:
            with Image.open(path / names[index]) as image:
                if max(image.size) > MAX_SIDE:
                    raise ValueError(f"over the limit of {MAX_SIDE} pixels a side")
                return np.asarray(image if image.mode[0] in "IF" else image.convert("L"))
        except (OSError, ValueError, SyntaxError) as error:
            raise ValueError(f"{names[index]}: {error}") from None

    return Clip(len(names), frame)


def _arrays(path: Path) -> Clip:
    if path.suffix.lower() == ".npy":
        mapped = np.load(path, mmap_mode="r")
        if mapped.ndim == 3 and mapped.flags.c_contiguous:
            return Clip(
                len(mapped),
                partial(_read_frame, path, _stamp(path), mapped.offset, mapped.dtype, mapped.shape[1:]),
            )
        stacks = [np.array(mapped)]
    else:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to over the limit of 2 GB; use a .npy file or a folder")
        with np.load(path) as arrays:
            stacks = [arrays[name] for name in sorted(arrays, key=_in_numeric_order)]
    frames = [
        frame for stack in stacks if stack.ndim >= 2 for frame in (stack[None] if stack.ndim == 2 else stack)
    ]
    return Clip(len(frames), frames.__getitem__, held=stacks)


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size


def _read_frame(path: Path, stamp: Any, offset: int, dtype: Any, shape: tuple[int, ...], index: int) -> Array:
    """Not from a memory map, which kills the process once the file has been cut short."""
    count = math.prod(shape)
    frame = np.fromfile(path, dtype, count, offset=offset + index * count * dtype.itemsize)
    if _stamp(path) != stamp or len(frame) < count:
        raise ValueError("it has changed since it was opened")
    return frame.reshape(shape)


def _video(path: Path) -> Clip:
    import av

    # Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told otherwise.
    lenient: dict[str, Any] = (
        {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
    )

    def opened() -> Any:
        return av.open(
            f"file:{path.resolve()}",
            container_options={
                "protocol_whitelist": "file",
                "format_whitelist": "matroska,webm,mov,mp4,avi,nut,gif,mpegts",
            },
            **lenient,
        )

    def decoded() -> Iterator[Array]:
        with opened() as video:
            yield from map(grey, video.decode(video=0))

    with opened() as video:
        if not video.streams.video:
            raise ValueError("it has no picture in it")
        fps = float(video.streams.video[0].average_rate or 30)
        length = sum(packet.size > 0 for packet in video.demux(video=0))
    frames, position, current = decoded(), -1, np.zeros(0)

    def frame(index: int) -> Array:
        nonlocal frames, position, current
        if index < position:
            frames, position = decoded(), -1
        while position < index:
            current, position = next(frames, current), position + 1
        return current

    return Clip(length, frame, fps)
