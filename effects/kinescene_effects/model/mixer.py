"""Which clips are playing, how far each has got, and how much each counts."""

from collections.abc import Mapping
from dataclasses import dataclass

_MOST_LAYERS = 4


@dataclass
class Layer:
    clip: str | None
    duration: float
    played: float = 0.0
    loops: bool | None = None  # None goes by the model's.
    then: str | None = None
    share: float = 1.0  # Of it, against all that began before it.


class Mixer:
    def __init__(self, durations: Mapping[str, float], clip: str | None, offset: float) -> None:
        self.durations = durations
        self.layers = [Layer(clip, durations.get(clip or "", 0.0), offset)]
        self.loops = True
        self.has_cut = False  # In the last step its pose may have leapt.

    def play(
        self,
        clip: str | None,
        speed: float,
        loops: bool | None = None,
        then: str | None = None,
        early: float = 0,
    ) -> None:
        """`early` is how many seconds of the coming step are still to go before it starts."""
        duration = self.durations.get(clip or "", 0.0)
        start = (duration if speed < 0 else 0.0) - speed * early
        self.layers.append(Layer(clip, duration, start, False if then else loops, then, -early))

    def time_of(self, layer: Layer) -> float:
        if layer.duration and (self.loops if layer.loops is None else layer.loops):
            return (layer.played + 1e-9) % layer.duration
        return min(max(layer.played, 0.0), layer.duration)

    def advance(self, dt: float, speed: float, fade: float) -> str | None:
        """Give the clip that has just reached its end and stopped, if one has."""
        top, ended, self.has_cut = self.layers[-1], None, False
        for layer in self.layers:
            before = self.time_of(layer)
            layer.played += speed * dt
            after, end = self.time_of(layer), layer.duration * (speed > 0)
            self.has_cut |= (after - before) * speed < 0 or (layer.share < 1 and not fade)
            seconds = (layer.share if layer.share <= 0 else layer.share * fade) + dt
            layer.share = min(seconds / fade, 1.0) if fade and layer.share < 1 else 1.0
            if layer is top and layer.clip and speed and before != end == after:
                ended = layer.clip
        last_whole = max(k for k, layer in enumerate(self.layers) if layer.share >= 1 - 1e-9 or k == 0)
        self.layers = self.layers[last_whole:][-_MOST_LAYERS:]
        self.layers[0].share = 1.0
        if top.then and speed and (top.duration * (speed > 0) - top.played) / speed <= fade + 1e-9:
            self.play(top.then, speed)
            ended = top.clip
        return ended
