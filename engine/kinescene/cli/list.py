"""`kinescene list`."""

import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.cli import options as shared
from kinescene.data.nodes import plain
from kinescene.errors import UsageError, suggest
from kinescene.runtime.running.registry import KINDS
from kinescene.runtime.scene_loader import find_scenes
from kinescene.scene.description import Scene
from kinescene.scene.document import Document
from kinescene.scene.expansion import library
from kinescene.scene.schema import parameter_rows, summary_of


def list_types(
    name: Annotated[str | None, typer.Argument(help="A type to show in full, or 'scene'.")] = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
) -> None:
    """Show the types of effect, force, collider, input, post step and script, and their parameters."""
    registry = shared.scene_loader(plugins=plugins).registry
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
        lines += ["gallery:", _indented(", ".join(gallery)), "library, for `instances`:"]
        shipped = {key: _about(path) for key, path in library().items()}
        for key, about in shipped.items():
            lines.append(_indented(f"{key}: {about['help']} Vars: {', '.join(about['vars'])}."))
        lines.append("For defaults and meanings: kinescene list TYPE")
        shared.report({"types": types, "gallery": gallery, "library": shipped}, "\n".join(lines), as_json)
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


def _about(path: Path) -> dict[str, Any]:
    data = Document.read(path).data
    return {"help": data["help"], "vars": plain(data["vars"])}


def _indented(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="      ", subsequent_indent="      ")
