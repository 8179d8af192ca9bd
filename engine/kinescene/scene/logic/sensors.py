"""A sensor is written as a collider is, with `shape` for its type."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, Self, cast

from pydantic import PlainValidator, ValidationInfo, model_validator

from kinescene.data.scalars import describe
from kinescene.errors import quoted
from kinescene.params.params import Field
from kinescene.params.values import Name, Text, context_of
from kinescene.scene.entries import Catalog, ColliderParams, NamesInScene, entry_schema, plugin_named

_OF_SOLIDS = ("affects", "friction", "bounce", "surface_velocity", "kills")


class SensorParams(ColliderParams):
    """A region that counts what is in it. It also takes the keys of the collider that is its `shape`."""

    name: Name = Field(
        description="Its events are `NAME.enter` and `NAME.exit`, and formulas read `sensor('NAME')`."
    )
    shape: Text = Field("box", "Any type of collider.")
    watches: NamesInScene | None = Field(
        None, "The effects that it counts. The default is all with bodies or points."
    )

    @model_validator(mode="after")
    def _type_by_shape(self) -> Self:
        self.__dict__["type"] = self.shape
        return self

    def check(self, scene: Any) -> Iterable[tuple[str, str]]:
        yield from super().check(scene)
        for name in self.watches or ():
            if problem := scene.nesting.check_effects(name):
                yield "watches", problem
            elif name not in scene.nesting.instances and scene.check_channel(f"{name}.position"):
                yield "watches", f"{quoted(name)} has no bodies or points to count"
        if any(self.name == other.name for other in (*scene.effects, *scene.inputs)):
            yield "name", f"an effect or an input is also named {quoted(self.name)}; give each its own name"

    def unused_keys(self, scene: Any) -> Iterable[tuple[str, str]]:
        yield from super().unused_keys(scene)
        yield from ((key, "nothing collides with a sensor") for key in _OF_SOLIDS)


@lru_cache(maxsize=64)
def sensor_model(collider: type) -> type[SensorParams]:
    return type(
        f"{collider.__qualname__.replace('.', '')}Sensor", (SensorParams, collider), {"__module__": __name__}
    )


def _sensor(data: object, info: ValidationInfo) -> SensorParams:
    context = context_of(info)
    if not isinstance(data, dict):
        raise ValueError(f"expected a mapping such as {{name: goal, shape: box}}, not {describe(data)}")
    if data.get("shape") == "circle":
        raise ValueError("a round sensor is a `sphere`, in 2D too")
    if "type" in data:
        raise ValueError("a sensor has a `shape`, where a collider has a `type`")
    plugin = plugin_named(
        cast(Catalog, context.catalog), "collider", data.get("shape", "box"), "shape", context
    )
    return sensor_model(plugin.Params).model_validate(data, context=context)


SensorEntry = Annotated[SensorParams, PlainValidator(_sensor), entry_schema("sensor")]
