"""Live sources, and the thread that keeps them from ever holding up a frame."""

import sys
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from kinescene import Array
from kinescene_effects.depth.clips import checked, grey

STALL_SECONDS = 2.0
RETRY_SECONDS = 1.0
_MOST_STUCK_THREADS = 4


def webcam_frames(name: str) -> Iterator[Array]:
    import av

    driver, address = {"darwin": ("avfoundation", name), "win32": ("dshow", f"video={name}")}.get(
        sys.platform, ("v4l2", f"/dev/video{name}" if name.isdecimal() else name)
    )
    # Its default of 29.97 suits few cameras.
    options = {"framerate": "30"} if driver == "avfoundation" else {}
    with av.open(address, format=driver, options=options, timeout=STALL_SECONDS) as camera:
        while True:
            try:
                yield from map(grey, camera.decode(video=0))
                return
            except BlockingIOError:  # Some drivers say "not yet" instead of waiting.
                time.sleep(0.002)


def realsense_frames() -> Iterator[Array]:
    """In metres."""
    try:
        import pyrealsense2 as rs
    except ImportError:
        raise RuntimeError(
            "RealSense needs the pyrealsense2 package: install Kinescene's `realsense` extra"
        ) from None
    pipeline, config = rs.pipeline(), rs.config()
    config.enable_stream(rs.stream.depth, rs.format.z16, 30)
    scale = pipeline.start(config).get_device().first_depth_sensor().get_depth_scale()
    try:
        while True:
            frame = pipeline.wait_for_frames(int(STALL_SECONDS * 1000)).get_depth_frame()
            yield np.asanyarray(frame.get_data()) * np.float32(scale)
    finally:
        pipeline.stop()


class Capture:
    """Keeps the newest frame. A source that fails, ends or stalls is opened again."""

    def __init__(self, frames: Callable[[], Iterator[Array]]) -> None:
        self._frames = frames
        self._newest: tuple[float, Array] | None = None
        self._threads: list[threading.Thread] = []
        self._generation = 0
        self.problem: str | None = None
        self._start()

    def _start(self) -> None:
        """A thread stuck in a driver cannot be stopped, only left behind."""
        self._heard = time.monotonic()
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        if len(self._threads) < _MOST_STUCK_THREADS:
            self._generation += 1
            self._threads.append(threading.Thread(target=self._run, args=(self._generation,), daemon=True))
            self._threads[-1].start()

    def _run(self, generation: int) -> None:
        while generation == self._generation:
            try:
                for frame in self._frames():
                    if generation != self._generation:
                        return
                    self._heard = time.monotonic()
                    self._newest, self.problem = (self._heard, checked(np.array(frame))), None
                problem = "it ended"
            except Exception as error:  # Whatever a camera's library throws, the show goes on.
                problem = str(error) or type(error).__name__
            if generation == self._generation:
                self.problem, self._heard = problem, time.monotonic()
            time.sleep(RETRY_SECONDS)

    def newest(self) -> tuple[float, Array] | None:
        """The latest frame, with the time when it came."""
        silence = time.monotonic() - self._heard
        if silence > STALL_SECONDS:
            self.problem = f"no frame for {STALL_SECONDS:g} s"
        if silence > 3 * STALL_SECONDS:
            self._start()
        return self._newest

    def close(self) -> None:
        self._generation += 1
