"""The entries of a scene's lists, each of which picks a plugin by its `type`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Protocol, Self, cast

from annotated_types import Ge, Le
from pydantic import (
    BeforeValidator,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from kinescene.data.nodes import RemoteText
from kinescene.data.scalars import describe
from kinescene.errors import suggest
from kinescene.params.animated import Animated
from kinescene.params.params import Field, Params, placement_of, units_of
from kinescene.params.values import (
    Context,
    Fraction,
    Name,
    NonNegative,
    Seconds,
    Text,
    Vec3,
    context_of,
    listed,
)
from kinescene.scene.following import Follow, follow_field

MOST_TIME_SCALE = 10


class PluginType(Protocol):
    """A plugin's class, as far as reading a scene needs it."""

    @property
    def Params(self) -> type["Entry"]: ...


class Catalog(Protocol):
    """The plugin types that a scene may use."""

    def types(self, kind: str) -> Mapping[str, PluginType]: ...

    def find(self, kind: str, name: str) -> PluginType | None: ...

    def explain_missing(self, kind: str, name: str, folder: Path) -> str: ...


Names = Annotated[
    list[Text],
    BeforeValidator(listed),
    WithJsonSchema({"type": ["array", "string"], "items": {"type": "string"}}),
]


NamesInScene = Annotated[
    list[Name],
    BeforeValidator(listed),
    WithJsonSchema({"type": ["array", "string"], "items": {"type": "string"}}),
]


class Entry(Params):
    _on_own_clock: ClassVar[bool | None] = False

    type: Text = Field("", "The plugin to use.")
    name: Name = Field("", "What the rest of the scene calls it. The default is its type.")

    @model_validator(mode="after")
    def _name_by_type(self) -> Self:
        self.__dict__["name"] = self.name or placement_of(self).named(self.type)
        return self


class Influence(Entry):
    affects: NamesInScene | None = Field(None, "The effects that it acts on. The default is all.")
    follow: Follow | None = follow_field("Its own places and directions are")

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        for name in self.affects or ():
            if problem := scene.nesting.check_effects(name):
                yield "affects", problem
        has_units = units_of(type(self)).keys() - {"surface_velocity"}
        if placement_of(self).scale != 1 and self.follows_its_instance() and not has_units:
            yield (
                "",
                f"this {self.type} cannot be scaled with its instance, as none of its parameters has a `unit`",
            )


class ForceParams(Influence):
    """The parameters that every force has."""


class ColliderParams(Influence):
    """The parameters that every collider has."""

    friction: Animated[NonNegative] = Field(0.5, "Coulomb friction coefficient.")
    bounce: Animated[Fraction] = Field(0, "The share of approach speed that is given back.")
    surface_velocity: Animated[Vec3] = Field(
        [0, 0, 0],
        "m/s. Its surface slides by the part of this that lies along it, as a conveyor's does.",
        unit="m/s",
    )
    kills: bool = Field(False, "Particles that touch it die, and other effects do not meet it.")


class InputParams(Entry):
    """The parameters that every input has."""

    gives_music: ClassVar[bool] = (
        False  # Whether its `signals` stand for `bass` and the like, with no `music`.
    )

    def signal_names(self) -> Iterable[str]:
        """The keys that it may give its `signals`, which formulas read as `input('NAME.KEY')`."""
        return ()

    def event_names(self) -> Iterable[str]:
        """The events that it may fire."""
        return ()

    def key_names(self) -> Iterable[str]:
        """What it reads of `stage.held`, such as "left" or "gamepad.left_x". The window leaves these keys to it."""
        return ()


class PostParams(Entry):
    """The parameters that every post-processing step has."""


class ScriptParams(Entry):
    """The parameters that every script has."""


def plugin_named(catalog: Catalog, kind: str, name: object, key: str, context: Context) -> PluginType:
    """Or else an error at the `key` of the mapping that is being validated."""
    if isinstance(name, RemoteText):
        raise ValueError("a remote message cannot name a plugin")
    if (plugin := catalog.find(kind, str(name))) is None:
        error = ValueError(catalog.explain_missing(kind, str(name), context.folder))
        detail: Any = {"type": "value_error", "loc": (key,), "input": str(name), "ctx": {"error": error}}
        raise ValidationError.from_exception_data(kind, [detail])
    return plugin


