"""Write output so that a failure never leaves a broken file in place of a good one."""

import os
import re
import shutil
import stat
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from PIL import Image

from kinescene.data.arrays import Array
from kinescene.errors import KinesceneError, UsageError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path, and put what is written there in place of `path` only if the body succeeds.

    Links to the file, its owner and its permissions stay as they were.
    """
    if path.is_dir():
        raise UsageError(f"{path} is a folder; name a file")
    real = Path(os.path.realpath(path)) if path.is_symlink() else path
    partial = real.with_name(f".{real.stem[:100]}.{os.getpid()}.partial{path.suffix}")
    try:
        if real.exists() and not (real.stat().st_mode & 0o222 and os.access(real, os.W_OK)):
            raise KinesceneError(f"cannot write {path}: it is read-only")
        real.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            _put_in_place(partial, real)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise KinesceneError(f"cannot write {path}: {error.strerror or error}") from None


def _put_in_place(finished: Path, path: Path) -> None:
    """Windows will not replace a file that is open, as in a player. The finished work must not go with that."""
    try:
        if not path.exists() or _can_stand_in(finished, path):
            finished.replace(path)
        else:
            with finished.open("rb") as new, path.open("wb") as old:
                shutil.copyfileobj(new, old)
    except OSError as error:
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        finished.rename(kept := next(name for name in names if not name.exists()))
        raise KinesceneError(
            f"cannot replace {path}: {error.strerror}. Another program may have it open. The new one is {kept}"
        ) from None


def _can_stand_in(new: Path, old: Path) -> bool:
    """Give `new` the old file's owner and permissions. A rename is safest, but only if no one could tell."""
    status = old.stat()
    try:
        if sys.platform != "win32":
            os.chown(new, status.st_uid, status.st_gid)
        shutil.copystat(old, new)
        os.utime(new)
    except OSError:
        return False
    return status.st_nlink == 1 and stat.S_ISREG(status.st_mode)


def save_png(pixels: Array, path: Path, *, transparent: bool = False) -> None:
    with replacing(path) as partial:
        Image.fromarray(pixels if transparent else pixels[..., :3]).save(partial, "PNG", compress_level=3)


def safe_name(text: str) -> str:
    """A scene's own name as one part of a file name, which cannot steer the path."""
    return re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFC", text).lower()).strip("-")[:60] or "scene"


def distinct(names: Sequence[str], separator: str = "-") -> list[str]:
    """Each repeat of a name gets the first number from 2 that makes it unlike every other."""
    taken, result = set(names), list[str]()
    for name in names:
        if name in result:
            name = next(new for number in count(2) if (new := f"{name}{separator}{number}") not in taken)
            taken.add(name)
        result.append(name)
    return result


def unused_path(folder: Path, name: str, suffix: str) -> Path:
    paths = (folder / f"{safe_name(name)}-{number:03}{suffix}" for number in range(1, 10**9))
    return next(path for path in paths if not path.exists())
