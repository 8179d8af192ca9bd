"""Play gallery scenes on this machine's GPU, and find whether they come out right, and how fast."""

import gc
import hashlib
import statistics
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from PIL import Image

from kinescene.bundled_files import GALLERY
from kinescene.data.arrays import Array
from kinescene.errors import DeviceError, KinesceneError
from kinescene.gpu.context import current_device
from kinescene.measure import likeness
from kinescene.measure.child import Child, Crash
from kinescene.render.renderer import Renderer
from kinescene.runtime.playback import Playback, load, simulation_of
from kinescene.runtime.viewer import Viewer

TIMED_SIZE = (1280, 720)
LONGEST_TRIAL = 180.0  # Seconds. The heaviest scene takes about half a minute on two cores with no GPU.
_MOST_FRAMES, _FEWEST_FRAMES, _TIMED_SECONDS = 30, 3, 0.5
_FURTHEST = 1e4  # Metres. Nothing in the gallery's first seconds gets near.


@dataclass
class Trial:
    """One scene on one backend. It has passed if it has no `faults`."""

    scene: str
    backend: str
    faults: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    state: str = ""  # A digest of all its channels, to compare machines by.
    picture: Image.Image | None = None
    difference: Image.Image | None = None  # Only if it is unlike its reference.


def trials(names: Sequence[str], backends: Sequence[str], seconds: float) -> Iterator[Trial]:
    """Each runs in a child process, and a new child follows one that has crashed or hung."""
    deadline, child = time.monotonic() + seconds, None
    try:
        for name, backend in ((name, backend) for name in names for backend in backends):
            if (left := deadline - time.monotonic()) <= 0:
                yield Trial(name, backend, ["not run, as the time limit was over"])
                continue
            child = child or Child()
            try:
                trial = child.call(_tried, name, backend).result(min(left, LONGEST_TRIAL))
            except TimeoutError:
                cause = "the time limit" if left < LONGEST_TRIAL else f"{LONGEST_TRIAL:g} s"
                trial = Trial(name, backend, [f"stopped, as it had not finished within {cause}"])
            except KinesceneError as error:
                trial = Trial(name, backend, [str(error)])
                if not isinstance(error, Crash | DeviceError):
                    yield trial
                    continue
            if not trial.figures:
                child.kill()
                child = None
            yield trial
    finally:
        if child:
            child.kill()


def _tried(name: str, backend: str) -> Trial:
    gc.collect()  # The last scene holds its memory in reference cycles.
    trial, started = Trial(name, backend), time.perf_counter()
    with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as said:
        scene = load(GALLERY / f"{name}.yaml", backend=backend)
        scene.step()
        scene.picture(likeness.SIZE)
        trial.figures["start_s"] = time.perf_counter() - started
        channels, trial.picture = _at_its_moment(scene, name)
        again = load(GALLERY / f"{name}.yaml", backend=backend)
        channels_again, picture_again = _at_its_moment(again, name)
        again.close()
        trial.figures |= _timings(scene)
        scene.close()
    trial.faults += dict.fromkeys(str(each.message) for each in said or () if each.category is RuntimeWarning)
    trial.faults += _unsound(channels)
    if unlike := [key for key, rows in channels.items() if rows.tobytes() != channels_again[key].tobytes()]:
        trial.faults.append(f"a second run gave other values of {', '.join(unlike)}")
    elif not likeness.compared(picture_again, trial.picture).is_alike:
        trial.faults.append("a second run gave another picture")
    found = likeness.compared(trial.picture, Image.open(likeness.reference_of(name)))
    trial.figures |= {"mean_difference": found.mean, "worst_block": found.worst_block}
    if not found.is_alike:
        trial.faults.append(f"its picture is {found}")
        trial.difference = found.sheet
    trial.state = hashlib.sha256(b"".join(rows.tobytes() for rows in channels.values())).hexdigest()[:16]
    return trial


def _at_its_moment(scene: Playback, name: str) -> tuple[dict[str, Array], Image.Image]:
    scene.seek(scene.time)  # So that nothing lingers from an earlier picture.
    likeness.play_to_its_moment(scene, name)
    return {channel: scene.read(channel) for channel in scene.channels}, likeness.small_picture(scene)


def _unsound(channels: dict[str, Array]) -> list[str]:
    faults = [] if any(map(len, channels.values())) else ["it has no live points"]
    for name, rows in channels.items():
        if not np.isfinite(rows).all():
            faults.append(f"{name} has values that are not finite")
        elif name.endswith(".position") and np.abs(rows).max(initial=0) > _FURTHEST:
            faults.append(f"{name} has points that are over {_FURTHEST / 1000:g} km away")
    return faults


def _timings(scene: Playback) -> dict[str, float]:
    """Medians. A step or a drawing ends when the GPU has finished, and the host's part when its calls return."""
    device, simulation = current_device(), simulation_of(scene)
    frames: list[tuple[float, ...]] = []
    with device.in_use():
        viewer, renderer = Viewer(simulation), Renderer(device, TIMED_SIZE)
        viewer.draw(renderer)
        device.finish()
        end = time.perf_counter() + _TIMED_SECONDS
        while len(frames) < _FEWEST_FRAMES or (len(frames) < _MOST_FRAMES and time.perf_counter() < end):
            marks = [time.perf_counter()]
            for work in (simulation.step, device.finish, lambda: viewer.draw(renderer), device.finish):
                work()
                marks.append(time.perf_counter())
            stepping, stepped, drawing, drawn = np.diff(marks) * 1000
            frames.append((stepping + stepped, drawing + drawn, stepping + drawing))
        device.check()
    return dict(
        zip(("step_ms", "draw_ms", "host_ms"), (float(statistics.median(each)) for each in zip(*frames)))
    )
