"""`kinescene check`."""

from kinescene.cli import options as shared
from kinescene.errors import Problem, SceneError
from kinescene.runtime.scene_loader import find_scenes
from kinescene.scene.loader import check_assets, remarks_of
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
    for task, argument in [(hotkeys_of, described), *((check_assets, scene) for scene in described)]:
        try:
            task(argument)  # type: ignore[operator]
        except SceneError as error:
            problems += error.problems
    rows = [
        {"file": p.place.file, "line": p.place.line, "key": p.key, "message": p.message} for p in problems
    ]
    remarks = [str(SceneError([remark])) for scene in described for remark in remarks_of(scene)]
    for remark in remarks:
        shared.say(f"warning: {remark}")
    if as_json or not problems:
        result = {"ok": not problems, "scenes": list(map(str, paths)), "problems": rows, "warnings": remarks}
        shared.report(result, "\n".join(f"{path}: ok" for path in paths), as_json)
    if problems:
        raise SceneError(problems)
