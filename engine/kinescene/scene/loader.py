"""Validate a document into a scene, gathering every problem at once."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from pydantic import ValidationError

from kinescene.data.nodes import KeyPath, Mapping, key_text, placed
from kinescene.errors import Place, Problem, SceneError, quoted, suggest
from kinescene.params.animated import LiveValue
from kinescene.params.asset import Asset, remarks_on
from kinescene.params.formula.evaluate import ONLY_IN_LOOKS
from kinescene.params.image_file import ImageFile, verify
from kinescene.params.messages import problems_from
from kinescene.params.params import Params, is_written, path_of, place_of, walk
from kinescene.params.per_point import PerPoint, signals_of
from kinescene.params.placement import folder_of
from kinescene.params.values import Context
from kinescene.params.variable import sizes_of
from kinescene.scene.description import FORMAT_VERSION, Scene, Source, set_source, source_of
from kinescene.scene.document import Document
from kinescene.scene.entries import Catalog, Entry, InputParams
from kinescene.scene.expansion import placements_of, records_of
from kinescene.scene.logic.actions import Action, FireAction, SceneAction
from kinescene.scene.logic.resolving import Resolver, actions_of, unheard_events
from kinescene.scene.logic.rules import RuleParams

Model = TypeVar("Model", bound=Params)


def validate(document: Document, catalog: Catalog, quality: float = 1.0) -> Scene:
    if is_playlist(document):
        raise SceneError.at(
            document.data.places["playlist"], "this is a playlist; only `run` and `check` take one"
        )
    scene, live_values = _checked(document, catalog, quality)
    if live_values:
        document = document.copy()
        for path, value in live_values.items():
            document.set_at(path, value, "a rule")
        # Another key may need one of them to be a constant. Setting that one then rebuilds its plugin.
        with suppress(SceneError):
            scene = _checked(document, catalog, quality)[0]
    if quality != 1:
        scene.effects[:] = [effect.scaled(quality) for effect in scene.effects]
    return scene


def _checked(document: Document, catalog: Catalog, quality: float) -> tuple[Scene, dict[KeyPath, LiveValue]]:
    """With the constants that its rules set, as live values."""
    scene = validate_as(Scene, document, catalog)
    set_source(scene, Source(document, catalog, quality))
    resolver = _resolver(scene)
    problems = [*document.problems, *_placed(scene, resolver.complaints()), *_cross_check(scene)]
    if problems := problems + list(_placed(scene, unheard_events(scene))):
        raise SceneError(problems)
    if scene.scripts:
        scene.timeline.heard.update(
            scene.timeline.known_events, (f"{each.name}.value" for each in scene.inputs)
        )
    return scene, resolver.live_values


def _resolver(scene: Scene) -> Resolver:
    document, catalog, _ = source_of(scene)
    return Resolver(scene, context_for(document, catalog), lambda tried: validate_as(Scene, tried, catalog))


def _placed(scene: Scene, complaints: Iterable[tuple[KeyPath, str]]) -> Iterator[Problem]:
    return (Problem(place_of(scene, path), key_text(path), message) for path, message in complaints)


def lone_action(scene: Scene, data: dict[str, object], origin: str, instance: str) -> Action:
    """One that is not in the scene's file, checked as if it were."""
    document, catalog, _ = source_of(scene)
    written, context = placed({"do": [data]}, Place(origin)), context_for(document, catalog).within(instance)
    try:
        action = RuleParams.model_validate(written, context=context).do[0]
    except ValidationError as error:
        raise SceneError(problems_from(error, written, context)) from None
    complaints = [*_resolver(scene).resolve(action), *action.check(scene)]
    complaints += [("", why) for _, value in walk(action) for why in check_signals(scene, value)]
    if isinstance(action, FireAction) and (why := scene.check_event(action.fire)):
        complaints.append(("fire", why))
    for key, message in complaints:
        raise action.error(key, message)
    return action


def next_scene(scene: Scene, action: SceneAction) -> Scene:
    """The one that an action goes to, as its file now has it."""
    document, catalog, quality = source_of(scene)
    following = Document.read(action.scene.path)
    following.memory_budget = document.memory_budget
    found = validate(following, catalog, quality)
    if found.rate != scene.rate:
        raise action.error("scene", f"its rate is {found.rate:g}, and must be this scene's, {scene.rate:g}")
    for name in action.carry or ():
        for each in (scene, found):
            if name not in each.vars:
                raise action.error(
                    "carry", f"{each.path.name} has no var {quoted(name)}{suggest(name, each.vars)}"
                )
        if scene.vars[name].kind[:2] != found.vars[name].kind[:2]:
            raise action.error("carry", f"{quoted(name)} is another kind of value in {found.path.name}")
    return found


def scenes_reached(scene: Scene) -> list[Scene]:
    """Itself, and every other that rules can go on to."""
    found, paths = [scene], {scene.path.resolve()}
    for each in found:
        for _, action in actions_of(each):
            if isinstance(action, SceneAction):
                following = next_scene(each, action)
                found += [following] * (following.path.resolve() not in paths)
                paths.add(following.path.resolve())
    return found


