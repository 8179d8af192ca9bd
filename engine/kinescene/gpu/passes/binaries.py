"""Linked programs on disk, so that a second start compiles nothing."""

import ctypes
import hashlib
import os
import struct
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path
from pyglet import gl

from kinescene.gpu.driver.queries import driver_text, integer

FOLDER_VARIABLE = "KINESCENE_CACHE"
_MOST_BYTES = 256 * 2**20
# The driver's number for the format, and a checksum, as a torn binary may crash it.
_HEAD = struct.Struct("<II")
# A driver keeps machine code in a cache of its own. If that moves, what is here no longer says that it is warm.
_DRIVER_CACHES = ("MESA_SHADER_CACHE_DIR", "MESA_SHADER_CACHE_DISABLE", "__GL_SHADER_DISK_CACHE_PATH")


class Binaries:
    """A file for each program that this driver has linked. Where it gives no binaries, as on macOS, they are empty.

    The folder is only a cache: whatever cannot be read or written is compiled again.
    """

    def __init__(self, version: tuple[int, int]) -> None:
        given = os.environ.get(FOLDER_VARIABLE)
        self.folder = (
            None if given == "" else Path(given or user_cache_path("kinescene", appauthor=False)) / "programs"
        )
        self.has_formats = version >= (4, 1) and integer(gl.GL_NUM_PROGRAM_BINARY_FORMATS) > 0
        driver = map(driver_text, (gl.GL_VENDOR, gl.GL_RENDERER, gl.GL_VERSION))
        self._driver = repr([*driver, *map(os.environ.get, _DRIVER_CACHES)])
        self._is_pruned = False

    def path_of(self, texts: Iterable[str]) -> Path | None:
        """For what these texts make, such as the stages of a program. None if the cache is switched off."""
        digest = hashlib.sha256("\0".join([self._driver, *texts]).encode(errors="replace"))
        return self.folder / digest.hexdigest()[:40] if self.folder else None

    def problem(self) -> str | None:
        """Why nothing can be kept, if the cache is on."""
        try:
            if self.folder:
                self.folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            return f"compiled programs cannot be kept ({error.strerror}); set {FOLDER_VARIABLE} to a folder that can be written"
        return None

    def load(self, path: Path, program: int) -> bool:
        """Whether the program is now linked."""
        try:
            data = path.read_bytes() if self.has_formats else b""
            kind, checksum = _HEAD.unpack_from(data)
        except (OSError, struct.error):
            return False
        if zlib.crc32(binary := data[_HEAD.size :], kind) != checksum:
            return False
        with suppress(gl.GLException):  # A driver may refuse its own older binaries.
            gl.glProgramBinary(program, kind, binary, len(binary))
        gl.glGetProgramiv(program, gl.GL_LINK_STATUS, is_linked := gl.GLint())
        return bool(is_linked.value)

    def keep(self, path: Path, program: int) -> None:
        """Call it before any uniform is set."""
        size, kind = gl.GLint(), gl.GLenum()
        if self.has_formats:
            gl.glGetProgramiv(program, gl.GL_PROGRAM_BINARY_LENGTH, size)
        binary = ctypes.create_string_buffer(size.value)
        if size.value:
            gl.glGetProgramBinary(program, size.value, size, kind, binary)
        data = binary.raw[: size.value]
        self.write(path, _HEAD.pack(kind.value, zlib.crc32(data, kind.value)) + data if data else b"")

    def write(self, path: Path, data: bytes = b"") -> None:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            if not self._is_pruned:
                self._is_pruned = True
                _prune(path.parent)
            (partial := path.with_suffix(f".{os.getpid()}")).write_bytes(data)
            partial.replace(path)


def _prune(folder: Path) -> None:
    """The oldest go first."""
    files = sorted(
        ((each.stat(), each.path) for each in os.scandir(folder)), key=lambda each: -each[0].st_mtime
    )
    total = 0
    for status, path in files:
        total += max(status.st_size, 4096)
        if total > _MOST_BYTES:
            os.unlink(path)
