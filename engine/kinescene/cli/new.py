"""`kinescene new`."""

import json
import keyword
import re
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from kinescene.cli import options as shared
from kinescene.errors import UsageError, suggest
from kinescene.output.files import replacing
from kinescene.runtime.running.registry import Registry
from kinescene.scene.schema import scene_schema

_TEMPLATES = Path(__file__).parent / "templates"
_SCHEMA = Path("kinescene.schema.json")
_IMPORTED = ("Animated", "Count", "Effect", "EffectParams", "Field", "Points", "Stage", "Tick", "View")


def _in_yaml(text: str) -> str:
    return f'"{text}"' if text.lower() == "null" else text


def new(
    kind: Annotated[str, typer.Argument(help="scene or effect.")],
    name: Annotated[str, typer.Argument(help="What to call it.")],
    as_json: shared.Json = False,
) -> None:
    """Write a working scene or effect into the current folder."""
    if kind not in ("scene", "effect"):
        raise UsageError(f"cannot make a '{kind}'{suggest(kind, ('scene', 'effect'))}")
    name = re.sub(r"\.ya?ml$", "", name)
    if kind == "scene":
        if not re.fullmatch(r"\w[\w -]{0,99}", name):
            raise UsageError(f"'{name}' will not do as a name: use letters, digits, spaces, - and _")
        files = {f"{name}.yaml": "scene.yaml"}
    else:
        name = name.lower().replace("-", "_")
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,60}", name) or keyword.iskeyword(name):
            raise UsageError(
                f"'{name}' will not do as a name: start with a letter, then use letters, digits and _"
            )
        if name in Registry().types("effect"):
            raise UsageError(f"there is already an effect named '{name}'")
        files = {
            f"{name}.yaml": "effect.yaml",
            f"plugins/{name}.py": "effect.py.txt",
            f"plugins/{name}.glsl": "effect.glsl",
        }
    if taken := [path for path in files if Path(path).exists()]:
        raise UsageError(f"{taken[0]} already exists; nothing was written")
    words = {
        "name": name,
        "title": _in_yaml(name.replace("_", " ").strip().capitalize() or name),
        "type": _in_yaml(name),
        "class_name": name.title().replace("_", ""),
    }
    if keyword.iskeyword(words["class_name"]) or words["class_name"] in _IMPORTED:
        words["class_name"] += "Plugin"
    for path, template in files.items():
        with replacing(Path(path)) as partial:
            partial.write_text(
                Template((_TEMPLATES / template).read_text("utf-8")).safe_substitute(words), "utf-8"
            )
    # The folder's other plugins are not run unasked, so they are left out of a schema written here.
    only_ours = kind == "effect" and [path.name for path in Path("plugins").glob("*.py")] == [f"{name}.py"]
    if only_ours or not _SCHEMA.exists():
        with replacing(_SCHEMA) as partial:
            partial.write_text(json.dumps(scene_schema(Registry(["plugins"] * only_ours)), indent=1))
    scene = f'"{name}.yaml"' if " " in name else f"{name}.yaml"
    command = f"kinescene run {scene}" + " --plugins plugins" * (kind == "effect")
    shared.report(
        {"files": list(files), "run": command}, f"Wrote {', '.join(files)}. To play it:\n  {command}", as_json
    )
