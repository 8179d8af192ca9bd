"""Validate a document into a scene, gathering every problem at once."""

from collections.abc import Iterator
from typing import TypeVar

from pydantic import ValidationError

from kinescene.data.nodes import Mapping, key_text
from kinescene.errors import Problem, SceneError, quoted, suggest
from kinescene.params.asset import Asset, remarks_on
from kinescene.params.formula.evaluate import ONLY_IN_LOOKS
from kinescene.params.image_file import ImageFile, verify
from kinescene.params.messages import problems_from
from kinescene.params.params import Params, is_written, path_of, place_of, walk
from kinescene.params.per_point import PerPoint, signals_of
from kinescene.params.values import Context
from kinescene.scene.description import FORMAT_VERSION, Scene, Source, set_source, source_of
from kinescene.scene.document import Document
from kinescene.scene.entries import Catalog

Model = TypeVar("Model", bound=Params)


def validate(document: Document, catalog: Catalog, quality: float = 1.0) -> Scene:
    if is_playlist(document):
        raise SceneError.at(
            document.data.places["playlist"], "this is a playlist; only `run` and `check` take one"
        )
    scene = validate_as(Scene, document, catalog)
    set_source(scene, Source(document, catalog, quality))
    if problems := [*document.problems, *_cross_check(scene)]:
        raise SceneError(problems)
    if quality != 1:
        scene.effects[:] = [effect.scaled(quality) for effect in scene.effects]
    return scene


def context_for(document: Document, catalog: Catalog) -> Context:
    return Context(
        document.path.parent, str(document.data.get("space")).lower() == "2d", catalog, document.memory_budget
    )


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
        for kind, name in sorted(signals_of(value)):
            if complaint := check_signal(scene, kind, name):
                found.append((path, complaint))
        for key_path, message in found:
            yield Problem(place_of(scene, key_path), key_text(key_path), message)


def check_signal(scene: Scene, kind: str, name: str) -> str | None:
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
