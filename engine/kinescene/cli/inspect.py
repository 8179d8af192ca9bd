"""`kinescene check`, `list` and `schema`."""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.app.files import replacing
from kinescene.app.library import find_scenes
from kinescene.app.manager import hotkeys_of
from kinescene.cli import options as shared
from kinescene.errors import Problem, SceneError, UsageError, suggest
from kinescene.runtime.registry import KINDS
from kinescene.scene.description import Scene
from kinescene.scene.loader import check_assets
from kinescene.scene.schema import parameter_rows, scene_schema, summary_of


def check(
    scenes: shared.SceneNames = None,
    seed: shared.Seed = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
) -> None:
    """Validate scenes and the files that they name. Needs no GL."""
    library = shared.open_library(backend="cpu", seed=seed, assignments=assignments, plugins=plugins)
    paths = find_scenes(scenes or ())
    problems: list[Problem] = []
    try:
        described = library.read_show(scenes or ())[0]
    except SceneError as error:
        problems, described = error.problems, []
    for task, argument in [(hotkeys_of, described), *((check_assets, scene) for scene in described)]:
        try:
            task(argument)  # type: ignore[operator]
        except SceneError as error:
            problems += error.problems
    rows = [
        {"file": p.place.file, "line": p.place.line, "key": p.key, "message": p.message} for p in problems
    ]
    if as_json or not problems:
        result = {"ok": not problems, "scenes": list(map(str, paths)), "problems": rows}
        shared.report(result, "\n".join(f"{path}: ok" for path in paths), as_json)
    if problems:
        raise SceneError(problems)


def list_types(
    name: Annotated[str | None, typer.Argument(help="A type to show in full, or 'scene'.")] = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
) -> None:
    """Show the types of effect, force, collider, input and post step, and their parameters."""
    registry = shared.open_library(plugins=plugins).registry
    types: list[dict[str, Any]] = [
        {
            "kind": kind,
            "type": key,
            "summary": summary_of(cls),
            "parameters": list(parameter_rows(cls.Params)),
        }
        for kind in KINDS
        for key, cls in registry.types(kind).items()
    ]
    if name is None:
        gallery = [path.stem for path in find_scenes(())]
        lines = []
        for entry in types:
            own = [row["name"] for row in entry["parameters"] if "." not in row["name"]]
            lines += [f"{entry['kind']} {entry['type']}: {entry['summary']}", _indented(", ".join(own))]
        lines += ["gallery:", _indented(", ".join(gallery)), "For defaults and meanings: kinescene list TYPE"]
        shared.report({"types": types, "gallery": gallery}, "\n".join(lines), as_json)
        return
    types.append(
        {
            "kind": "file",
            "type": "scene",
            "summary": summary_of(Scene),
            "parameters": list(parameter_rows(Scene)),
        }
    )
    chosen = [entry for entry in types if entry["type"] == name]
    if not chosen:
        raise UsageError(f"no type '{name}'{suggest(name, [entry['type'] for entry in types])}")
    lines = []
    for entry in chosen:
        lines.append(f"{entry['kind']} {name}: {entry['summary']}")
        for row in entry["parameters"]:
            heading = (
                row["name"]
                + f": {row['default']}" * bool(row["default"])
                + f"  (varies {row['varies']})" * bool(row["varies"])
            )
            lines += [f"  {heading}", _indented(row["description"])]
    shared.report({"types": chosen}, "\n".join(lines), as_json)


def schema(
    out: Annotated[Path | None, typer.Option(help="Write it to this file.")] = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = True,
) -> None:
    """Print the JSON Schema of scenes, for editors."""
    text = json.dumps(scene_schema(shared.open_library(plugins=plugins).registry), indent=1)
    if out is None:
        print(text)
        return
    with replacing(out) as partial:
        partial.write_text(text)


def _indented(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="      ", subsequent_indent="      ")
