"""Which clips are playing, how far each has got, and how much each counts."""

from collections.abc import Mapping
from dataclasses import dataclass

_MOST_LAYERS = 4
Names = tuple[str, ...]


@dataclass
class Layer:
    """Clips that play together. Each loops at its own length, and the last that moves a node has its way."""

    clips: Names
    duration: float  # Of the longest.
    played: float = 0.0
    loops: bool | None = None  # None goes by the model's.
    then: Names = ()
    share: float = 1.0  # Of it, against all that began before it.


class Mixer:
    def __init__(self, durations: Mapping[str, float], clips: Names, offset: float) -> None:
        self.durations = durations
        self.layers = [Layer(clips, self._longest(clips), offset)]
        self.loops = True
        self.has_cut = False  # In the last step its pose may have leapt.

    def play(
        self,
        clips: Names,
        speed: float,
        loops: bool | None = None,
        then: Names = (),
        early: float = 0,
    ) -> None:
        """`early` is how many seconds of the coming step are still to go before it starts."""
        duration = self._longest(clips)
        start = (duration if speed < 0 else 0.0) - speed * early
        self.layers.append(Layer(clips, duration, start, False if then else loops, then, -early))

    def _longest(self, clips: Names) -> float:
        return max((self.durations[clip] for clip in clips), default=0.0)

    def times_of(self, layer: Layer) -> list[float]:
        """How far into each of its clips it is."""
        loops = self.loops if layer.loops is None else layer.loops
        return [
            (layer.played + 1e-9) % duration if duration and loops else min(max(layer.played, 0.0), duration)
            for duration in map(self.durations.__getitem__, layer.clips)
        ]

    def advance(self, dt: float, speed: float, fade: float) -> Names:
        """Give the clips that have just reached their ends and stopped."""
        top, self.has_cut = self.layers[-1], False
        ended: Names = ()
        for layer in self.layers:
            befores = self.times_of(layer)
            layer.played += speed * dt
            for clip, before, after in zip(layer.clips, befores, self.times_of(layer)):
                self.has_cut |= (after - before) * speed < 0
                if layer is top and speed and before != self.durations[clip] * (speed > 0) == after:
                    ended += (clip,)
            self.has_cut |= layer.share < 1 and not fade
            seconds = (layer.share if layer.share <= 0 else layer.share * fade) + dt
            layer.share = min(seconds / fade, 1.0) if fade and layer.share < 1 else 1.0
        last_whole = max(k for k, layer in enumerate(self.layers) if layer.share >= 1 - 1e-9 or k == 0)
        self.layers = self.layers[last_whole:][-_MOST_LAYERS:]
        self.layers[0].share = 1.0
        if top.then and speed and (top.duration * (speed > 0) - top.played) / speed <= fade + 1e-9:
            self.play(top.then, speed)
            unfinished = (clip for clip in top.clips if speed < 0 or self.durations[clip] > top.played)
            ended = tuple(dict.fromkeys((*ended, *unfinished))) or top.clips
        return ended
