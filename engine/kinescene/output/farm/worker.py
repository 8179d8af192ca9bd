"""What runs in a worker. It keeps one film open, so that its scenes go on from frame to frame."""

import io
import tempfile
import zipfile
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinescene.assets.paths import transplants
from kinescene.errors import KinesceneError
from kinescene.gpu.context import current_device
from kinescene.measure.child import Child, Crash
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


def serve(method: str, *arguments: Any) -> Reply:
    try:
        value, error = getattr(_desk, method)(*arguments), ""
    except KinesceneError as trouble:
        value, error = None, str(trouble)
        error = error.replace(_desk.folder.name, "") if _desk.folder else error
    said, _desk.said[:] = tuple(_desk.said), []
    return Reply(value, said, error)


@cache
def _child() -> Child:
    return Child()


def serve_in_a_child(method: str, *arguments: Any) -> Reply | None:
    """Dask's tasks run on any thread but the main one, which is the only one where macOS opens a window.

    None means that the child died while it drew, so that its frames are dealt again.
    """
    if not _child().is_alive:
        _child.cache_clear()
    try:
        return _child().call(serve, method, *arguments).result()
    except Crash as crash:
        return None if method == "shoot" else Reply(error=str(crash))
