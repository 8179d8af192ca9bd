"""A mesh file's own materials."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kinescene.data.arrays import Triple
from kinescene.data.texture import Texture

# From the one that shows most to the one that shows least.
Role = Literal[
    "color",
    "color2",
    "normals",
    "metal_rough",
    "glow",
    "transmission",
    "clearcoat",
    "sheen_color",
    "specular",
    "occlusion",
    "clearcoat_normals",
    "clearcoat_roughness",
    "sheen_roughness",
    "specular_color",
    "thickness",
]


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
    # Its values for any other keys of a `Material`, such as `transmission` and `clearcoat`. Colours are linear.
    layers: dict[str, float | tuple[float, ...]] = field(default_factory=dict)
    clearcoat_bump: float = 1.0
    is_solid_if_closed: bool = False  # Its glass is, although it has no `thickness`.


class Submesh(NamedTuple):
    """A run of a mesh's `indices` with one finish. Submeshes share no vertices."""

    span: range
    finish: Finish
    primitive: str = "triangles"


PLAIN = Finish()
