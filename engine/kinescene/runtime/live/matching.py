"""Tell which bodies an event is about, for a rule's `where`."""

from collections.abc import Mapping
from typing import Any

from kinescene.data.event import Event, with_details
from kinescene.params.placement import outer_name
from kinescene.runtime.running.shared_state import RunningEffect
from kinescene.scene.instances import lineage
from kinescene.scene.logic.rules import RuleParams

Effects = Mapping[str, RunningEffect]


def as_wanted(event: Event, rule: RuleParams, effects: Effects) -> Event | None:
    """Two bodies of one effect collide once, so that is tried as each of them has it."""
    for each in filter(None, (event, _as_the_other_has_it(event))):
        wanted = ((key, rule.wanted(key)) for key in rule.where)
        if all(any(_is_named(each.details, key, name, effects) for name in names) for key, names in wanted):
            return each
    return None


def is_stale(event: Event, effects: Effects) -> bool:
    """Whether a body that collided, or entered a sensor, has been removed while the news was on its way."""
    if not event.name.endswith((".collision", ".enter")):
        return False
    bodies = [_body_of(event.details, key) for key in ("body", "other")]
    return any(
        name in effects and number is not None and not effects[name].plugin.is_present(number)
        for name, number in bodies
    )


def _as_the_other_has_it(event: Event) -> Event | None:
    details = event.details
    if not isinstance(other := details.get("other"), int) or other < 0:
        return None

    def reverse(vector: Any) -> Any:
        return vector and tuple(-part for part in vector)

    swapped = {"body": other, "other": details.get("body"), "normal": reverse(details.get("normal"))}
    turned = Event(event.name, event.time, event.position, reverse(event.velocity), reverse(event.direction))
    return with_details(turned, details | swapped)


def _body_of(details: dict[str, Any], key: str) -> tuple[str, int | None]:
    """Its effect and its number. One of another effect is reported as `EFFECT.NUMBER`."""
    found = details.get(key)
    if isinstance(found, str):
        effect, _, number = found.rpartition(".")
        return (effect, int(number)) if number.isdecimal() else (found, None)
    return str(details.get("effect")), found if isinstance(found, int) and found >= 0 else None


def _is_named(details: dict[str, Any], key: str, name: object, effects: Effects) -> bool:
    if details.get(key) == name:
        return True
    if not isinstance(name, str) or key not in ("effect", "body", "other"):
        return False
    effect, number = (str(details.get(key)), None) if key == "effect" else _body_of(details, key)
    if name in (effect, *lineage(outer_name(effect))):
        return True
    if number is None or effect not in effects:
        return False
    plugin, point = effects[effect].plugin, name.removeprefix(f"{effect}.")
    return not plugin.params.check_point(point) and number in plugin.points_named(point)
