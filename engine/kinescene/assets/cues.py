"""Named moments from JSON or MIDI files."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from kinescene.assets.text import read_text
from kinescene.assets.yaml_reader import read_yaml
from kinescene.data.scalars import as_seconds, as_text
from kinescene.errors import Problem, SceneError


def read_events(path: Path) -> dict[str, list[float]]:
    """The times of each name."""
    times: dict[str, list[float]] = defaultdict(list)
    for name, time in (_midi_events if path.suffix.lower() in (".mid", ".midi") else _json_events)(path):
        times[str(as_text(name))].append(as_seconds(time))
    return dict(times)


def _midi_events(path: Path) -> Iterable[tuple[object, object]]:
    import mido

    time = 0.0
    for message in mido.MidiFile(path):  # Its times are seconds since the last message, tempo applied.
        time += message.time
        if message.type == "note_on" and message.velocity:
            yield from (
                (name, time) for name in ("note", f"note{message.note}", f"channel{message.channel + 1}")
            )
        elif message.type in ("marker", "cue_marker"):
            yield message.text, time


def _json_events(path: Path) -> Iterable[tuple[object, object]]:
    problems: list[Problem] = []
    data = read_yaml(read_text(path).replace("\t", " "), str(path), problems)
    if duplicates := [problem for problem in problems if "duplicate" in problem.message]:
        raise SceneError(duplicates)
    if isinstance(data, dict) and all(isinstance(times, list) for times in data.values()):
        return [(name, time) for name, times in data.items() for time in times]
    if isinstance(data, list) and all(
        isinstance(event, dict) and {"name", "time"} <= set(event) for event in data
    ):
        return [(event["name"], event["time"]) for event in data]
    raise ValueError('expected {"name": [times]} or [{"name": ..., "time": ...}]')
