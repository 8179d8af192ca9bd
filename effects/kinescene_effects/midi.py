"""A MIDI controller."""

from collections.abc import Iterable
from typing import Annotated, Any

from annotated_types import Ge, Le

from kinescene import Field, Fraction, InputParams, Params, Scene, Stage, Tick
from kinescene_effects.devices.feed import DeviceInput

_NUMBERS = range(128)


class Knob(Params):
    name: str = Field(description="Formulas read it as `input('INPUT.NAME')`.")
    cc: Annotated[int, Ge(0), Le(127)] = Field(description="Its controller number.")
    start: Fraction = Field(0, "Its value until it is first moved.")


class Midi(DeviceInput):
    """A MIDI controller. Its knobs are values from 0 to 1, and its notes are events."""

    class Params(InputParams):
        port: str = Field("", "Part of its name. The default is every controller.")
        channel: int | None = Field(None, "Just this one, from 1 to 16.", ge=1, le=16, live=True)
        knobs: list[Knob] = Field(
            [], "Names and starting values for some of `cc0` to `cc127`.", max_length=128
        )

        def signal_names(self) -> Iterable[str]:
            numbered = [f"{kind}{number}" for kind in ("cc", "note") for number in _NUMBERS]
            return [*(knob.name for knob in self.knobs), "bend", "pressure", "pitch", *numbered]

        def event_names(self) -> Iterable[str]:
            return ["note", *(f"note{number}" for number in _NUMBERS), *(f"channel{k}" for k in range(1, 17))]

        def check(self, scene: Scene) -> Iterable[tuple[str, str]]:
            names = list(self.signal_names())
            for index, knob in enumerate(self.knobs):
                if names.count(knob.name) > 1:
                    yield f"knobs.{index}.name", f"the name '{knob.name}' is taken"

    def setup(self, stage: Stage) -> None:
        self.signals = self.values = {knob.name: knob.start for knob in self.params.knobs}
        self.open(stage, "midi", self.params.port)

    def update(self, tick: Tick) -> None:
        items = self.take()
        if self.problem or any(kind == "open" for kind, _ in items):  # An unplugged key is never let go.
            self.values.update(
                {name: 0.0 for name in self.values if name[:4] == "note" and name[4:].isdecimal()}
            )
        for _, message in items:
            if message and "channel" in message and self.params.channel in (None, message["channel"] + 1):
                self._hear(message["type"], message)

    def _hear(self, kind: str, message: dict[str, Any]) -> None:
        values = self.values
        if kind == "control_change":
            named = [knob.name for knob in self.params.knobs if knob.cc == message["control"]]
            self.value = message["value"] / 127
            values.update(dict.fromkeys([f"cc{message['control']}", *named], self.value))
        elif kind == "pitchwheel":
            values["bend"] = max(message["pitch"] / 8191, -1.0)
        elif kind == "aftertouch":
            values["pressure"] = message["value"] / 127
        elif kind in ("note_on", "note_off"):
            note, strength = f"note{message['note']}", message["velocity"] / 127 * (kind == "note_on")
            values[note] = strength
            if strength:
                values["pitch"] = message["note"] / 127
                for name in ("note", note, f"channel{message['channel'] + 1}"):
                    self.stage.fire(name, scale=strength)
