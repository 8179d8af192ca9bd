"""The memory that a scene's files take once decoded, for the memory budget."""

from collections.abc import Iterable
from dataclasses import is_dataclass

import numpy as np

from kinescene.data.texture import Texture, texels_of
from kinescene.params.asset import Asset, decoded_parts, unload
from kinescene.params.image_file import ImageFile, texture_bytes
from kinescene.params.params import Params, walk
from kinescene.params.stencil import Stencil
from kinescene.scene.description import Scene


def held_bytes(values: Iterable[object], seen: set[int] | None = None) -> int:
    """Of the arrays and textures among some values, and in the containers among them."""
    total, seen = 0, set() if seen is None else seen
    for value in values:
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            total += value.nbytes
        elif isinstance(value, Texture):
            total += texels_of(value).nbytes
        elif isinstance(value, list | tuple | dict):
            total += held_bytes(value.values() if isinstance(value, dict) else value, seen)
        elif is_dataclass(value):
            total += held_bytes(getattr(value, "__dict__", {}).values(), seen)
    return total


class AssetMemory:
    """Pictures count from their headers, before they are decoded; other files once they have been."""

    def __init__(self, scene: Scene) -> None:
        self.copies: dict[Asset, list[Asset]] = {}  # Entries that name one file are equal.
        uses: dict[tuple[Asset, bool], int] = {}
        for _, model in walk(scene):
            for name in type(model).model_fields if isinstance(model, Params) else ():
                value = getattr(model, name)
                for asset in (
                    each
                    for each in (value if isinstance(value, list) else [value])
                    if isinstance(each, Asset)
                ):
                    self.copies.setdefault(asset, []).append(asset)
                    is_shape, use = (
                        isinstance(model, Stencil) and name == "image",
                        (asset, name == "normal_map"),
                    )
                    if isinstance(asset, ImageFile) and not is_shape and use not in uses:
                        uses[use] = texture_bytes(asset, as_normals=use[1])
        self.planned = dict.fromkeys(self.copies, 0)
        for (asset, _), nbytes in uses.items():
            self.planned[asset] += nbytes

    @property
    def nbytes(self) -> int:
        total = 0
        for asset, copies in self.copies.items():
            decoded = {id(value): value for copy in copies for value in decoded_parts(copy).values()}
            total += max(self.planned[asset], held_bytes(decoded.values()))
        return total

    def unload(self) -> None:
        for copies in self.copies.values():
            for asset in copies:
                unload(asset)
