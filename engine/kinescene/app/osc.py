"""Live control by OSC."""

import re
import socket
from collections.abc import Iterator
from typing import Any

from kinescene.app.editing import change_values
from kinescene.app.manager import SceneManager
from kinescene.errors import KinesceneError, UsageError, quoted
from kinescene.scene.nodes import RemoteText

_MOST_PACKETS_A_FRAME = 512
_MOST_REPORTS = 20


class OscServer:
    """It is polled once a frame, so a message never lands in the middle of a step."""

    def __init__(self, address: str) -> None:
        match = re.fullmatch(r"(?:\[?(.+?)\]?:)?([0-9]{1,5})", address)
        if not match or int(match[2]) > 65535:
            raise UsageError(f"--osc {address}: expected PORT or ADDRESS:PORT")
        host = match[1] or "127.0.0.1"
        try:
            self.socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
            self.socket.bind((host, int(match[2])))
        except OSError as error:
            raise KinesceneError(f"--osc {address}: cannot listen there: {error.strerror}") from None
        self.socket.setblocking(False)
        self.address = "{}:{}".format(*self.socket.getsockname())
        self.accepted = self.dropped = 0

    def poll(self, manager: SceneManager) -> None:
        changes: dict[str, Any] = {}
        for address, arguments in self._messages(manager):
            verb, _, rest = address.strip("/").partition("/")
            values = [RemoteText(value) if isinstance(value, str) else value for value in arguments]
            try:
                if not all(isinstance(value, str | int | float) for value in values):
                    raise UsageError("only numbers, text, true and false are taken")
                if verb == "set" and rest and values:
                    # A fader sends many values a frame, and only its last one matters.
                    changes[rest.replace("/", ".")] = values[0] if len(values) == 1 else values
                    continue
                self._apply(manager, changes)
                _perform(manager, verb, rest or (str(values[0]) if values else ""))
                self.accepted += 1
            except KinesceneError as error:
                self._drop(manager, f"{quoted(address)}: {error}")
        self._apply(manager, changes)

    def _apply(self, manager: SceneManager, changes: dict[str, Any]) -> None:
        for key, value in changes.items():
            try:
                change_values(manager, manager.slot, {key: value}, "OSC", remote=True)
                self.accepted += 1
            except KinesceneError as error:
                self._drop(manager, str(error))
        changes.clear()

    def _messages(self, manager: SceneManager) -> Iterator[tuple[str, list[Any]]]:
        from pythonosc.osc_packet import OscPacket

        for _ in range(_MOST_PACKETS_A_FRAME):
            try:
                data = self.socket.recv(65535)
            except OSError:
                return
            try:
                messages = (
                    [timed.message for timed in OscPacket(data).messages] if _sizes_are_sound(data) else []
                )
            except Exception:  # Damaged packets raise all sorts.
                messages = []
            if not messages:
                self._drop(manager, "a packet is not valid OSC")
            yield from ((message.address, message.params) for message in messages)

    def _drop(self, manager: SceneManager, reason: str) -> None:
        self.dropped += 1
        if self.dropped <= _MOST_REPORTS:
            manager.say(f"OSC message dropped ({self.dropped} so far): {reason}")


def _sizes_are_sound(data: bytes, depth: int = 0) -> bool:
    """A negative element size sends python-osc's bundle parser round for ever."""
    at = 16
    while data.startswith(b"#bundle") and at < len(data):
        size = int.from_bytes(data[at : at + 4], "big", signed=True)
        if (
            depth > 8
            or not 0 < size <= len(data) - at - 4
            or not _sizes_are_sound(data[at + 4 : at + 4 + size], depth + 1)
        ):
            return False
        at += 4 + size
    return True


def _perform(manager: SceneManager, verb: str, name: str) -> None:
    if verb == "event" and manager.slot.viewer:
        manager.slot.fire(name)
    elif verb == "scene":
        choices = {"next": manager.index + 1, "previous": manager.index - 1}
        for index, slot in enumerate(manager.slots):
            choices |= dict.fromkeys(
                (str(index + 1), f"{index + 1}.0", slot.scene.path.stem.lower(), slot.scene.title.lower()),
                index,
            )
        if name.lower() not in choices:
            raise UsageError(f"no scene {quoted(name)} is loaded")
        manager.show(choices[name.lower()])
    else:
        raise UsageError("the addresses are /set/KEY, /event and /scene")
