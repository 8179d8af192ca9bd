"""Real-time GPU scenes. These names are the public API; importing them loads no GL."""

from kinescene.assets.listening import MusicMeter
from kinescene.cli.play import play
from kinescene.data.arrays import Array, across, dot, length, limited, rotation_matrix, sideways, unit
from kinescene.data.binding import Constant, Picture, Uniforms
from kinescene.data.cells import Cells
from kinescene.data.convex import Convex
from kinescene.data.event import Event, as_triple
from kinescene.data.mesh import Mesh
from kinescene.data.model import Model
from kinescene.data.points import Points, Probe
from kinescene.data.poses import Pose, turn_of, turned_by
from kinescene.data.record import Record
from kinescene.data.struct import Struct
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.data.triangles import Triangles
from kinescene.embed.layer import Layer
from kinescene.errors import KinesceneError, SceneError, suggest
from kinescene.output.notebook import video
from kinescene.params.animated import Animated
from kinescene.params.asset import Asset
from kinescene.params.image_file import ImageFile
from kinescene.params.lettering import Lettering
from kinescene.params.mesh_file import MeshFile
from kinescene.params.movement import Movement
from kinescene.params.params import Field, Params, placement_of
from kinescene.params.per_point import PerPoint
from kinescene.params.placement import Placement
from kinescene.params.stencil import Stencil
from kinescene.params.values import (
    Angles,
    Color,
    Count,
    Direction,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Seconds,
    Size2,
    Size3,
    Span,
    Vec3,
)
from kinescene.plugin.base import command, query
from kinescene.plugin.collider import Collider, Motion, Solid
from kinescene.plugin.effect import Effect
from kinescene.plugin.force import Force
from kinescene.plugin.frames import Frames
from kinescene.plugin.grid import Grid
from kinescene.plugin.input import Input
from kinescene.plugin.post import Canvas, Post
from kinescene.plugin.script import SceneHandle, Script
from kinescene.plugin.stage import Stage
from kinescene.plugin.touchable import Balls, Faces, Piece, Pieces, Shapes, Tie
from kinescene.plugin.view import View
from kinescene.render.camera import Viewpoint
from kinescene.render.lights.light import Light
from kinescene.runtime.effect_handle import EffectHandle
from kinescene.runtime.loading.loading import Loading
from kinescene.runtime.playback import Playback, load
from kinescene.runtime.queries import Hit, Overlap
from kinescene.scene.description import Scene
from kinescene.scene.entries import (
    ColliderParams,
    EffectParams,
    ForceParams,
    InputParams,
    PostParams,
    ScriptParams,
)
from kinescene.scene.following import Follow
from kinescene.scene.material import Material
from kinescene.scene.setting import Flipbook

__all__ = [
    "Angles",
    "Animated",
    "Array",
    "Asset",
    "Balls",
    "Canvas",
    "Cells",
    "Collider",
    "ColliderParams",
    "Color",
    "Constant",
    "Convex",
    "Count",
    "Direction",
    "Effect",
    "EffectHandle",
    "EffectParams",
    "Event",
    "Faces",
    "Field",
    "Flipbook",
    "Follow",
    "Force",
    "ForceParams",
    "Fraction",
    "Frames",
    "Grid",
    "Hit",
    "ImageFile",
    "Input",
    "InputParams",
    "KinesceneError",
    "Layer",
    "Lettering",
    "Light",
    "Loading",
    "Material",
    "Mesh",
    "MeshFile",
    "Model",
    "Motion",
    "Movement",
    "MusicMeter",
    "Name",
    "NonNegative",
    "Overlap",
    "Params",
    "PerPoint",
    "Picture",
    "Piece",
    "Pieces",
    "Placement",
    "Playback",
    "Points",
    "Pose",
    "Positive",
    "Post",
    "PostParams",
    "Probe",
    "Record",
    "Scene",
    "SceneError",
    "SceneHandle",
    "Script",
    "ScriptParams",
    "Seconds",
    "Shapes",
    "Size2",
    "Size3",
    "Solid",
    "Span",
    "Stage",
    "Stencil",
    "Struct",
    "Texture",
    "Tick",
    "Tie",
    "Triangles",
    "Uniforms",
    "Vec3",
    "View",
    "Viewpoint",
    "across",
    "as_triple",
    "command",
    "dot",
    "length",
    "limited",
    "load",
    "placement_of",
    "play",
    "query",
    "rotation_matrix",
    "sideways",
    "suggest",
    "turn_of",
    "turned_by",
    "unit",
    "video",
]
