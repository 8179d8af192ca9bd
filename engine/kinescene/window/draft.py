"""A scene with edits that are not yet saved, which can be undone. No GL."""

from functools import cached_property
from typing import Any

from kinescene.data.nodes import KeyPath
from kinescene.scene.description import Scene, source_of
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit, written_at
from kinescene.scene.loader import validate


class Draft:
    """It never changes: each edit gives another, and undoing goes back to the one before."""

    def __init__(
        self,
        base: Scene,
        document: Document | None = None,
        edits: tuple[Edit, ...] = (),
        muted: frozenset[KeyPath] = frozenset(),
        saved: object = None,
    ) -> None:
        self.base, self.edits, self.muted = base, edits, muted
        self.document = document or source_of(base).document.copy()
        self.saved: Any = saved or self.document.data  # What the files say.

    def with_edit(self, edit: Edit) -> "Draft":
        edit.apply(document := self.document.copy())
        is_repeat = self.edits and edit.verb == "set" and self.edits[-1][:2] == edit[:2]
        muted = (_after_removing(edit.path, path) if edit.verb == "remove" else path for path in self.muted)
        return Draft(
            self.base,
            document,
            (*self.edits[: -1 if is_repeat else None], edit),
            frozenset(filter(None, muted)),
            self.saved,
        )

    def toggling(self, path: KeyPath) -> "Draft":
        """Mutes an item of a list, or brings it back. That is never saved."""
        return Draft(self.base, self.document, self.edits, self.muted ^ {path}, self.saved)

    def on_top_of(self, scene: Scene) -> tuple["Draft", list[Edit]]:
        """The same edits of what the files say now, and those that are lost, as the files have changed there."""
        draft = Draft(scene)
        reshaped = {edit.path[0] for edit in self.edits if edit.verb != "set" and len(edit.path) <= 2}

        def stands(path: KeyPath) -> bool:
            entry = path[: 1 if path[0] in reshaped else 2]
            return bool(written_at(self.saved, entry) == written_at(draft.saved, entry))

        for edit in self.edits:
            draft = draft.with_edit(edit) if stands(edit.path) else draft
        for path in filter(stands, self.muted):
            draft = draft.toggling(path)
        return draft, [edit for edit in self.edits if not stands(edit.path)]

    @cached_property
    def written(self) -> Scene:
        """With what is muted, and at full quality."""
        return validate(self.document.copy(), source_of(self.base).catalog)

    def to_play(self) -> Scene:
        document = self.document.copy()
        for path in sorted(self.muted, key=lambda path: (len(path), path[-1]), reverse=True):
            Edit("remove", path).apply(document)
        return validate(document, *source_of(self.base)[1:])


def _after_removing(removed: KeyPath, path: KeyPath) -> KeyPath | None:
    depth = len(removed) - 1
    if path[: depth + 1] == removed:
        return None
    if path[:depth] == removed[:depth] and len(path) > depth and isinstance(path[depth], int):
        return (*path[:depth], int(path[depth]) - (int(path[depth]) > int(removed[-1])), *path[depth + 1 :])
    return path
