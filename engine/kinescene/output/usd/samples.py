"""Names, and values over time, in a USD stage."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pxr import Gf, Sdf, UsdGeom

from kinescene.data.arrays import Array

_GONE = 1e-9  # The scale of what is hidden. At zero, a matrix has no inverse.


def identifier(name: str) -> str:
    """Older readers take only ASCII letters, digits and underscores, and no digit first."""
    bare = "".join(
        letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter)
    )
    return re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", bare)


def floats(values: Any) -> Array:
    return np.ascontiguousarray(values, np.float32)


def primvar(prim: Any, name: str, kind: str, interpolation: str = "vertex") -> Any:
    return (
        UsdGeom.PrimvarsAPI(prim)
        .CreatePrimvar(name, getattr(Sdf.ValueTypeNames, kind), interpolation)
        .GetAttr()
    )


class Samples:
    """Writes a value only where it changes, and tells how much has been written."""

    def __init__(self) -> None:
        self.frame = self.nbytes = 0
        self._last: dict[
            Any, tuple[Any, int]
        ] = {}  # By attribute: a digest of its value, and the frame of that.

    @contextmanager
    def at_the_start(self) -> Iterator[None]:
        """For what first appears later, as readers take an attribute's first value for all the time before it."""
        frame, self.frame = self.frame, 0
        yield
        self.frame = frame

    def set(self, attribute: Any, value: Any) -> None:
        is_array = isinstance(value, np.ndarray)
        digest = hashlib.blake2b(value.tobytes()).digest() if is_array else value
        last = self._last.get(path := attribute.GetPath())
        if last and last[0] == digest:
            return
        if last and last[1] < self.frame - 1:  # Or readers would blend toward the new value all the while.
            attribute.Set(attribute.Get(last[1]), self.frame - 1)
        attribute.Set(value, self.frame)
        self._last[path] = digest, self.frame
        self.nbytes += value.nbytes if is_array else 128

    def place(self, prim: Any, matrix: Array, is_shown: bool = True) -> None:
        """`matrix` is 3×4. Blender ignores visibility that changes, so what is hidden is also shrunk to nothing."""
        whole = np.vstack([matrix, (0, 0, 0, 1)])
        whole[:3, :3] = whole[:3, :3] if is_shown else _GONE * np.eye(3)
        operation = (prim.GetOrderedXformOps() or [prim.AddTransformOp()])[0]
        self.set(operation.GetAttr(), Gf.Matrix4d(whole.T.tolist()))
        self.set(prim.GetVisibilityAttr(), "inherited" if is_shown else "invisible")

    def set_points(self, prim: Any, positions: Array, velocities: Array | None = None) -> None:
        self.set(prim.GetPointsAttr(), floats(positions))
        if velocities is not None:
            self.set(prim.GetVelocitiesAttr(), floats(velocities))
        if len(positions):
            self.set(prim.GetExtentAttr(), floats([positions.min(axis=0), positions.max(axis=0)]))
