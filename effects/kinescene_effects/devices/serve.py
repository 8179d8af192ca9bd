"""Run as a script, it writes what a device gives, or what went wrong, to standard output.

It imports nothing of Kinescene's, so that it starts quickly. Each item is a pickled pair of a kind and a value.
"""

import os
import pickle
import queue
import sys
import time
from collections.abc import Iterator
from typing import Any

_LOOKS_A_SECOND = 4  # For controllers that have come or gone.


def _needs(extra: str, error: Exception) -> RuntimeError:
    advice = ", and on Linux the package libportaudio2" if extra == "audio" else ""
    return RuntimeError(f"it needs Kinescene's `{extra}` extra{advice} ({error})")


def _chosen(names: list[str], wanted: str, what: str) -> list[str]:
    found = [name for name in names if name == wanted] or [
        name for name in names if wanted.lower() in name.lower()
    ]
    if not found:
        others = f"; there are {', '.join(map(repr, names))}" if names else ""
        raise RuntimeError(f"no {what} " + (f"is named {wanted!r}" if wanted else "is plugged in") + others)
    return found


def audio(wanted: str, channel: str) -> Iterator[tuple[str, Any]]:
    try:
        import sounddevice
    except (ImportError, OSError) as error:
        raise _needs("audio", error) from None
    devices = [each for each in sounddevice.query_devices() if each["max_input_channels"]]
    name = _chosen([each["name"] for each in devices], wanted, "sound input")[0]
    device = (
        next(each for each in devices if each["name"] == name)
        if wanted
        else sounddevice.query_devices(kind="input")
    )
    if int(channel) > (most := device["max_input_channels"]):
        raise RuntimeError(f"{device['name']!r} has only {most} channels")
    rate, blocks = device["default_samplerate"], queue.SimpleQueue[Any]()

    def take(block: Any, *_: object) -> None:
        blocks.put(block[:, -1].copy() if int(channel) else block.mean(axis=1))

    channels = int(channel) or min(most, 2)
    with sounddevice.InputStream(
        rate, round(rate / 100), device["index"], channels, "float32", 0.02, callback=take
    ):
        yield "open", rate
        while True:
            yield "data", blocks.get().tobytes()


def _midi_inputs() -> list[tuple[Any, str]]:
    """Each port with its backend. On Linux there are two, ALSA's and JACK's, and either may be missing."""
    import mido

    ports = []
    for backend in _midi_backends():
        try:
            ports += [(backend, name) for name in mido.Backend(backend).get_input_names()]
        except (OSError, SystemError, ValueError, RuntimeError):
            continue
    return ports


def _midi_backends() -> list[str]:
    try:
        from mido.backends.rtmidi import get_api_names
    except ImportError as error:
        raise _needs("midi", error) from None
    return [f"mido.backends.rtmidi/{name}" for name in get_api_names()]


def midi(wanted: str) -> Iterator[tuple[str, Any]]:
    _midi_backends()
    import mido

    messages, ports = queue.SimpleQueue[Any](), dict[tuple[Any, str], Any]()
    while True:
        present = _midi_inputs()
        # ALSA's loopback is always there, and is no controller.
        names = _chosen(
            [name for _, name in present if wanted or "Midi Through" not in name], wanted, "MIDI input"
        )
        for gone in ports.keys() - present:
            ports.pop(gone).close()
            yield "open", None
        for backend, name in [port for port in present if port[1] in names and port not in ports]:
            ports[backend, name] = mido.Backend(backend).open_input(name, callback=messages.put)
            yield "open", None
        yield "data", None
        deadline = time.monotonic() + 1 / _LOOKS_A_SECOND
        while (left := deadline - time.monotonic()) > 0:
            try:
                yield "data", vars(messages.get(timeout=left))
            except queue.Empty:
                break


def _serve(kind: str, *arguments: str) -> None:
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # What a driver prints must not get among the items.
        try:
            for item in (audio if kind == "audio" else midi)(*arguments):
                pickle.dump(item, pipe)
                pipe.flush()
        except Exception as error:
            pickle.dump(("problem", str(error) or type(error).__name__), pipe)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
