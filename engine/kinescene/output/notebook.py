"""A short video of a scene, for a notebook."""

import base64
import math
import tempfile
from pathlib import Path

from kinescene.errors import UsageError
from kinescene.output.files import replacing
from kinescene.output.film import DEFAULT_FPS
from kinescene.output.video import frame_sink, sound_between
from kinescene.runtime.playback import Playback, checked_size, controls_of

_LONGEST_SECONDS = 120


class Video:
    """An MP4 file's bytes, as `data`. A notebook plays it."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def save(self, path: str | Path) -> None:
        if Path(path).suffix.lower() != ".mp4":
            raise UsageError(f"{path}: this video is an .mp4; `kinescene render` writes other kinds")
        with replacing(Path(path)) as partial:
            partial.write_bytes(self.data)

    def _repr_html_(self) -> str:
        source = f"data:video/mp4;base64,{base64.b64encode(self.data).decode()}"
        return f'<video controls loop playsinline style="max-width: 100%" src="{source}"></video>'


def video(
    scene: Playback, seconds: float = 3.0, *, size: tuple[int, int] = (640, 360), fps: float = DEFAULT_FPS
) -> Video:
    """Play a scene on from where it is, and film it with its music."""
    if not isinstance(scene, Playback):
        raise UsageError(f"video takes a scene from kinescene.load, not a {type(scene).__name__}")
    if not (0 < seconds <= _LONGEST_SECONDS and 1 <= fps <= 240):
        raise UsageError(
            f"a video lasts up to {_LONGEST_SECONDS} s at 1 to 240 fps; `kinescene render` makes longer"
        )
    described, size, taken = controls_of(scene).simulation.scene, checked_size(size), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "video.mp4"
        with frame_sink(path, size, fps, sound=described.music is not None) as add:
            start = scene.time
            for number in range(math.ceil(seconds * fps - 1e-9)):
                sound = sound_between(described, start + number / fps, start + (number + 1) / fps)
                add(number, scene.picture(size), sound)
                due = round((number + 1) / fps * described.rate)
                scene.step(due - taken)
                taken = due
        return Video(path.read_bytes())
