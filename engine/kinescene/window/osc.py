"""Live control by OSC."""

import heapq
import re
import socket
import time
from collections.abc import Iterator
from itertools import count
from typing import Any

from kinescene.data.event import CARRIED
from kinescene.data.nodes import RemoteText
from kinescene.errors import ContextLost, KinesceneError, UsageError, quoted
from kinescene.params.params import Params, walk
from kinescene.runtime.live.spawning import spawn
from kinescene.scene.description import Scene
from kinescene.scene.document import NAMED_LISTS
from kinescene.scene.instances import InstanceParams
from kinescene.scene.keys import var_key
from kinescene.scene.logic.actions import VERBS
from kinescene.window.editing import change_values
from kinescene.window.manager import SceneManager
from kinescene.window.osc_packets import Message, is_pattern, matches, read_packet

_MOST_PACKETS_A_FRAME = 512
_MOST_REPORTS = 20
_MOST_WAITING = 10_000
_SUSPICIOUS_SECONDS = 60
_ONE_CUE_SECONDS = 0.25
_VERBS = ("event", "scene", "spawn", *VERBS)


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
        self._waiting: list[tuple[float, int, Message]] = []  # A heap, by time and then by arrival.
        self._numbers = count()
        # What comes right after a change of scene is meant for the new one, and waits while that loads.
        self._held: list[tuple[float, int, Message]] = []
        self._switched_at = 0.0
        self._has_doubted_clocks = False

    def poll(self, manager: SceneManager) -> None:
        self._receive(manager)
        changes: dict[tuple[str, ...], Any] = {}
        while self._held and manager.wanted_index == manager.index:
            heapq.heappush(self._waiting, self._held.pop())
        while self._waiting and self._waiting[0][0] <= time.time():
            when, _, message = entry = heapq.heappop(self._waiting)
            wanted = manager.wanted_index
            is_for_the_next = wanted != manager.index and when - self._switched_at < _ONE_CUE_SECONDS
            if is_for_the_next and not message.address.startswith("/scene"):
                self._held.append(entry)
                continue
            try:
                self._dispatch(manager, message, changes)
                self._switched_at = self._switched_at if manager.wanted_index == wanted else when
            except ContextLost:
                raise
            except KinesceneError as error:
                self._drop(manager, f"{quoted(message.address)}: {error}")
        self._apply(manager, changes)

    def _receive(self, manager: SceneManager) -> None:
        for _ in range(_MOST_PACKETS_A_FRAME):
            try:
                data, now = self.socket.recv(65535), time.time()
            except OSError:
                return
            try:
                messages = read_packet(data, now)
            except ValueError as error:
                self._drop(manager, f"a packet is not valid OSC: {error}")
                continue
            ahead = max((message.time - now for message in messages), default=0)
            if ahead > 0 and len(self._waiting) + len(messages) > _MOST_WAITING:
                self._drop(manager, f"{_MOST_WAITING:,} messages are already waiting for their time")
                continue
            if ahead > _SUSPICIOUS_SECONDS and not self._has_doubted_clocks:
                self._has_doubted_clocks = True
                manager.say(
                    f"an OSC bundle is timed for {ahead:,.0f} s from now; is the sender's clock right?"
                )
            for message in messages:
                heapq.heappush(self._waiting, (max(message.time, now), next(self._numbers), message))

    def _dispatch(self, manager: SceneManager, message: Message, changes: dict[tuple[str, ...], Any]) -> None:
        values = [RemoteText(value) if isinstance(value, str) else value for value in message.arguments]
        if not all(isinstance(value, str | int | float | None) for value in values):
            raise UsageError("only numbers, text, colours, true and false are taken")
        targets = [address[1:].partition("/")[::2] for address in _addresses_for(manager, message.address)]
        keys = tuple(_key_of(manager.showing.scene, rest) for verb, rest in targets if verb == "set" and rest)
        if keys:
            if not values or None in values:
                raise UsageError("it needs a value")
            changes.pop(keys, None)  # A fader sends many values a frame, and only its last one matters.
            changes[keys] = values[0] if len(values) == 1 else values
        actions = [(verb, rest) for verb, rest in targets if verb != "set" or not rest]
        if actions:
            self._apply(manager, changes)
            # Of several scenes, only the last would be seen.
            for verb, rest in [action for action in actions[:-1] if action[0] != "scene"] + actions[-1:]:
                name, states = (rest, values) if rest or not values else (str(values[0]), values[1:])
                if verb not in _VERBS or not _is_release(states):
                    _perform(manager, verb, name, states)
            self.accepted += 1

    def _apply(self, manager: SceneManager, changes: dict[tuple[str, ...], Any]) -> None:
        for keys, value in changes.items():
            try:
                change_values(manager, manager.showing, dict.fromkeys(keys, value), "OSC", remote=True)
                self.accepted += 1
            except ContextLost:
                raise
            except KinesceneError as error:
                self._drop(manager, str(error))
        changes.clear()

    def _drop(self, manager: SceneManager, reason: str) -> None:
        self.dropped += 1
        if self.dropped <= _MOST_REPORTS:
            manager.say(f"OSC message dropped ({self.dropped} so far): {reason}")


