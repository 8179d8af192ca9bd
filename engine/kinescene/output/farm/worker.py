"""What runs in a worker. It keeps one film open, so that its scenes go on from frame to frame."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinescene.assets.paths import transplants
from kinescene.errors import KinesceneError
from kinescene.gpu.context import current_device
from kinescene.output.farm.order import Order
from kinescene.output.film import Film


class Reply(NamedTuple):
    value: Any = None
    said: tuple[str, ...] = ()
    error: str = ""


class _Desk:
    def __init__(self) -> None:
        self.film: Film | None = None
        self.name, self.said = "", list[str]()
        self.folder: tempfile.TemporaryDirectory[str] | None = None

    def open(self, order: Order, parcel: bytes | None) -> str:
        self.close()
        root = None
        if parcel is not None:
            self.folder = tempfile.TemporaryDirectory(prefix="kinescene-")
            zipfile.ZipFile(io.BytesIO(parcel)).extractall(self.folder.name)
            transplants.set((root := Path(self.folder.name), order.home))
        self.film, self.name = order.film(root, self.said.append), order.name
        kind = f"{self.film.first.backend} on {current_device().renderer}"
        return f"{kind}, with Kinescene {version('kinescene')} and NumPy {np.__version__}"

    def shoot(self, name: str, numbers: list[int]) -> list[bytes]:
        if not self.film or name != self.name:
            raise KinesceneError("another render has taken this worker")
        frames = []
        for shot in map(self.film.shoot, numbers):
            arrays: dict[str, Any] = {"pixels": shot.pixels} | (
                {} if shot.sound is None else {"sound": shot.sound}
            )
            with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for key, array in arrays.items():
                    with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array)
            frames.append(data.getvalue())
        return frames

    def close(self) -> None:
        if self.film:
            self.film.close()
        if self.folder:
            self.folder.cleanup()
        self.film = self.folder = None
        transplants.set(None)


_desk = _Desk()


@cache
def _gl_thread() -> ThreadPoolExecutor:
    """A GL context belongs to one thread, and Dask's tasks run on any."""
    return ThreadPoolExecutor(1, "kinescene")


def _reply(work: Callable[..., Any], *arguments: Any) -> Reply:
    try:
        value, error = work(*arguments), ""
    except KinesceneError as trouble:
        value, error = None, str(trouble)
        error = error.replace(_desk.folder.name, "") if _desk.folder else error
    said, _desk.said[:] = tuple(_desk.said), []
    return Reply(value, said, error)


def serve(method: str, is_on_main_thread: bool, *arguments: Any) -> Reply:
    work = getattr(_desk, method)
    return (
        _reply(work, *arguments)
        if is_on_main_thread
        else _gl_thread().submit(_reply, work, *arguments).result()
    )