def by_type(kind: str) -> PlainValidator:
    """Validate a mapping with the model of the plugin that its `type` names."""

    def validate(data: object, info: ValidationInfo) -> Entry:
        context = context_of(info)
        catalog = cast(Catalog, context.catalog)
        if not isinstance(data, dict):
            example = next(iter(catalog.types(kind)), "name")
            raise ValueError(f"expected a mapping such as {{type: {example}}}, not {describe(data)}")
        if "type" not in data:
            raise ValueError(f"this {kind} needs a type{suggest('', catalog.types(kind))}")
        return plugin_named(catalog, kind, data["type"], "type", context).Params.model_validate(
            data, context=context
        )

    return PlainValidator(validate)


def entry_schema(kind: str) -> WithJsonSchema:
    """A placeholder that `scene_schema` fills with the installed types."""
    return WithJsonSchema({"entry": kind})


ForceEntry = Annotated[ForceParams, by_type("force"), entry_schema("force")]
ColliderEntry = Annotated[ColliderParams, by_type("collider"), entry_schema("collider")]
InputEntry = Annotated[InputParams, by_type("input"), entry_schema("input")]
ScriptEntry = Annotated[ScriptParams, by_type("script"), entry_schema("script")]
PostEntry = Annotated[PostParams, by_type("post"), entry_schema("post")]


class EffectParams(Entry):
    """The parameters that every effect has."""

    has_surface: ClassVar[bool] = False  # Whether it gives others a `surface`.
    can_touch: ClassVar[bool] = True  # False if it meets no colliders and gives nothing to touch.
    can_touch_itself: ClassVar[bool] = False  # Whether it acts on its own name in `touches`.
    # Whether it goes where its instance is, at that scale: see `Placement`. Otherwise such an instance is refused.
    can_be_placed: ClassVar[bool] = False
    _on_own_clock: ClassVar[bool | None] = True

    forces: list[ForceEntry] = Field([], "Forces on this effect alone.")
    colliders: list[ColliderEntry] = Field([], "Colliders for this effect alone.")
    touches: NamesInScene = Field(
        [], "The effects that it collides with. Writing it on either of two is enough."
    )
    start: Seconds = Field(0, "When the effect appears and starts to move.")
    end: Seconds | None = Field(None, "When it disappears.", live=True)
    autostart: bool = Field(True, "False hides it until it is started from Python or by OSC.")
    prewarm: Annotated[Seconds, Le(600)] = Field(0, "It starts as if it had been playing for this long.")
    time_scale: Animated[Annotated[float, Ge(0), Le(MOST_TIME_SCALE)]] = Field(
        1, "How fast its own time runs. 0 holds it still."
    )

    def effects_read(self) -> Iterable[str]:
        """The names of the effects that must be set up, and take each step, before this one."""
        return ()

    def is_touchable(self) -> bool:
        """False if its effect has a `touchable`, but with these parameters that gives None."""
        return True

    def check_point(self, name: str) -> str | None:
        """What is wrong with the name of a point to follow, if anything. By default that is its number."""
        count = getattr(self, "count", None)
        if not name.isdecimal():
            return "its points have numbers, from 0"
        return (
            f"its points run from 0 to {count - 1}" if isinstance(count, int) and int(name) >= count else None
        )

    def camera_names(self) -> list[str]:
        """Those that its effect has a `viewpoint` for."""
        return []

    def scaled(self, share: float) -> Self:
        """A copy with about that share of the points, for `--quality` and `--sweep`. By default it scales `count`."""
        count = getattr(self, "count", None)
        return (
            self.model_copy(update={"count": max(round(count * share), 1)})
            if isinstance(count, int)
            else self
        )


EffectEntry = Annotated[EffectParams, by_type("effect"), entry_schema("effect")]
