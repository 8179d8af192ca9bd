"""What programs and scenes can name in the Kinescene that is imported, as plain data."""

import inspect
import json
import re
from functools import cache

import typer

import kinescene
import kinescene_effects.depth
from kinescene.cli.main import app
from support import ROOT, command


def python_names():
    """Each public name and member, with its arguments if it takes some."""
    depth = kinescene_effects.depth
    exported = {name: getattr(kinescene, name) for name in kinescene.__all__}
    exported |= {"depth.Depth": depth.Depth, "depth.DepthParams": depth.DepthParams}
    found = {}
    for name, value in exported.items():
        found[name] = _arguments(value) if inspect.isfunction(value) else None
        for cls in reversed(value.__mro__) if inspect.isclass(value) else ():
            if cls.__module__.startswith("kinescene"):
                found |= {f"{name}.{key}": _arguments(member) for key, member in _members(cls, name)}
    return found


# The engine makes these, so how it does is no promise.
_HANDED_OVER = (
    "Animated",
    "EffectHandle",
    "Frames",
    "Canvas",
    "PerPoint",
    "Playback",
    "Points",
    "SceneError",
    "Stage",
    "View",
)


def _members(cls, exported_as):
    for key, member in (dict.fromkeys(vars(cls).get("__annotations__", ())) | dict(vars(cls))).items():
        is_made_by_users = key == "__init__" and exported_as not in _HANDED_OVER
        if is_made_by_users or not key.startswith(("_", "model_")):
            yield key, getattr(member, "__func__", member)


def _arguments(function):
    if not inspect.isfunction(function):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _spelled(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _spelled(value):
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def flags():
    commands = typer.main.get_command(app).commands
    return {
        f"{name} {option}": [repr(each.default), bool(each.required)]
        for name, found in commands.items()
        for each in found.params
        for option in each.opts
    }


@cache
def scene_keys():
    """Each key's default, whether it varies, and its choices."""
    listed = [json.loads(command("list", *name, "--json").stdout)["types"] for name in ((), ("scene",))]
    return {
        f"{entry['kind']} {entry['type']} {row['name']}": [row["default"], row["varies"], _choices(row)]
        for types in listed
        for entry in types
        for row in entry["parameters"]
    }


def _choices(row):
    listed = re.search(r"One of: (.*)\.$", row["description"])
    return listed[1].split(", ") if listed else []


def includes():
    """The bundled shaders that the manual names."""
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    return sorted({name.removeprefix("shaders/") for name in re.findall(r"\w+/[\w/]+\.glsl", manual)})
