"""`kinescene check`."""

import os
from contextlib import suppress
from pathlib import Path

from kinescene.cli import options as shared
from kinescene.errors import Problem, SceneError
from kinescene.runtime.running.sizing import too_large
from kinescene.runtime.scene_loader import find_scenes
from kinescene.runtime.simulation import DEFAULT_MEMORY_BUDGET_MB
from kinescene.scene.description import Scene
from kinescene.scene.loader import check_assets, remarks_of, scenes_reached
from kinescene.window.manager import hotkeys_of


def check(
    scenes: shared.SceneNames = None,
    seed: shared.Seed = None,
    assignments: shared.Assignments = None,
    plugins: shared.Plugins = None,
    as_json: shared.Json = False,
) -> None:
    """Validate scenes and the files that they name. Needs no GL."""
    loader = shared.scene_loader(backend="cpu", seed=seed, assignments=assignments, plugins=plugins)
    paths = find_scenes(scenes or ())
    problems: list[Problem] = []
    try:
        described = loader.read_show(scenes or ())[0]
    except SceneError as error:
        problems, described = error.problems, []
        for path in paths:  # The rest still have their files checked.
            with suppress(SceneError):
                described.append(loader.read(path, {}))
    try:
        hotkeys_of(described)
    except SceneError as error:
        problems += error.problems
    budget, doubts = os.environ.get(shared.BUDGET_VARIABLE, ""), list[Problem]()
    reached: dict[Path, Scene] = {}
    for scene in described:
        try:
            reached |= {each.path.resolve(): each for each in reversed(scenes_reached(scene))}
        except SceneError as error:
            problems += error.problems
    for scene in (reached | {scene.path.resolve(): scene for scene in described}).values():
        try:
            check_assets(scene)
            hopeless, over = too_large(scene, int(budget) if budget.isdecimal() else DEFAULT_MEMORY_BUDGET_MB)
        except SceneError as error:
            hopeless, over = error.problems, []
        problems += hopeless
        doubts += remarks_of(scene) + over
    rows = [
        {"file": p.place.file, "line": p.place.line, "key": p.key, "message": p.message} for p in problems
    ]
    remarks = [str(SceneError([remark])) for remark in doubts]
    for remark in remarks:
        shared.say(f"warning: {remark}")
    if as_json or not problems:
        result = {"ok": not problems, "scenes": list(map(str, paths)), "problems": rows, "warnings": remarks}
        shared.report(result, "\n".join(f"{path}: ok" for path in paths), as_json)
    if problems:
        raise SceneError(problems)