def context_for(document: Document, catalog: Catalog) -> Context:
    """That of the outermost scene. `within` gives an instance's."""
    data, placements = document.data, placements_of(document.data)
    is_flat, sizes = str(data.get("space")).lower() == "2d", sizes_of(data.get("vars"), placements.values())
    context = Context(document.path.parent, is_flat, catalog, document.memory_budget, sizes[""])
    for name, placement in placements.items():
        context.by_instance[name] = replace(
            context,
            folder=folder_of(placement),
            variables=sizes[name],
            placement=placement,
            sharing=records_of(data)[name]["sharing"],
        )
    if placements:
        context.by_instance[""] = replace(context)
    return context


def is_playlist(document: Document) -> bool:
    return "playlist" in document.data


def validate_as(model: type[Model], document: Document, catalog: Catalog) -> Model:
    data = document.data
    version = data.get("version")
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        message = (
            f"this scene is in format {version}, and this Kinescene reads up to {FORMAT_VERSION}; upgrade it"
        )
        raise SceneError.at(data.places["version"], message, "version")
    # Keys that start with x- hold YAML anchors, and mean nothing themselves.
    visible = Mapping(data.place)
    visible.places = data.places
    visible.update({key: value for key, value in data.items() if not key.startswith("x-")})
    context = context_for(document, catalog)
    try:
        return model.model_validate(visible, context=context)
    except ValidationError as error:
        raise SceneError(document.problems + problems_from(error, visible, context)) from None


def check_assets(scene: Scene) -> None:
    """Decode every file that the scene names."""
    problems = []
    for asset in assets_of(scene):
        try:
            verify(asset) if isinstance(asset, ImageFile) else asset.load()
        except SceneError as error:
            problems += error.problems
    if problems:
        raise SceneError(problems)


def assets_of(scene: Scene) -> list[Asset]:
    return [value for _, value in walk(scene) if isinstance(value, Asset)]


def remarks_of(scene: Scene) -> list[Problem]:
    """On keys that have no effect, and on the files that have been decoded, once for each."""
    found, assets = list(source_of(scene).document.remarks), dict[Asset, None]()
    for path, value in walk(scene):
        if isinstance(value, Asset):
            assets[value] = None
        if not isinstance(value, Params):
            continue
        for key, why in value.unused_keys(scene):
            if is_written(value, path_of(key)):
                whole = key_text((*path, *path_of(key)))
                found.append(Problem(place_of(value, key), whole, f"this has no effect: {why}"))
    return found + [remark for asset in assets for remark in remarks_on(asset)]


def _cross_check(scene: Scene) -> Iterator[Problem]:
    for path, value in walk(scene):
        found = []
        if isinstance(value, Params):
            found += [((*path, *path_of(key)), message) for key, message in value.check(scene)]
        if isinstance(value, PerPoint) and value.channels and {"forces", "colliders"} & {*path}:
            found.append((path, ONLY_IN_LOOKS))
        found += [(path, complaint) for complaint in check_signals(scene, value)]
        yield from _placed(scene, found)


def signals_read(value: object) -> set[tuple[str, str]]:
    return value.formula_signals if isinstance(value, Action) else signals_of(value)


def check_signals(scene: Scene, value: object) -> list[str]:
    """What is wrong with the names in a value's formulas."""
    complaints = (check_signal(scene, kind, name) for kind, name in sorted(signals_read(value)))
    return list(dict.fromkeys(filter(None, complaints)))


def check_signal(scene: Scene, kind: str, name: str) -> str | None:
    if kind == "music" and name in ("beat", "phase") and not scene.music:
        return f"'{name}' is found from a whole file, and this scene has no `music`"
    if kind == "state":
        return scene.check_state(name)
    if kind in ("sensor", "input"):  # An input may work out its visitors only if they are asked for.
        owner = name.rsplit(".", 1 + name[-1:].isdecimal())[0] if kind == "sensor" else name.partition(".")[0]
        scene.timeline.heard.add(f"{owner}.value")
    if kind == "sensor":
        sensors = [each.name for each in (*scene.sensors, *scene.inputs) if is_sensor(each)]
        return None if owner in sensors else f"no sensor is named {quoted(owner)}{suggest(owner, sensors)}"
    if kind == "music":
        has_music = scene.music or any(entry.gives_music for entry in scene.inputs)
        return (
            None
            if has_music
            else f"'{name}' is a measure of the music, and this scene has no `music` or audio input"
        )
    if kind in ("since", "event"):
        return scene.check_event(name if kind == "since" else name.rsplit(".", 2)[0])
    if kind not in ("input", "track"):
        return None
    known = scene.timeline.track_names() if kind == "track" else [entry.name for entry in scene.inputs]
    if kind == "input":
        known += [f"{entry.name}.{signal}" for entry in scene.inputs for signal in entry.signal_names()]
    return None if name in known else f"no {kind} is named {quoted(name)}{suggest(name, known)}"


def is_sensor(entry: Entry) -> bool:
    """An input is one if it gives a `count`."""
    return not isinstance(entry, InputParams) or "count" in entry.signal_names()
