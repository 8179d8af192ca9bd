"""`--quality auto`: time a window's frames, and do as each scene's governor says."""

import time
from collections.abc import Callable

from kinescene.gpu.device import Device
from kinescene.measure.bench import timed
from kinescene.scene.description import source_of
from kinescene.scene.loader import validate
from kinescene.window.editing import replace_scene
from kinescene.window.governor import Cost
from kinescene.window.manager import SceneManager

_FRAME_RATE, _SOFTWARE_FRAME_RATE = 60, 30
_LATE = 1.2  # Frames.
_SECONDS_BETWEEN_PROBES = 0.1


class AutoQuality:
    """A probe waits for the GPU, so there is none while a scene keeps time at its full resolution."""

    def __init__(self, manager: SceneManager, device: Device) -> None:
        self._manager, self._device = manager, device
        self._frame_rate = _SOFTWARE_FRAME_RATE if device.is_software else _FRAME_RATE
        self._is_probing, self._probed_at = False, 0.0
        self._step_ms: float | None = None

    def begin_frame(self, seconds: float, *, is_held: bool) -> None:
        manager, opened, now = self._manager, self._manager.showing, time.perf_counter()
        is_steady = not (is_held or manager.paused or manager.is_changing_scene or opened.rival)
        self._step_ms = None
        self._is_probing = (
            bool(manager.loader.holds_frame_rate)
            and is_steady
            and opened.seeking is None
            and (seconds * self._frame_rate > _LATE or opened.governor.sharpness < 1)
            and now - self._probed_at > _SECONDS_BETWEEN_PROBES
        )
        if self._is_probing:
            self._probed_at = now

    def advance(self, work: Callable[[], None]) -> None:
        viewer = self._manager.showing.viewer
        if not (self._is_probing and viewer):
            work()
            return
        reports = viewer.simulation.shared.reports
        before, spent = reports.steps, timed(work, self._device.finish)
        if reports.steps > before and self._manager.showing.viewer is viewer:
            self._step_ms = spent / (reports.steps - before)

    def draw(self, work: Callable[[], None], *, is_edited: bool) -> None:
        opened = self._manager.showing
        if self._step_ms is None or opened.viewer is None:
            work()
            return
        cost = Cost(
            self._step_ms * opened.scene.rate / 1000,
            timed(work, self._device.finish) * self._frame_rate / 1000,
        )
        opened.governor.rows = self._device.window.get_framebuffer_size()[1]
        document, catalog, counts = source_of(opened.scene)
        is_recording = opened.viewer.simulation.shared.journal.is_recording
        # A cut starts effects over, and takes bodies away, which would spoil a game.
        may_cut = not (
            is_edited
            or len(opened.drafts) > 1
            or is_recording
            or opened.scene.sensors
            or opened.scene.scripts
        )
        share = opened.governor.hear(
            cost, counts, may_cut=may_cut, has_dear_passes=opened.viewer.has_dear_passes
        )
        if share != counts:
            was, scene = opened.scene, validate(document.copy(), catalog, share)

            def cut() -> None:
                if opened.scene is was and len(opened.drafts) <= 1:  # It may have been edited meanwhile.
                    replace_scene(self._manager, opened, scene)
                    opened.drafts.clear()

            self._manager.once_compiled(opened, scene, cut, is_shown=False)
