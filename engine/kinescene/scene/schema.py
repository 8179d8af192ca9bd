"""The JSON Schema of scenes, and the same facts as a reference table."""

import inspect
import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from kinescene.params.params import Params
from kinescene.scene.description import Scene
from kinescene.scene.entries import Catalog, Entry
from kinescene.scene.logic.sensors import sensor_model

_KINDS = ("effect", "force", "collider", "input", "post", "script")


def scene_schema(catalog: Catalog) -> dict[str, Any]:
    models: list[type[Params]] = [
        Scene,
        *(cls.Params for kind in _KINDS for cls in catalog.types(kind).values()),
    ]
    sensors = {name: sensor_model(cls.Params) for name, cls in catalog.types("collider").items()}
    models += sensors.values()
    references, bundle = models_json_schema([(model, "validation") for model in dict.fromkeys(models)])
    definitions = bundle["$defs"]
    for kind in _KINDS:
        types = catalog.types(kind)
        definitions[kind] = {
            "type": "object",
            "required": ["type"],
            "properties": {"type": {"enum": list(types)}},
            "allOf": [
                {
                    "if": {"properties": {"type": {"const": name}}},
                    "then": references[cls.Params, "validation"],
                }
                for name, cls in types.items()
            ],
        }
    definitions["sensor"] = {
        "type": "object",
        "properties": {"shape": {"enum": list(sensors)}},
        "allOf": [
            {
                "if": {"properties": {"shape": {"const": name}}, "required": ["shape"] * (name != "box")},
                "then": references[model, "validation"],
            }
            for name, model in sensors.items()
        ],
    }
    root = definitions.pop("Scene")
    root["properties"]["include"] = {
        "type": ["string", "array"],
        "description": "Files merged into this one.",
    }
    root["patternProperties"] = {"^x-": {"description": "Free for YAML anchors."}}
    return _tidied({"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": definitions})


def _tidied(node: Any) -> Any:
    if isinstance(node, list):
        return [_tidied(item) for item in node]
    if not isinstance(node, dict):
        return node
    if node.get("entry") in (*_KINDS, "sensor"):
        return {"$ref": f"#/$defs/{node['entry']}"}
    if node.get("type") == "string" and "enum" not in node and "const" not in node:
        node = node | {"type": ["string", "number"]}  # `name: 7` is text.
    return {
        key: _tidied(value) for key, value in node.items() if not (key == "live" and isinstance(value, bool))
    }


def summary_of(plugin: type) -> str:
    return (inspect.getdoc(plugin) or "").split("\n\n")[0].replace("\n", " ")


def parameter_rows(
    model: type[BaseModel], prefix: str = "", seen: set[type] | None = None
) -> Iterator[dict[str, Any]]:
    """A row for each parameter, with nested groups spelled out the first time that they appear."""
    seen = set() if seen is None else seen
    for name, field in model.model_fields.items():
        if name == "type" and field.default == "":
            continue
        parts = list(parts_of(field.annotation))
        kinds = {getattr(part, "__name__", "") for part in parts}
        choices = [part for part in parts if isinstance(part, str)]
        if not any(get_origin(part) is Literal for part in parts):
            choices = [each for each in choices if each != "surface"]  # That marks a formula of the surface.
        yield {
            "name": prefix + name,
            "default": "required"
            if field.is_required()
            else ""
            if field.default is None
            else _as_yaml(field.default),
            "varies": "by point"
            if kinds & {"PerPoint", "OnSurface"}
            else "in time"
            if "Animated" in kinds
            else "",
            "description": (field.description or "")
            + (f" One of: {named}." if (named := ", ".join(dict.fromkeys(choices))) else ""),
        }
        for group in groups_of(field.annotation):
            if group not in seen:
                seen.add(group)
                yield from parameter_rows(group, f"{prefix}{name}.", seen)


def groups_of(annotation: Any) -> list[type[BaseModel]]:
    """The blocks of further keys that a parameter may hold."""
    models = (part for part in parts_of(annotation) if isinstance(part, type) and issubclass(part, BaseModel))
    return [model for model in dict.fromkeys(models) if not issubclass(model, Entry)]


def parts_of(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def _as_yaml(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")
