"""The entry point: the list of commands, and errors without tracebacks."""

import io
import sys

import typer

from kinescene.cli import bench, check, compare, doctor, new, record, render, run, schema, simulate
from kinescene.cli.list import list_types
from kinescene.cli.options import say, stop_cleanly_on_signals
from kinescene.errors import KinesceneError
from kinescene.gpu.context import claim_process

app = typer.Typer(
    help="Real-time GPU scenes, written in YAML. With no command, play the gallery.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(run.run)
app.command()(render.render)
app.command()(simulate.simulate)
app.command()(check.check)
app.command()(compare.compare)
app.command()(bench.bench)
app.command()(record.record)
app.command()(new.new)
app.command("list")(list_types)
app.command()(schema.schema)
app.command()(doctor.doctor)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or (arguments[0].startswith("-") and arguments[0] != "--help"):
        arguments = ["run", *arguments]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    stop_cleanly_on_signals()
    claim_process()
    try:
        app(arguments, prog_name="kinescene")
    except KinesceneError as error:
        say(str(error))
        sys.exit(error.exit_code)
    except (OSError, MemoryError) as error:
        say(str(error) or "out of memory")
        sys.exit(1)
