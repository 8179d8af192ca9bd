"""What every kind of plugin shares."""

import inspect
from pathlib import Path
from typing import Any, ClassVar


class Plugin:
    """A type that scenes can name. Its docstring and `Params` are its documentation."""

    # The scene's word for it. The default is the class name in snake_case.
    type_name: ClassVar[str]
    Params: ClassVar[Any]

    def __init__(self, params: Any) -> None:
        self.params = params

    def on_event(self, name: str, time: float) -> None:
        """Called just before the step in which an event falls."""


def folders_of(plugin: Plugin) -> tuple[Path, ...]:
    """Where the plugin's shaders may be: beside its own class, or beside one that it extends."""
    classes = [
        cls for cls in type(plugin).__mro__ if not cls.__module__.startswith(("kinescene.", "builtins"))
    ]
    return tuple(
        dict.fromkeys(Path(inspect.getfile(cls)).parent for cls in classes if issubclass(cls, Plugin))
    )
