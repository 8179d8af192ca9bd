"""A scene as a tree of the values that can be changed, found from its parameter models. No GL."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, cast, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from kinescene.data.color import Rgba
from kinescene.data.nodes import KeyPath
from kinescene.params.animated import Animated, LiveValue, ValueKind
from kinescene.params.on_surface import OnSurface
from kinescene.params.params import Params
from kinescene.params.per_point import PerPoint
from kinescene.params.values import Context
from kinescene.params.variable import VarParams
from kinescene.scene.description import Scene
from kinescene.scene.document import TYPED_LISTS
from kinescene.scene.edits import written_at
from kinescene.scene.schema import parts_of

_HIDDEN = ("type", "version")
_LIST_KINDS = {name: name.removesuffix("s") for name in TYPED_LISTS}


@dataclass
class Field:
    path: KeyPath
    label: str
    help: str
    value: Any  # As it is written, or else its default.
    is_written: bool
    is_live: bool = False
    read: Any = None  # As the scene has it.
    kind: ValueKind | None = None  # If it may vary.
    is_per_point: bool = False
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (-1e30, 1e30)

    @property
    def form(self) -> str:
        """Which control edits it. "text" takes any YAML."""
        value, kind = self.value, self.kind
        if value is None or self.choices:
            return "choice" if self.choices else "text"
        if kind is None:
            return _form_of_constant(self.read) if not isinstance(value, dict) else "text"
        if isinstance(value, dict):
            return "keyframes" if "keys" in value else "gradient" if "values" in value else "text"
        if isinstance(value, list) and self.is_per_point and _is_over_life(value, kind):
            return "gradient"
        return _form_of_constant(constant_of(kind, value))


def _is_over_life(value: list[Any], kind: ValueKind) -> bool:
    return kind.size == 1 or (
        kind.color and constant_of(kind, value) is None and constant_of(kind, value[0]) is not None
    )


def constant_of(kind: ValueKind, value: Any) -> Any:
    """None for a formula."""
    try:
        return kind.adapter.validate_python(value, context=Context(flat=True))
    except (ValueError, TypeError):
        return None


def _form_of_constant(value: Any) -> str:
    if isinstance(value, Rgba):
        return "color"
    if isinstance(value, tuple) and len(value) in (2, 3) and all(type(part) is float for part in value):
        return "vector"
    return {bool: "toggle", int: "whole", float: "number"}.get(type(value), "text")


@dataclass
class Group:
    """A mapping, or a list of them."""

    path: KeyPath
    label: str
    help: str = ""
    children: list["Field | Group"] = field(default_factory=list)
    is_list: bool = False
    is_written: bool = False
    is_absent: bool = False  # It is optional, and left out.
    plugin_kind: str = ""  # That of its items, if they have a `type`.

    @property
    def is_item(self) -> bool:
        return bool(self.path) and isinstance(self.path[-1], int)

    def groups(self) -> Iterator["Group"]:
        yield self
        for child in self.children:
            yield from child.groups() if isinstance(child, Group) else ()

    def matching(self, words: list[str], above: str = "") -> "Group | None":
        """Just the fields that have every word in their own name or in those above them."""
        above = f"{above} {self.label}".lower()
        found = [
            child.matching(words, above) if isinstance(child, Group) else child
            for child in self.children
            if isinstance(child, Group) or all(word in f"{above} {child.label}" for word in words)
        ]
        kept = [child for child in found if child]
        return (
            Group(**{**vars(self), "children": kept})
            if kept or all(word in above for word in words)
            else None
        )


def tree_of(scene: Scene, written: Any, saved: Any) -> Group:
    """Vars come first, and then the lists of plugins. In a group, so does what the `saved` file has, and so no row moves as it is edited."""
    children = [child for child in _children(scene, scene, written, ()) if child.path != ("vars",)]
    lists = [
        child
        for name in ("instances", *TYPED_LISTS)
        for child in children
        if child.path == (name,) and (name not in ("scripts", "instances") or getattr(scene, name))
    ]
    tree = Group(
        (), "", children=[*lists, Group((), "scene", children=[c for c in children if c not in lists])]
    )
    for group in list(tree.groups())[1:]:
        if not group.is_list:
            group.children.sort(key=lambda child: written_at(saved, child.path) is None)
    for item in lists[0].children if scene.instances and isinstance(lists[0], Group) else ():
        _list_vars_of(cast(Group, item), scene, written)
    own = {name: var for name, var in scene.vars.items() if "/" not in name}
    if fields := [_var_field(name, var, written["vars"][name]) for name, var in own.items()]:
        tree.children.insert(
            0, Group(("vars",), "vars", Scene.model_fields["vars"].description or "", [*fields])
        )
    return tree


def _list_vars_of(group: Group, scene: Scene, written: Any) -> None:
    """An instance's vars are edited where it is placed, and not in its own file. A copy has its first's."""
    instance = scene.instances[int(group.path[1])]
    prefix = f"{instance.name}/{'0/' * instance.has_copies}"
    names = [name for name in scene.vars if name.rpartition("/")[0] == prefix[:-1]]
    fields = [_var_field(name[len(prefix) :], scene.vars[name], written["vars"][name]) for name in names]
    for each in fields:
        each.path, each.is_written = (*group.path, "vars", each.label), each.label in instance.vars
    is_copy = scene.nesting.is_copy(instance.name)
    group.children = [] if is_copy else [*fields, *(each for each in group.children if each.label != "vars")]


def _var_field(name: str, var: VarParams, written: Any) -> Field:
    """It edits the value that the var starts with, and so also sets it."""
    path = ("vars", name, "value")[: 2 + isinstance(written, dict)]
    value = written.get("value", 0) if isinstance(written, dict) else written
    is_color = var.kind.name == "color" and not var.kind.is_formula
    found = Field(
        path, name, var.help, settled(value), True, is_live=bool(var.kind.size) and not var.kind.is_formula
    )
    found.read, found.limits = Rgba.from_srgb(var.value) if is_color else var.value, var.range or found.limits
    return found


def _children(scene: Scene, model: BaseModel, written: Any, path: KeyPath) -> Iterator[Field | Group]:
    idle = set(model.idle_keys(scene)) if isinstance(model, Params) else set()
    for name, info in type(model).model_fields.items():
        given = written_at(written, (name,))
        if name not in _HIDDEN and (given is not None or name not in idle):
            yield _child(scene, getattr(model, name), given, (*path, name), info)


def _child(scene: Scene, read: Any, given: Any, path: KeyPath, info: FieldInfo) -> Field | Group:
    parts, name = list(parts_of(info.annotation)), str(path[-1])
    is_model = any(isinstance(part, type) and issubclass(part, Params) for part in parts)
    group = Group(path, name, info.description or "", is_written=given is not None)
    if is_model and isinstance(read, list) and isinstance(given, dict):  # One item, written bare.
        read = read[0]
    if is_model and isinstance(read, list) and all(isinstance(item, dict) for item in given or ()):
        group.is_list, group.plugin_kind = True, _LIST_KINDS.get(name, "")
        for number, (item, data) in enumerate(zip(read, given or ())):
            label = getattr(item, "name", None) or getattr(item, "type", None) or str(number)
            children = list(_children(scene, item, data, (*path, number)))
            group.children.append(Group((*path, number), str(label), "", children, is_written=True))
        return group
    if is_model and isinstance(read, Params | None) and isinstance(given, dict | None) and name != "follow":
        group.is_absent, group.children = (
            read is None,
            list(_children(scene, read, given, path)) if read else [],
        )
        return group
    return _field(read, given, path, info, parts)


def _field(read: Any, given: Any, path: KeyPath, info: FieldInfo, parts: list[Any]) -> Field:
    default = None if info.is_required() else info.default
    found = Field(
        path,
        str(path[-1]),
        info.description or "",
        settled(default if given is None else given),
        given is not None,
        read=read,
    )
    live = info.json_schema_extra.get("live") if isinstance(info.json_schema_extra, dict) else None
    varying = next((part for part in parts if get_origin(part) in (Animated, OnSurface, PerPoint)), None)
    found.is_live = bool(varying) if live is None else bool(live)
    if varying:
        found.kind, found.is_per_point = ValueKind(get_args(varying)[0]), get_origin(varying) is not Animated
        found.limits = found.kind.low, found.kind.high
    elif isinstance(read, str) and any(get_origin(part) is Literal for part in parts):
        found.choices = tuple(dict.fromkeys(part for part in parts if isinstance(part, str)))
    else:
        lows, highs = (
            [getattr(m, key) for m in info.metadata for key in keys if hasattr(m, key)]
            for keys in (("ge", "gt"), ("le", "lt"))
        )
        found.limits = max(lows, default=-1e30), min(highs, default=1e30)
    return found


def settled(value: Any) -> Any:
    """As plain data. A value that has been set while the scene plays stands in it as a `LiveValue`."""
    if isinstance(value, LiveValue):
        value = value.value.srgb() if isinstance(value.value, Rgba) else value.value
    if isinstance(value, dict):
        return {key: settled(item) for key, item in value.items()}
    return list(map(settled, value)) if isinstance(value, list | tuple) else value
