"""The base of every parameter model."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args, get_origin

import pydantic
from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticUndefined

from kinescene.data.nodes import KeyPath, key_text, locate
from kinescene.data.scalars import as_number, as_text
from kinescene.errors import Place, Problem, SceneError
from kinescene.params.animated import Animated, multiplied
from kinescene.params.asset import Asset
from kinescene.params.on_surface import OnSurface
from kinescene.params.per_point import PerPoint, in_instance, is_steady, signals_of
from kinescene.params.placement import IN_INSTANCE, OUTERMOST, Placement, default_follow, powers_of
from kinescene.params.values import Context, context_of


def Field(
    default: Any = PydanticUndefined,
    description: str = "",
    *,
    live: bool | None = None,
    unit: str = "",
    **limits: Any,
) -> Any:
    """Declare a parameter: pydantic's `Field`, with a default written as it would be in YAML.

    `live=True` says that the plugin reads the value afresh each step, so a change needs no rebuild.
    `Animated` and `PerPoint` values count as live unless it is False.

    A `unit` such as "m", "m/s²", "kg" or "N m" has the value multiplied to suit an instance's `scale`.
    """
    extra: dict[str, Any] | None = None if live is None else {"live": live}
    field = pydantic.Field(default, description=description, json_schema_extra=extra, **limits)
    if unit:
        powers_of(unit)
        field.metadata.append(_Unit(unit))
    return field


class _Unit(NamedTuple):
    text: str


@lru_cache(maxsize=1024)
def units_of(model: type[BaseModel]) -> dict[str, str]:
    marks = ((name, mark) for name, field in model.model_fields.items() for mark in field.metadata)
    return {name: mark.text for name, mark in marks if isinstance(mark, _Unit)}


def times(value: Any, factor: float) -> Any:
    """Numbers, and lists of them, multiplied."""
    if isinstance(value, list | tuple):
        return type(value)(times(each, factor) for each in value)
    return value * factor if isinstance(value, int | float) and factor != 1 else value


class Params(BaseModel):
    """A group of parameters, read from a mapping in a scene."""

    model_config = ConfigDict(
        extra="forbid", validate_default=True, allow_inf_nan=False, frozen=True, defer_build=True
    )
    _written: object = PrivateAttr(None)
    _placement: Placement = PrivateAttr(OUTERMOST)
    _on_own_clock: ClassVar[bool | None] = None  # As in `Context`. With None it is as what holds it.
    # Whether its plugin gives its formulas points in its instance's own frame, as one that can `follow` does.
    reads_points_in_frame: ClassVar[bool] = False

    @model_validator(mode="wrap")
    @classmethod
    def _remember_source(cls, data: object, validate: Callable[[object], Self], info: ValidationInfo) -> Self:
        context = context_of(info)
        context.known_keys[id(data)] = list(cls.model_fields)
        model = cls._validate_in_instance(data, validate, context) if context.by_instance else validate(data)
        if model is not data:
            model._written = data
            for path, value in walk(model):
                if isinstance(value, Asset) and not (value.place and value.place.file):
                    value.place, value.key = locate(data, path)[0], key_text(path)
        return model

    @classmethod
    def _validate_in_instance(
        cls, data: object, validate: Callable[[object], Self], context: Context
    ) -> Self:
        """pydantic passes one context all the way down, so that is changed for as long as this takes."""
        was, keys = vars(context).copy(), data
        if isinstance(data, dict) and IN_INSTANCE in data:
            vars(context).update(vars(context.within(str(data[IN_INSTANCE]))))
            keys = {key: value for key, value in data.items() if key != IN_INSTANCE}
        if cls._on_own_clock is not None:
            context.on_own_clock = cls._on_own_clock
        try:
            model, placement = validate(keys), context.placement
        finally:
            vars(context).update(was)
        if model is not data and placement:
            model._placement = placement
            if _can_follow(cls) and vars(model)["follow"] is None and model.follows_its_instance():
                vars(model)["follow"] = default_follow(placement)
        return model

    @field_validator("*", mode="after")
    @classmethod
    def _fit_to_instance(cls, value: object, info: ValidationInfo) -> object:
        if not (placement := context_of(info).placement):
            return value
        unit = units_of(cls).get(str(info.field_name), "")
        factor = placement.factor(unit) if unit else 1.0
        if isinstance(value, PerPoint):
            return in_instance(value, placement, unit, in_frame=cls.reads_points_in_frame or _can_follow(cls))
        if isinstance(value, OnSurface):
            return value.within(placement)
        if factor == 1:
            return value
        return multiplied(value, factor) if isinstance(value, Animated) else times(value, factor)

    def follows_its_instance(self) -> bool:
        """In an instance, a `follow` that is not written follows that instance, unless this is False."""
        return True

    @field_validator("*", mode="before")
    @classmethod
    def _read_as_declared(cls, value: object, info: ValidationInfo) -> object:
        """Give plain `str`, `int`, `float` and `list` fields the manners of the scene's own types."""
        field = cls.model_fields[str(info.field_name)]
        if value is None:
            return [] if get_origin(field.annotation) is list else None
        plain = _plain_type(field.annotation)
        if plain is str:
            return as_text(value)
        if str in (choices := get_args(field.annotation)) and list[str] in choices:
            return list(map(as_text, value)) if isinstance(value, list) else as_text(value)
        if plain in (int, float) and not (isinstance(value, str) and ":" in value):
            number = as_number(value)
            return value if isinstance(value, int) else number
        if isinstance(value, list | bool) and _holds_truth(value) and _takes_only_numbers(field.annotation):
            raise ValueError("expected numbers, not true or false")
        return value

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        """Yield (key, message) for whatever is wrong in view of the whole `Scene`."""
        return ()

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        """Yield (key, why) for each key that the others leave with no effect. Writing one earns a warning."""
        return ()

    def idle_keys(self, scene: Any) -> Iterable[str]:
        """The keys that the inspector hides unless they are written. By default, the `unused_keys`."""
        return [key for key, _ in self.unused_keys(scene)]

    def fixed_at_setup(self) -> object:
        """What `setup` works out, once, from live values. An edit that changes it builds the plugin again."""
        return None

    def error(self, key: str, message: str) -> SceneError:
        """An error that points at the line where `key` was written."""
        return SceneError([Problem(place_of(self, key), key, message)])

    def is_steady(self) -> bool:
        """True if none of its values, or of the groups in it, changes with time."""
        return all(
            value.is_constant if isinstance(value, Animated) else is_steady(value)
            for _, value in walk(self)
            if isinstance(value, Animated | PerPoint)
        )

    def reads_events(self) -> bool:
        """True if a formula in it reads what an event carries."""
        return any(kind == "event" for _, value in walk(self) for kind, _ in signals_of(value))


