"""A scene's post steps, through one frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kinescene.data.binding import Picture
from kinescene.errors import KinesceneError
from kinescene.plugin.post import Canvas, Post
from kinescene.runtime.running.running_plugin import RunningPlugin


@dataclass
class PostSteps:
    steps: Sequence[RunningPlugin[Post]]
    elapsed: float | None

    def behind(self) -> Iterator[Picture]:
        for step in self.steps:
            if picture := step.call(step.plugin.paint_behind, Canvas(step.painter, self.elapsed)):
                yield picture

    def on_solids(self, picture: Picture) -> Picture:
        return self._through_all(picture, finished=False)

    def on_all(self, picture: Picture) -> Picture:
        return self._through_all(picture, finished=True)

    def _through_all(self, picture: Picture, *, finished: bool) -> Picture:
        for step in self.steps:
            method = step.plugin.apply if finished else step.plugin.apply_to_solids
            result = step.call(method, picture, Canvas(step.painter, self.elapsed))
            if result is None and not step.failed:
                step.fail(KinesceneError(f"{method.__name__}() returned no picture"))
            picture = result or picture
        return picture