def _key_of(scene: Scene, address: str) -> str:
    """`left/sparks/size` is `left/sparks.size`, where `left` is an instance. Its own keys come first."""
    parts = address.split("/")
    depth = max(k for k in range(len(parts)) if not k or "/".join(parts[:k]) in scene.nesting.instances)
    is_own = depth and parts[depth] in InstanceParams.model_fields and parts[depth] != "vars"
    return "/".join([*parts[: depth - bool(is_own)], ".".join(parts[depth - bool(is_own) :])])


def _is_release(states: list[Any]) -> bool:
    """A button sends 1 or true when pressed, and 0 or false when let go."""
    return len(states) == 1 and isinstance(states[0], int | float) and not states[0]


def _addresses_for(manager: SceneManager, address: str) -> list[str]:
    """What a pattern matches. Anything else stands for itself, as `/set/effects[0]/size` does."""
    address = "/" + address.strip("/")
    if not is_pattern(address):
        return [address]
    known = list(dict.fromkeys(_address_space(manager)))
    return [address] if address in known else [each for each in known if matches(address, each)] or [address]


def _address_space(manager: SceneManager) -> Iterator[str]:
    scene = manager.showing.scene
    yield from (f"/set/{var_key(name).replace('.', '/')}" for name in scene.vars)
    yield from (f"/spawn/{each.name}" for each in scene.instances if each.pool)
    for path, value in walk(scene):
        if (
            path
            and path[0] not in ("vars", "rules")
            and path[-1] not in ("type", "name")
            and not isinstance(value, Params | list)
        ):
            yield "/set/" + "/".join(map(str, path))
            if path[0] in NAMED_LISTS:
                yield "/".join(["/set", getattr(scene, str(path[0]))[path[1]].name, *map(str, path[2:])])
    yield from (f"/event/{name}" for name in scene.timeline.event_names())
    yield from (
        f"/{verb}/{name}"
        for verb in VERBS
        for name in (*(each.name for each in scene.effects), *scene.nesting.instances)
    )
    yield from ("/event", "/scene", "/scene/next", "/scene/previous")
    for number, opened in enumerate(manager.scenes, start=1):
        yield from (f"/scene/{number}", f"/scene/{opened.scene.path.stem}")


def _carried_by(arguments: list[Any]) -> tuple[dict[str, Any], list[Any]]:
    """Each name is followed by its value, and two or three numbers before any are a position. Also the rest."""
    groups: dict[str, list[Any]] = {}
    name = ""
    for argument in arguments:
        if argument in CARRIED:
            name = str(argument)
            groups[name] = []
        else:
            groups.setdefault(name, []).append(argument)
    if len(first := groups.pop("", [])) in (2, 3) and all(type(part) in (int, float) for part in first):
        groups.setdefault("position", first)
        first = []
    return {name: values[0] if len(values) == 1 else values for name, values in groups.items()}, first


def _perform(manager: SceneManager, verb: str, name: str, arguments: list[Any]) -> None:
    if verb == "event" and manager.showing.viewer:
        carried, rest = _carried_by(arguments)
        manager.showing.fire(name, **carried)
        if len(rest) > 1:  # One alone is a button's own state.
            raise UsageError(
                f"it was fired without {quoted(rest)}; it takes x y [z], or {', '.join(CARRIED)} by name"
            )
    elif verb == "spawn" and manager.showing.viewer:
        place = arguments if len(arguments) > 1 else (0, 0, 0)  # One alone is a button's own state.
        for simulation in manager.showing.simulations:
            spawn(simulation, name, place, 0, {})
    elif verb in VERBS and manager.showing.viewer:
        manager.showing.tell(name, verb)
    elif verb == "scene":
        choices = {"next": manager.index + 1, "previous": manager.index - 1}
        for index, opened in enumerate(manager.scenes):
            choices |= dict.fromkeys(
                (
                    str(index + 1),
                    f"{index + 1}.0",
                    opened.scene.path.stem.lower(),
                    opened.scene.title.lower(),
                ),
                index,
            )
        if name.lower() not in choices:
            raise UsageError(f"no scene {quoted(name)} is loaded")
        manager.switch_to(choices[name.lower()])
    else:
        raise UsageError(
            f"the addresses are /set/KEY, /event, /spawn and /scene, and /{', /'.join(VERBS)} with an effect's name"
        )
