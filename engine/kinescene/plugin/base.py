"""What every kind of plugin shares."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from kinescene.data.event import Event

Method = TypeVar("Method", bound=Callable[..., Any])


class Handle:
    """A way to drive something of the engine's. A checkpoint keeps the handle, and not a copy."""


class Plugin:
    """A type that scenes can name. Its docstring and `Params` are its documentation."""

    # The scene's word for it. The default is the class name in snake_case.
    type_name: ClassVar[str]
    Params: ClassVar[Any]

    def __init__(self, params: Any) -> None:
        self.params = params

    def on_event(self, name: str, time: float) -> None:
        """Called just before the step in which an event falls."""

    def on_events(self, events: Sequence[Event]) -> None:
        """The same for all of a step's events at once, with what they carry."""
        for event in events:
            self.on_event(event.name, event.time)


def command(method: Method) -> Method:
    """Let a program call an effect's method: `scene.effect("crates").add(...)`. A performance records the call."""
    vars(method)["kinescene_changes_it"] = True
    return method


def query(method: Method) -> Method:
    """The same for a method that only looks."""
    vars(method)["kinescene_changes_it"] = False
    return method


def commands_of(plugin: Plugin) -> dict[str, bool]:
    """Each method that a program may call, and whether it changes anything."""
    members = [member for cls in reversed(type(plugin).__mro__) for member in vars(cls).items()]
    return {
        name: value.kinescene_changes_it for name, value in members if hasattr(value, "kinescene_changes_it")
    }


def hears_events(plugin: Plugin) -> bool:
    return type(plugin).on_event is not Plugin.on_event or type(plugin).on_events is not Plugin.on_events


def folders_of(plugin: Plugin) -> tuple[Path, ...]:
    """Where the plugin's shaders may be: beside its own class, or beside one that it extends."""
    classes = [
        cls for cls in type(plugin).__mro__ if not cls.__module__.startswith(("kinescene.", "builtins"))
    ]
    return tuple(dict.fromkeys(folder_of_class(cls) for cls in classes if issubclass(cls, Plugin)))


def folder_of_class(cls: type) -> Path:
    """One that was typed at a prompt, or in a notebook, has the current folder."""
    try:
        return Path(inspect.getfile(cls)).parent
    except (OSError, TypeError):
        return Path.cwd()
