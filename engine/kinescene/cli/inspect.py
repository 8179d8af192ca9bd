"""`kinescene check`, `list`, `schema` and `doctor`."""

import json
import platform
import textwrap
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from kinescene.app.files import replacing
from kinescene.app.library import find_scenes
from kinescene.app.manager import hotkeys_of
from kinescene.cli import options as shared
from kinescene.errors import Problem, SceneError, UsageError, suggest
from kinescene.gpu.context import NoOpenGL, current_device, has_display
from kinescene.runtime.backends import BACKENDS, choose_backend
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


def doctor(plugins: shared.Plugins = None, as_json: shared.Json = False) -> None:
    """Say what this machine can do."""
    facts: dict[str, Any] = {"python": platform.python_version(), "system": platform.platform()}
    facts |= {package: version(package) for package in ("kinescene", "arcade", "pymunk", "numpy")}
    facts["display"] = has_display()
    backends = dict.fromkeys(BACKENDS, "ok")
    try:
        device = current_device()
    except NoOpenGL as error:
        facts["opengl"] = str(error)
        backends.update(compute="needs OpenGL 4.3", feedback="needs OpenGL 3.3")
    else:
        facts |= {"opengl": "{}.{}".format(*device.version), "renderer": device.renderer}
        facts |= {"software_renderer": device.is_software, "max_points": device.limits.points}
        facts["transform_feedback"] = device.transform_feedback_works
        backends.update({name: device.refusal(name) or "ok" for name in BACKENDS[:2]})
    facts["auto_backend"] = choose_backend("auto")[0]
    broken = shared.open_library(plugins=plugins).registry.broken
    rows = [
        *facts.items(),
        *((f"backend {name}", state) for name, state in backends.items()),
        ("broken plugins", len(broken)),
    ]
    text = "\n".join(
        f"{key.replace('_', ' '):<20}{('no', 'yes')[value] if isinstance(value, bool) else value}"
        for key, value in rows
    )
    shared.report(facts | {"backends": backends, "broken_plugins": broken}, text, as_json)


def _indented(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="      ", subsequent_indent="      ")
