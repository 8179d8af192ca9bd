"""A microphone or a line input."""

from collections.abc import Iterable

import numpy as np

from kinescene import Field, InputParams, MusicMeter, Stage, Tick
from kinescene_effects.devices.feed import DeviceInput


class Audio(DeviceInput):
    """A microphone or a line input, which gives `bass`, `onset` and the other measures of music."""

    class Params(InputParams):
        gives_music = True

        device: str = Field("", "Part of its name. The default is the system's.")
        channel: int | None = Field(
            None, "Just this one, from 1. The default mixes the first two.", ge=1, le=256
        )
        floor: float = Field(
            -50, "Sound quieter than this, dB, is not turned up to fill the range.", ge=-120, le=0
        )

        def signal_names(self) -> Iterable[str]:
            return MusicMeter.NAMES

        def event_names(self) -> Iterable[str]:
            return "onset", f"{self.name}.onset"

    def setup(self, stage: Stage) -> None:
        self.meter: MusicMeter | None = None
        self.open(stage, "audio", self.params.device, str(self.params.channel or 0))

    def update(self, tick: Tick) -> None:
        blocks: list[bytes] = []
        for kind, value in self.take():
            if kind == "open":
                self.meter, blocks = MusicMeter(value, self.params.floor), []
            else:
                blocks.append(value)
        if self.problem or not self.meter:
            self.signals, self.value = {}, 0.0
            return
        # After a pause, only the last second matters.
        if self.meter.hear(np.frombuffer(b"".join(blocks[-100:]), np.float32)):
            for name in self.params.event_names():
                self.stage.fire(name)
        self.signals, self.value = self.meter.levels, self.meter.levels["loudness"]
