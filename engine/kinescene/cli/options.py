"""Options and output that the commands share."""

import inspect
import json
import re
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from operator import length_hint
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.data.scalars import as_seconds
from kinescene.errors import UsageError, printable
from kinescene.runtime.scene_loader import SceneLoader
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB, Simulation

BUDGET_VARIABLE = "KINESCENE_MEMORY_BUDGET"
SceneName = Annotated[str, typer.Argument(metavar="SCENE", help="A scene file or a gallery name.")]
SceneNames = Annotated[
    list[str] | None,
    typer.Argument(metavar="[SCENE]...", help="Files, folders or gallery names. Default: the gallery."),
]
Backend = Annotated[str, typer.Option(help="auto, compute, feedback or cpu.")]
Size = Annotated[str, typer.Option(metavar="WxH", help="Width and height in pixels.")]
Seed = Annotated[int | None, typer.Option(help="Replaces the scene's seed.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, as in sparks.count=5000."),
]
Plugins = Annotated[list[Path] | None, typer.Option(metavar="DIR", help="A folder of plugins to load.")]
PerformanceFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Play back what `run --record` or `load(record=...)` kept."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
MemoryBudget = Annotated[
    int,
    typer.Option(
        metavar="MB",
        min=1,
        envvar=BUDGET_VARIABLE,
        help="The most that all scenes together may hold.",
    ),
]


def only_if_given(context: typer.Context, option: typer.CallbackParam, value: Any) -> Any:
    """None for an option that is left to its default, where that means something else than writing it."""
    source = context.get_parameter_source(option.name or "")
    return None if source and source.name == "DEFAULT" else value


Quality = Annotated[
    str | None,
    typer.Option(
        callback=only_if_given,
        help="Sheds dear passes and scales counts down: low, medium, high, or a share such as 0.3. In a window, auto holds the frame rate.",
    ),
]
_QUALITIES = {"low": "0.1", "medium": "0.4", "high": "1", "auto": "1"}
_interruptions: list[int] = []
_SECONDS_A_LINE = 15
_LONGEST_SECONDS = 1e15  # Its frames can still be counted in 64 bits.
DEFAULT_SIZE = "1280x720"


def scene_loader(
    *,
    backend: Backend = "auto",
    seed: Seed = None,
    assignments: Assignments = None,
    plugins: Plugins = None,
    memory_budget: MemoryBudget = DEFAULT_MEMORY_BUDGET_MB,
    quality: Quality = "1",
) -> SceneLoader:
    share = "1" if quality is None else _QUALITIES.get(quality, quality)
    if not re.fullmatch(r"[0-9]*\.?[0-9]+", share) or not 0 < float(share) <= 1:
        raise UsageError(
            f"--quality {quality}: expected auto, low, medium, high, or a share above 0 and up to 1"
        )
    loader = SceneLoader(
        backend,
        plugins or (),
        seed,
        assignments or (),
        memory_budget_mb=memory_budget,
        quality=float(share),
        say=say,
        holds_frame_rate=None if quality is None else quality == "auto",
    )
    for line in loader.registry.broken:
        say(line)
    return loader


def with_loader(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `scene_loader`, and pass it the loader as its first argument."""
    options = inspect.signature(scene_loader).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    def call(**arguments: Any) -> None:
        command(scene_loader(**{name: arguments.pop(name) for name in options}), **arguments)

    signature = inspect.Signature([*own, *options.values()])
    vars(call)["__signature__"] = signature
    call.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    call.__name__, call.__doc__ = command.__name__, command.__doc__
    return call


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,5})[x×]([0-9]{1,5})", text.strip().lower())
    if not match or not all(1 <= int(side) <= 16384 for side in match.groups()):
        raise UsageError(f"--size {text}: expected WIDTHxHEIGHT such as 1280x720, each from 1 to 16384")
    return int(match[1]), int(match[2])


def parse_seconds(text: str, option: str) -> float:
    try:
        seconds = as_seconds(text)
    except ValueError as error:
        raise UsageError(f"{option}: {error}") from None
    if seconds < 0:
        raise UsageError(f"{option}: a time cannot be negative")
    if seconds > _LONGEST_SECONDS:
        raise UsageError(f"{option}: a time cannot be above {_LONGEST_SECONDS:g} seconds")
    return seconds


def say(text: str) -> None:
    """Messages go to standard error, which keeps standard output clean for --json."""
    with suppress(OSError):  # A closed terminal or a full disk must not end a show.
        print("\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


def say_backend(simulation: Simulation) -> None:
    say(f"backend: {simulation.backend}" + (f" on {simulation.device.renderer}" if simulation.device else ""))


def report(result: Any, text: str, as_json: bool) -> None:
    print(json.dumps(result, indent=2) if as_json else "\n".join(map(printable, text.split("\n"))))


def progress(items: Any, label: str, total: int | None = None) -> Any:
    """Iterate with a progress bar or, if standard error is no terminal, a line now and then."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    total, said_at = total or length_hint(items), time.monotonic()
    bar = track(items, label, total, console=console, transient=True, disable=not console.is_terminal)
    for done, item in enumerate(bar):
        if not console.is_terminal and time.monotonic() - said_at > _SECONDS_A_LINE:
            said_at = time.monotonic()
            say(f"{label}: {done} of {total}")
        raise_if_interrupted()
        yield item


def raise_if_interrupted() -> None:
    """C code and finalizers swallow the exception of a signal, so every long loop calls this."""
    if _interruptions:
        raise KeyboardInterrupt


def _report_unless_interruption(unraisable: Any) -> None:
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)


def stop_cleanly_on_signals() -> None:
    """Unwinding removes partial files."""

    def interrupt(number: int, frame: Any) -> None:
        _interruptions.append(number)
        sys.unraisablehook = _report_unless_interruption
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As under nohup.
        signal.signal(signal.SIGHUP, interrupt)


def outlive_the_terminal() -> None:
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
