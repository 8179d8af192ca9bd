"""A scene with edits that are not yet saved, which can be undone. No GL."""

from dataclasses import replace
from functools import cached_property

from kinescene.data.nodes import KeyPath
from kinescene.scene.description import Scene, source_of
from kinescene.scene.document import Document
from kinescene.scene.edits import Edit
from kinescene.scene.loader import validate
from kinescene.scene.rebasing import Rebase


class Draft:
    """It never changes: each edit gives another, and undoing goes back to the one before."""

    def __init__(
        self,
        base: Scene,
        document: Document | None = None,
        edits: tuple[Edit, ...] = (),
        muted: frozenset[KeyPath] = frozenset(),
        start: Document | None = None,
    ) -> None:
        self.base, self.edits, self.muted = base, edits, muted
        self.document = document or source_of(base).document.copy()
        self.start = start or self.document  # Before any of the edits.

    def with_edit(self, edit: Edit) -> "Draft":
        edit.apply(document := self.document.copy())
        is_repeat = self.edits and edit.verb == "set" and self.edits[-1][:2] == edit[:2]
        muted = (_after_removing(edit.path, path) if edit.verb == "remove" else path for path in self.muted)
        return Draft(
            self.base,
            document,
            (*self.edits[: -1 if is_repeat else None], edit),
            frozenset(filter(None, muted)),
            self.start,
        )

    def toggling(self, path: KeyPath) -> "Draft":
        """Mutes an item of a list, or brings it back. That is never saved."""
        return Draft(self.base, self.document, self.edits, self.muted ^ {path}, self.start)

    def on_top_of(self, scene: Scene) -> tuple["Draft", list[Edit]]:
        """The same edits of what the files say now, and those that are lost, as the files have changed there."""
        draft, lost = Draft(scene), []
        rebase = Rebase(self.start, draft.start)
        for edit in self.edits:
            if moved := rebase.carry(edit):
                draft = draft.with_edit(moved)
            else:
                lost.append(edit)
        for path in filter(None, map(rebase.find, self.muted)):
            draft = draft.toggling(path)
        return draft, lost

    def once_saved(self) -> "Draft":
        """Its edits are now part of what the files said. They may have said more since, which is not yet loaded."""
        files = self.start.as_read().copy()
        for edit in self.edits:
            edit.apply(files)
        return Draft(self.base, replace(self.document, before_overrides=files.data), (), self.muted)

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
