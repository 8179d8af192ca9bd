"""Change a playing scene: the one path for file saves, the inspector and OSC."""

import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from kinescene.data.nodes import KeyPath
from kinescene.errors import KinesceneError, SceneError, UsageError
from kinescene.gpu.context import current_device
from kinescene.output.files import replacing
from kinescene.params.changes import is_live_change
from kinescene.render.camera import Orbit
from kinescene.render.renderer import Renderer
from kinescene.runtime.live.controls import Controls
from kinescene.runtime.running.garbage import collect_garbage
from kinescene.runtime.viewer import Viewer
from kinescene.scene.description import Scene, source_of
from kinescene.scene.edits import ORIGIN, Edit, written_at
from kinescene.scene.expansion import is_brought
from kinescene.scene.keys import state_owner, var_named
from kinescene.scene.saving import edited_files
from kinescene.window.draft import Draft
from kinescene.window.manager import SceneManager, hotkeys_of
from kinescene.window.open_scene import OpenScene


def replace_scene(
    manager: SceneManager,
    opened: OpenScene,
    scene: Scene,
    changed: frozenset[Path] = frozenset(),
    action: tuple[object, ...] = (),
) -> None:
    """If the new scene cannot start, step and draw, this raises and the old one plays on."""
    hotkeys = hotkeys_of([scene if other is opened else other.scene for other in manager.scenes])
    if opened.viewer:
        simulation = opened.viewer.simulation
        with current_device().in_use(), simulation.lifecycle.trying(scene, changed, action):
            if simulation.running.fresh:
                # Shaders compile when first used, so only using them shows that they are sound.
                simulation.step()
                Viewer(simulation).draw(Renderer(current_device(), (16, 16)))
        collect_garbage()
    opened.scene, manager.hotkeys = scene, hotkeys
    if opened.rival:
        manager.compare(opened)


def change_values(
    manager: SceneManager, opened: OpenScene, changes: Mapping[str, Any], origin: str, *, remote: bool = False
) -> None:
    """Set dotted keys. A `remote` sender may not choose which devices are opened."""
    if opened.viewer is None:
        raise UsageError(f"{origin}: the scene is not playing")
    editor = opened.controls.editor
    if remote and any(re.match(r"([^.\[]*/)?rules\b", key) for key in changes):
        raise UsageError(f"{origin} cannot change rules, which could do what it may not")
    for key in [
        key for key in changes if var_named(opened.scene, key) or state_owner(opened.scene, key) is not None
    ]:
        for simulation in opened.simulations:
            Controls(simulation).editor.set(key, changes[key], origin=origin)
        changes = {other: value for other, value in changes.items() if other != key}
    if not changes:
        return
    if len(changes) == 1 and editor.set_quickly(*next(iter(changes.items())), False, origin):
        was, opened.scene = opened.scene, opened.viewer.simulation.scene
        if opened.rival and opened.scene is not was:
            manager.compare(opened)
        return
    scene = editor.edited(dict(changes), origin)
    if remote and not is_live_change(opened.scene.inputs, scene.inputs):
        raise UsageError(f"{origin} cannot change an input's source")
    replace_scene(manager, opened, scene, action=("set_all", dict(changes)))


def make_edit(manager: SceneManager, opened: OpenScene, edit: Edit, *, goes_on: bool = False) -> None:
    """If it `goes_on` from the last, as in a drag, the two are undone together. A wrong one changes nothing."""
    draft = opened.draft.with_edit(edit)
    is_of_the_start = edit.path[0] in ("vars", "state")  # Setting those changes only what they now are.
    # An edit of an instance's file reaches every instance of that, where a `set` reaches one.
    is_shared = is_brought(written_at(source_of(opened.scene).document.data, edit.path[:2]))
    if (
        draft.written
        and edit.verb == "set"
        and not (draft.muted or is_of_the_start or is_shared)
        and opened.viewer
    ):
        change_values(manager, opened, {edit.key: edit.value}, ORIGIN)
    else:
        replace_scene(manager, opened, draft.to_play())
    opened.note_draft(draft, replaces_last=goes_on)


def take_files(manager: SceneManager, opened: OpenScene, scene: Scene, changed: frozenset[Path]) -> None:
    """Play what the files say now, with the unsaved edits that they leave room for."""
    old = opened.draft if opened.drafts else None
    if not (old and (old.edits or old.muted)):
        replace_scene(manager, opened, scene, changed)
        opened.drafts.clear()
        return
    draft, lost = old.on_top_of(scene)
    try:
        edited = draft.to_play()
    except SceneError:
        draft, edited, lost = Draft(scene), scene, list(old.edits)
    replace_scene(manager, opened, edited, changed)
    opened.drafts, opened.draft_at = [Draft(scene), draft], 1
    if lost:
        listed = "; ".join(map(str, lost))
        manager.report(
            opened, KinesceneError(f"{scene.path} has changed, which drops these unsaved edits: {listed}")
        )


def keep_view(manager: SceneManager, opened: OpenScene) -> None:
    """Make the view that the mouse has chosen the scene's own camera."""
    assert opened.viewer
    camera, params = opened.viewer.camera((1, 1)), opened.scene.camera
    if params.follow:
        raise UsageError("this camera follows something, so the view cannot be kept as a place")
    is_2d = opened.scene.space == "2d"
    kept = {"target": camera.target[: 2 if is_2d else 3]} | ({} if is_2d else {"position": camera.position})
    values: dict[str, Any] = {key: (place.round(3) + 0.0).tolist() for key, place in kept.items()}
    values |= {} if camera.perspective else {"height": float(f"{camera.height:.4g}")}
    draft = opened.draft
    for key, value in values.items():
        draft = draft.with_edit(Edit("set", ("camera", key), value))
    replace_scene(manager, opened, draft.to_play())
    opened.note_draft(draft)
    opened.viewer.orbit = Orbit()


def toggle_mute(manager: SceneManager, opened: OpenScene, path: KeyPath) -> None:
    replace_scene(manager, opened, (draft := opened.draft.toggling(path)).to_play())
    opened.note_draft(draft)


def undo(manager: SceneManager, opened: OpenScene, steps: int = 1) -> None:
    """Negative steps redo."""
    if 0 <= (at := opened.draft_at - steps) < len(opened.drafts):
        replace_scene(manager, opened, opened.drafts[at].to_play())
        opened.draft_at = at


def save_edits(opened: OpenScene) -> str:
    """Write the inspector's changes into the scene's files, and say what was done."""
    files = edited_files(opened.scene.path, opened.draft.edits, opened.draft.start)
    with ExitStack() as written:  # None is replaced until all are ready.
        for path, data in files.items():
            written.enter_context(replacing(path)).write_bytes(data)
    opened.drafts, opened.draft_at = [opened.draft.once_saved()], 0
    return f"saved {', '.join(path.name for path in files)}" if files else "nothing has changed"
