"""Read a webcam or a RealSense. Run as a script, it writes each frame, or what went wrong, to standard output.

It imports nothing of Kinescene's, so that it starts quickly.
"""

import os
import pickle
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

_FRAME_TIMEOUT_MS = 15_000


def grey(frame: Any) -> Any:
    return frame.to_ndarray(format="gray16le" if frame.format.components[0].bits > 8 else "gray")


def webcam_frames(name: str) -> Iterator[Any]:
    import av

    driver, address = {"darwin": ("avfoundation", name), "win32": ("dshow", f"video={name}")}.get(
        sys.platform, ("v4l2", f"/dev/video{name}" if name.isdecimal() else name)
    )
    # Its default of 29.97 suits few cameras.
    options = {"framerate": "30"} if driver == "avfoundation" else {}
    with av.open(address, format=driver, options=options) as camera:
        while True:
            try:
                yield from map(grey, camera.decode(video=0))
                return
            except BlockingIOError:  # Some drivers say "not yet" instead of waiting.
                time.sleep(0.002)


def realsense_frames() -> Iterator[Any]:
    """In metres."""
    try:
        import pyrealsense2 as rs
    except ImportError as error:
        raise RuntimeError(
            f"RealSense needs the pyrealsense2 package: install Kinescene's `realsense` extra ({error})"
        ) from None
    if not len(rs.context().query_devices()):  # Otherwise `start` takes 15 s to say so.
        raise RuntimeError("no RealSense camera is plugged in")
    pipeline, config = rs.pipeline(), rs.config()
    config.enable_stream(rs.stream.depth, rs.format.z16, 30)
    scale = pipeline.start(config).get_device().first_depth_sensor().get_depth_scale()
    try:
        while True:
            frame = pipeline.wait_for_frames(_FRAME_TIMEOUT_MS).get_depth_frame()
            yield np.asanyarray(frame.get_data()) * np.float32(scale)
    finally:
        pipeline.stop()


def frames_of(webcam: str | None = None) -> Iterator[Any]:
    return realsense_frames() if webcam is None else webcam_frames(webcam)


def _serve(*webcam: str) -> None:
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # What a camera's library prints must not get among the frames.
        try:
            for frame in frames_of(*webcam):
                pickle.dump(frame, pipe)
                pipe.flush()
        except Exception as error:
            pickle.dump(str(error) or type(error).__name__, pipe)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
