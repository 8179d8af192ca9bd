"""Files that a scene names. They are found when the scene is read, and decoded when first used."""

import math
import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from kinescene.assets.failures import cause_of
from kinescene.assets.paths import resolve_path
from kinescene.assets.side_files import MAX_BYTES, SideFiles, folded
from kinescene.assets.text import decode, with_plain_newlines
from kinescene.data.nodes import RemoteText
from kinescene.data.scalars import as_text, describe
from kinescene.errors import Place, Problem, SceneError, quoted, suggest
from kinescene.params.values import context_of

# What each file named, and what there was to say of it, when it was last decoded.
_side_files: dict[Path, SideFiles] = {}


def _state_of(path: Path) -> tuple[int, int] | None:
    status = path.stat() if os.path.isfile(path) else None
    return status and (status.st_mtime_ns, status.st_size)


def _stand_in(path: Path) -> str | None:
    """What is there in place of a file that was never fetched."""
    with suppress(OSError), path.open("rb") as file:
        if (head := file.read(32)).startswith(b"version https://git-lfs"):
            return "it is only a Git LFS pointer; fetch the file with `git lfs pull`"
        return None if head else "it is empty"
    return None


class Asset:
    """A parameter type for a file or folder, written relative to the scene file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.place: Place | None = None
        self.key = ""
        self.given: object = str(path)  # As `get` gives it.
        self._budget = math.inf
        status = path.stat()
        self._stamp = (path.resolve(), status.st_mtime_ns, status.st_size)
        self._side_states = list(map(_state_of, side_files_of(self).paths))

    def load(self) -> Any:
        """Decode the file. `kinescene check` calls this; subclasses give it a meaning."""
        return self.path

    def read_text(self) -> str:
        """The file as text with plain newlines, in whichever of a scene's encodings it was saved."""
        with self.reading():
            return with_plain_newlines(decode(self.path.read_bytes()).text)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Report any failure inside as an error on the scene line that names the file."""
        try:
            if self._stamp[2] > MAX_BYTES:
                raise ValueError("it is over the limit of 512 MB")
            yield
        except Exception as error:  # Decoders raise every kind of exception on a damaged file.
            is_bundled = type(self).__module__.startswith(("kinescene.", "kinescene_effects."))
            cause = cause_of(error) if is_bundled else str(error) or type(error).__name__
            cause = _stand_in(self.path) or cause
            message = f"cannot read {quoted(self.path.name)}: {cause}"
            raise SceneError.at(self.place or Place(str(self.path)), message, self.key) from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Asset) and (self._stamp, self._side_states) == (
            other._stamp,
            other._side_states,
        )

    def __hash__(self) -> int:
        return hash(self._stamp)

    @classmethod
    def _validate(cls, value: object, info: ValidationInfo) -> "Asset":
        if isinstance(value, cls):
            return value
        if isinstance(value, RemoteText):
            raise ValueError("a remote message cannot name a file")
        name = as_text(value)
        if not isinstance(name, str | Path) or not name:
            raise ValueError(f"expected a file name, not {describe(value)}")
        path = resolve_path(str(name), context_of(info).folder)
        if not (os.path.isfile(path) or os.path.isdir(path)):
            neighbours = os.listdir(path.parent) if os.path.isdir(path.parent) else []
            # A scene from Windows or macOS may spell the name in another case, or compose its accents otherwise.
            same = [other for other in neighbours if folded(other) == folded(path.name)]
            if len(same) != 1 or not os.path.isfile(path.parent / same[0]):
                hint = suggest(path.name, neighbours)
                raise ValueError(
                    f"no file {quoted(name)} in {context_of(info).folder.resolve()}"
                    + hint * ("did you" in hint)
                )
            path = path.parent / same[0]
        asset = cls(path)
        context = context_of(info)
        asset._budget = context.memory_budget
        return context.assets.setdefault((cls, path), asset) if context.placement else asset

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            cls._validate, json_schema_input_schema=core_schema.str_schema()
        )


def side_files_of(asset: Asset) -> SideFiles:
    return _side_files.get(asset._stamp[0]) or SideFiles(asset.path.parent)


def new_side_files(asset: Asset) -> SideFiles:
    """For decoding it afresh."""
    return SideFiles(asset.path.parent, budget=asset._budget)


def note_side_files(asset: Asset, files: SideFiles) -> None:
    _side_files[asset._stamp[0]], asset._side_states = files, list(map(_state_of, files.paths))


def whole_stamp_of(asset: Asset) -> Hashable:
    """Equal for the same file, and the files that it names, as they were at the same time."""
    return asset._stamp, *asset._side_states


def remarks_on(asset: Asset) -> list[Problem]:
    """What was missing or left out when it was decoded."""
    place = asset.place or Place(str(asset.path))
    return [
        Problem(place, asset.key, f"{quoted(asset.path.name)}: {text}")
        for text in side_files_of(asset).remarks
    ]


def decoded_parts(asset: Asset) -> dict[str, object]:
    """What its cached properties hold."""
    kind = type(asset)
    return {
        name: part
        for name, part in vars(asset).items()
        if isinstance(getattr(kind, name, None), cached_property)
    }


def unload(asset: Asset) -> None:
    for name in decoded_parts(asset):
        delattr(asset, name)
