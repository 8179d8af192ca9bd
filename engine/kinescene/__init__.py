"""Real-time GPU scenes. These names are the public API; importing them loads no GL."""

from kinescene.app.playback import Playback, load
from kinescene.data.arrays import Array, across, dot, length, limited, rotation_matrix, sideways, unit
from kinescene.data.binding import Constant
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points, Probe
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, SceneError, suggest
from kinescene.render.post import Canvas, Post
from kinescene.render.view import View
from kinescene.runtime.effect import Effect
from kinescene.scene.animated import Animated
from kinescene.scene.assets import Asset
from kinescene.scene.description import Scene
from kinescene.scene.entries import ColliderParams, EffectParams, ForceParams, InputParams, PostParams
from kinescene.scene.images import ImageFile
from kinescene.scene.meshes import MeshFile
from kinescene.scene.params import Field, Params
from kinescene.scene.per_point import PerPoint
from kinescene.scene.setting import Material
from kinescene.scene.stencil import Stencil
from kinescene.scene.values import (
    Angles,
    Color,
    Count,
    Direction,
    Fraction,
    NonNegative,
    Positive,
    Seconds,
    Size2,
    Size3,
    Span,
    Vec3,
)
from kinescene.world.grid import Grid
from kinescene.world.influence import Collider, Force, Input, Solid
from kinescene.world.stage import Stage

__all__ = [
    "Angles",
    "Animated",
    "Array",
    "Asset",
    "Canvas",
    "Collider",
    "ColliderParams",
    "Color",
    "Constant",
    "Count",
    "Direction",
    "Effect",
    "EffectParams",
    "Field",
    "Force",
    "ForceParams",
    "Fraction",
    "Grid",
    "ImageFile",
    "Input",
    "InputParams",
    "KinesceneError",
    "Material",
    "Mesh",
    "MeshFile",
    "NonNegative",
    "Params",
    "PerPoint",
    "Playback",
    "Points",
    "Positive",
    "Post",
    "PostParams",
    "Probe",
    "Scene",
    "SceneError",
    "Seconds",
    "Size2",
    "Size3",
    "Solid",
    "Span",
    "Stage",
    "Stencil",
    "Texture",
    "Tick",
    "Vec3",
    "View",
    "across",
    "dot",
    "length",
    "limited",
    "load",
    "rotation_matrix",
    "sideways",
    "suggest",
    "unit",
]
