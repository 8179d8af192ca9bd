"""A mesh file's own materials."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kinescene.data.arrays import Triple
from kinescene.data.texture import Texture

Role = Literal["color", "normals", "metal_rough", "glow", "occlusion"]


@dataclass(frozen=True, eq=False)
class Finish:
    """All but its plain colour, which is in the vertices. A scene's `Material` overrides what it writes."""

    maps: dict[Role, Texture] = field(default_factory=dict)
    on_second_uv: frozenset[Role] = frozenset()
    roughness: float | None = None
    metallic: float | None = None
    bump: float = 1.0
    occlusion: float = 1.0
    glow: Triple = (0.0, 0.0, 0.0)
    # "cutout" goes by the texture's alpha alone, and the others by that of the vertices too.
    alpha: Literal["cutout", "opaque", "mask", "blend"] = "cutout"
    cutoff: float = 0.5
    is_one_sided: bool = False
    is_lit: bool = True


class Submesh(NamedTuple):
    """A run of a mesh's `indices` with one finish. Submeshes share no vertices."""

    span: range
    finish: Finish
    primitive: str = "triangles"


PLAIN = Finish()
