"""Find what a dotted key, such as `sparks.emitter.position.x`, names in a scene."""

from typing import Any

from pydantic import BaseModel

from kinescene.data.nodes import KeyPath
from kinescene.errors import UsageError, quoted, suggest
from kinescene.params.animated import Animated
from kinescene.params.per_point import PerPoint, same_for_all
from kinescene.scene.description import Scene

PARTS = {"0": 0, "1": 1, "2": 2, "3": 3, "x": 0, "y": 1, "z": 2}


def along(scene: BaseModel, path: KeyPath) -> list[Any]:
    """The scene, and each value on the way down, for as far as the path leads."""
    values: list[Any] = [scene]
    for part in path:
        if isinstance(values[-1], BaseModel) and part in type(values[-1]).model_fields:
            values.append(getattr(values[-1], str(part)))
        elif isinstance(values[-1], list | tuple) and str(part).isdecimal() and int(part) < len(values[-1]):
            values.append(values[-1][int(part)])
        elif isinstance(values[-1], dict) and part in values[-1]:
            values.append(values[-1][part])
        else:
            break
    return values


def animated_in(value: object) -> Animated[Any] | None:
    value = same_for_all(value) if isinstance(value, PerPoint) else value
    return value if isinstance(value, Animated) else None


def split_last(key: str) -> tuple[str, str]:
    whole, _, last = str(key).replace("[", ".").removesuffix("]").rpartition(".")
    return whole, last


def var_key(name: str) -> str:
    """`vars.score`, or for an instance's `left/vars.tint`."""
    instance, slash, own = name.rpartition("/")
    return f"{instance}{slash}vars.{own}"


def state_owner(scene: Scene, key: object) -> str | None:
    """For `state` it is "", and for `left/state` that instance. None for any other key."""
    if key == "state":
        return ""
    is_inner = isinstance(key, str) and key.endswith("/state") and key[:-6] in scene.nesting.instances
    return str(key)[:-6] if is_inner else None


def var_named(scene: Scene, key: object) -> tuple[str, int | None] | None:
    """For `vars.NAME` or one part of it, that name and part. None for any other key."""
    if not (isinstance(key, str) and "vars." in key and scene.vars):
        return None
    instance, _, tail = key.partition("vars.")
    if instance and not (instance[-1] == "/" and instance[:-1] in scene.nesting.instances):
        return None
    name, _, rest = (instance + tail).replace("[", ".").removesuffix("]").partition(".")
    if name not in scene.vars:
        raise UsageError(f"no var is named {quoted(name)}{suggest(name, scene.vars)}")
    if rest in PARTS and scene.vars[name].kind.size <= max(PARTS[rest], 1):
        raise UsageError(f"the var {quoted(name)} has no part {quoted(rest)}")
    return (name, PARTS.get(rest)) if not rest or rest in PARTS else None
