"""What a window is loading, a little in each frame, while the scene that is showing plays on."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kinescene.gpu.context import current_device
from kinescene.render.renderer import Renderer
from kinescene.runtime.loading.preparation import Preparation
from kinescene.runtime.viewer import Viewer

# The seconds of each frame that go to loading: as many as the frame took without it, within these.
_LEAST, _MOST, _LEAST_AHEAD = 0.008, 0.05, 0.003
# A scene whose own frames take longer stands still meanwhile, as it would only starve the loading.
SLOWEST_TO_PLAY_ON = 0.2
_BEFORE_THE_BAR = 0.3  # Seconds. A shorter wait needs no words.


@dataclass
class Load:
    title: str
    preparation: Preparation[Any]
    then: Callable[[], None]  # Called once it is over, whether or not it failed.
    subject: object  # The scene that it is for.
    is_awaited: bool = True  # False for a playlist's next scene, until its turn comes.
    began: float = 0.0
    has_bar: bool = True


class Loads:
    """One at a time: asking for another gives up the last."""

    def __init__(self) -> None:
        self.size: tuple[int, int] | None = None  # The window's. With none, the manager loads at once.
        self.current: Load | None = None
        # Their understudies are still at work on later programs.
        self._finishing: list[Preparation[Any]] = []

    def begin(
        self, title: str, subject: object, work: Callable[[Preparation[Any]], None], then: Callable[[], None]
    ) -> Load:
        self.cancel()
        self.current = Load(
            title, Preparation(current_device(), work), then, subject, began=time.perf_counter()
        )
        return self.current

    def cancel(self) -> None:
        load, self.current = self.current, None
        if load:
            load.preparation.cancel()

    def close(self) -> None:
        self.cancel()
        while self._finishing:
            self._finishing.pop().cancel()

    def advance(self, frame_seconds: float) -> None:
        if not (load := self.current):
            return
        task = load.preparation.task
        try:
            task.advance(min(max(frame_seconds, _LEAST), _MOST) if load.is_awaited else _LEAST_AHEAD)
        except BaseException:
            self.current = None
            raise
        if load.preparation.is_waiting and not task.is_done and frame_seconds > SLOWEST_TO_PLAY_ON:
            time.sleep(_MOST)  # Nothing moves but the bar, so the processor is left to the understudy.
        if task.is_done:
            self.current = None
            self._finishing = [each for each in (*self._finishing, load.preparation) if each.is_waiting]
            load.then()

    @property
    def to_show(self) -> Load | None:
        """The one that has a progress bar."""
        load = self.current
        return (
            load
            if load
            and load.is_awaited
            and load.has_bar
            and time.perf_counter() - load.began > _BEFORE_THE_BAR
            else None
        )

    def first_frame(self, viewer: Viewer) -> None:
        """Step and draw, as only that builds all the passes. The picture is thrown away."""
        assert self.size
        device = current_device()
        viewer.simulation.step(2)  # What is born in the first is moved in the second.
        viewer.show_inputs = True
        renderer, screen = Renderer(device, self.size), device.framebuffer(device.image((1, 1), "rgba8"))
        for viewer.rewind in (0.0, 0.5):  # A set is read in another way between steps.
            viewer.draw(renderer)
        with device.in_use():
            renderer.present(screen.name, (0, 0, *self.size))
        viewer.forget()
        viewer.simulation.upkeep.rehearse(viewer.simulation.running)
