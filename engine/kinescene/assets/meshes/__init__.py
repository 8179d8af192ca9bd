"""Mesh files. Each format has a reader of its own, since the general libraries misread them in silence."""

from pathlib import Path

import numpy as np

from kinescene.assets.meshes.gltf import read_gltf
from kinescene.assets.meshes.obj import read_obj
from kinescene.assets.meshes.ply import read_ply
from kinescene.assets.meshes.stl_off import read_off, read_stl
from kinescene.assets.side_files import SideFiles
from kinescene.data.model import Model

_STILL = {"obj": read_obj, "ply": read_ply, "stl": read_stl, "off": read_off}


def read_model(path: Path, files: SideFiles) -> Model:
    kind = path.suffix.lower()[1:]
    if kind not in (*_STILL, "glb", "gltf"):
        raise ValueError(f"the formats are {', '.join(_STILL)}, glb, gltf and svg")
    data = path.read_bytes()
    model = Model.of(_STILL[kind](data, files)) if kind in _STILL else read_gltf(data, files)
    if not np.isfinite(model.at_rest.vertices).all():
        raise ValueError("some of its vertices are not finite numbers")
    return model
