"""Tell a change that a running plugin can take from one that needs it built again."""

from pydantic import BaseModel

from kinescene.params.animated import Animated
from kinescene.params.params import Params
from kinescene.params.per_point import PerPoint

# The engine wires these itself, whichever plugin they are written on.
_WIRING = ("forces", "colliders", "affects")


def is_live_change(old: object, new: object) -> bool:
    if isinstance(old, Animated | PerPoint) and isinstance(new, Animated | PerPoint):
        return getattr(old, "is_source", False) == getattr(new, "is_source", False)
    if isinstance(old, BaseModel) and type(old) is type(new):
        for name, field in type(old).model_fields.items():
            pair, mark = (getattr(old, name), getattr(new, name)), field.json_schema_extra
            takes_it = (
                pair[0] == pair[1]
                if mark == {"live": False}
                else mark == {"live": True} or is_live_change(*pair)
            )
            if not takes_it and name not in _WIRING:
                return False
        return not (isinstance(old, Params) and isinstance(new, Params)) or (
            old.fixed_at_setup() == new.fixed_at_setup()
        )
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(is_live_change, old, new))
    return bool(old == new)