@lru_cache(maxsize=1024)
def _can_follow(model: type[BaseModel]) -> bool:
    return "follow" in model.model_fields and "Following" in str(model.model_fields["follow"].annotation)


def placement_of(params: Params) -> Placement:
    """The instance that some parameters were written in."""
    return params.__pydantic_private__["_placement"] if params.__pydantic_private__ else OUTERMOST


def engines_own(params: Params, name: str, default: Any) -> Any:
    """A parameter that the engine acts on, or `default` if a plugin has taken its name for one of its own."""
    return getattr(params, name) if _is_engines(type(params), name) else default


@lru_cache(maxsize=1024)
def _is_engines(model: type, name: str) -> bool:
    owner = next((cls for cls in model.__mro__ if name in inspect.get_annotations(cls)), object)
    return owner.__module__.startswith("kinescene.")


def place_of(params: Params, key: str | KeyPath) -> Place:
    """Where a key, dotted or in parts, was written."""
    return locate(params._written, path_of(key) if isinstance(key, str) else key)[0]


def written_of(params: Params) -> object:
    return params._written


def is_written(params: Params, path: KeyPath) -> bool:
    """Whether the scene gives a key a value, or leaves it to its default."""
    data: Any = params._written
    for part in path:
        try:
            data = data[part]
        except (LookupError, TypeError):
            return False
    return data is not None


def path_of(key: str) -> KeyPath:
    return tuple(int(part) if part.isdigit() else part for part in key.split(".") if part)


def _plain_type(annotation: object) -> object:
    """`float`, for `Annotated[float, ...] | None`."""
    arguments = get_args(annotation)
    is_wrapper = get_origin(annotation) is Annotated or arguments[1:] == (type(None),)
    return _plain_type(arguments[0]) if is_wrapper else annotation


def _holds_truth(value: object) -> bool:
    return any(map(_holds_truth, value)) if isinstance(value, list) else isinstance(value, bool)


def _takes_only_numbers(annotation: object) -> bool:
    """In lists, tuples or choices of any depth."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return not any(isinstance(choice, bool) for choice in arguments)
    if origin is None:
        return annotation in (int, float, type(None), ...)
    return all(map(_takes_only_numbers, arguments[:1] if origin is Annotated else arguments))


def walk(value: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Every value in a tree of parameters, with its path."""
    yield path, value
    if isinstance(value, BaseModel):
        for name in type(value).model_fields:
            yield from walk(getattr(value, name), (*path, name))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from walk(item, (*path, index))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from walk(item, (*path, key)) if isinstance(item, BaseModel) else ()
