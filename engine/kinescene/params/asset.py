"""Files that a scene names. They are found when the scene is read, and decoded when first used."""

import os
import unicodedata
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from kinescene.assets.paths import resolve_path
from kinescene.data.nodes import RemoteText
from kinescene.data.scalars import as_text, describe
from kinescene.errors import Place, SceneError, quoted, suggest
from kinescene.params.values import context_of

MAX_ASSET_BYTES = 512 * 1024 * 1024


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class Asset:
    """A parameter type for a file or folder, written relative to the scene file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.place: Place | None = None
        self.key = ""
        status = path.stat()
        self._stamp = (path.resolve(), status.st_mtime_ns, status.st_size)

    def load(self) -> Any:
        """Decode the file. `kinescene check` calls this; subclasses give it a meaning."""
        return self.path

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Report any failure inside as an error on the scene line that names the file."""
        try:
            if self._stamp[2] > MAX_ASSET_BYTES:
                raise ValueError("it is over the limit of 512 MB")
            yield
        except Exception as error:  # Decoders raise every kind of exception on a damaged file.
            cause = str(error) or type(error).__name__
            message = f"cannot read {quoted(self.path.name)}: {cause}"
            raise SceneError.at(self.place or Place(str(self.path)), message, self.key) from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Asset) and self._stamp == other._stamp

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
            same = [other for other in neighbours if _folded(other) == _folded(path.name)]
            if len(same) == 1 and os.path.isfile(path.parent / same[0]):
                return cls(path.parent / same[0])
            hint = suggest(path.name, neighbours)
            raise ValueError(
                f"no file {quoted(name)} in {context_of(info).folder.resolve()}" + hint * ("did you" in hint)
            )
        return cls(path)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            cls._validate, json_schema_input_schema=core_schema.str_schema()
        )


def stamp_of(asset: Asset) -> Hashable:
    """Equal for the same file as it was at the same time."""
    return asset._stamp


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
