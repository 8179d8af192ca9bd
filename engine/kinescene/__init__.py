"""Real-time GPU scenes. These names are the public API; importing them loads no GL."""

from kinescene.data.arrays import Array, across, dot, length, limited, rotation_matrix, sideways, unit
from kinescene.data.binding import Constant, Picture, Uniforms
from kinescene.data.cells import Cells
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points, Probe
from kinescene.data.struct import Struct
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError, SceneError, suggest
from kinescene.params.animated import Animated
from kinescene.params.asset import Asset
from kinescene.params.files import MeshFile
from kinescene.params.image_file import ImageFile
from kinescene.params.params import Field, Params
from kinescene.params.per_point import PerPoint
from kinescene.params.stencil import Stencil
from kinescene.params.values import (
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
from kinescene.plugin.collider import Collider, Motion, Solid
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.grid import Grid
from kinescene.plugin.input import Input
from kinescene.plugin.post import Canvas, Post
from kinescene.plugin.stage import Stage
from kinescene.plugin.view import View
from kinescene.runtime.playback import Playback, load
from kinescene.scene.description import Scene
from kinescene.scene.entries import ColliderParams, EffectParams, ForceParams, InputParams, PostParams
from kinescene.scene.setting import Material

__all__ = [
    "Angles",
    "Animated",
    "Array",
    "Asset",
    "Canvas",
    "Cells",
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
    "Motion",
    "NonNegative",
    "Params",
    "PerPoint",
    "Picture",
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
    "Struct",
    "Texture",
    "Tick",
    "Uniforms",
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
