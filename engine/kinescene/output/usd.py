"""Write a simulation as animated USD, for Blender or Houdini."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh
from kinescene.errors import KinesceneError, UsageError
from kinescene.output.files import distinct, replacing
from kinescene.plugin.effect import Effect
from kinescene.runtime.running_plugin import RunningPlugin
from kinescene.runtime.simulation import Simulation

USD_SUFFIXES = (".usd", ".usda", ".usdc")
_TYPES = {1: "FloatArray", 2: "Float2Array", 3: "Float3Array", 4: "Float4Array"}


@contextmanager
def usd_file(path: Path, frames_a_second: float) -> Iterator["UsdWriter"]:
    try:
        from pxr import Tf, Usd
    except ImportError:
        raise UsageError('USD needs usd-core: pip install "kinescene[usd]"') from None
    with replacing(path) as partial:
        partial.touch()  # A folder that cannot be written is better found now.
        yield (writer := UsdWriter(Usd.Stage.CreateInMemory(), frames_a_second))
        try:
            writer.stage.GetRootLayer().Export(str(partial))
        except Tf.ErrorException as error:
            raise KinesceneError(f"cannot write {path}: {str(error).strip()}") from None


def _identifier(name: str) -> str:
    """Older readers take only ASCII letters, digits and underscores, and no digit first."""
    bare = "".join(
        letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter)
    )
    return re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", bare)


class UsdWriter:
    """Each effect is a group under /Scene, with a `surface` or `points`, and any `copy` of a mesh."""

    def __init__(self, stage: Any, frames_a_second: float) -> None:
        from pxr import Gf, Sdf, UsdGeom

        self.stage, self.geometry, self.sdf, self.gf = stage, UsdGeom, Sdf, Gf
        self.frame = 0
        UsdGeom.SetStageUpAxis(stage, UsdGeom.Tokens.y)
        UsdGeom.SetStageMetersPerUnit(stage, 1.0)
        stage.SetTimeCodesPerSecond(frames_a_second)
        stage.SetFramesPerSecond(frames_a_second)
        stage.SetStartTimeCode(0)
        stage.SetDefaultPrim(UsdGeom.Xform.Define(stage, "/Scene").GetPrim())

    def add_frame(self, simulation: Simulation) -> None:
        effects = simulation.running.effects
        names = distinct([_identifier(effect.key.name) for effect in effects], "_")
        for effect, name in zip(effects, names):
            is_on = effect.is_on(simulation.steps, simulation.scene.rate)
            self._show(self.geometry.Xform.Define(self.stage, f"/Scene/{name}"), is_on)
            if is_on:
                self._add_effect(simulation, effect, f"/Scene/{name}")
        self.stage.SetEndTimeCode(self.frame)
        self.frame += 1

    def _show(self, prim: Any, is_shown: bool) -> None:
        visibility, wanted = prim.GetVisibilityAttr(), "inherited" if is_shown else "invisible"
        if not self.frame or visibility.Get(self.frame) != wanted:
            visibility.Set(wanted, self.frame)

    def _add_effect(self, simulation: Simulation, effect: RunningPlugin[Effect], path: str) -> None:
        if surface := effect.call(effect.plugin.surface):
            self._set_points(
                self._mesh(f"{path}/surface", surface[0]),
                surface[1].read("position"),
                surface[1].read("velocity"),
            )
        elif f"{effect.key.name}.position" in effect.workspace.published:
            self._add_cloud(simulation, effect, f"{path}/points")
        copies = [
            (mesh, matrix)
            for mesh, matrices in effect.call(lambda: list(effect.plugin.copies())) or ()
            for matrix in matrices
        ]
        for number, (mesh, matrix) in enumerate(copies):
            prim, is_there = self._mesh(f"{path}/copy_{number}", mesh), bool(matrix[:, :3].any())
            self._show(prim, is_there)
            if is_there:
                operation = (prim.GetOrderedXformOps() or [prim.AddTransformOp()])[0]
                operation.Set(self.gf.Matrix4d(np.vstack([matrix, (0, 0, 0, 1)]).T.tolist()), self.frame)

    def _mesh(self, path: str, mesh: Mesh) -> Any:
        if prim := self.geometry.Mesh.Get(self.stage, path):
            return prim
        prim = self.geometry.Mesh.Define(self.stage, path)
        prim.CreateSubdivisionSchemeAttr("none")
        prim.CreateDoubleSidedAttr(True)
        prim.CreatePointsAttr(np.asarray(mesh.vertices, np.float32))
        prim.CreateFaceVertexCountsAttr([3] * len(mesh.faces))
        prim.CreateFaceVertexIndicesAttr(np.asarray(mesh.faces, np.int32).ravel())
        if mesh.uv is not None:
            self._primvar(prim, "st", "TexCoord2fArray").Set(np.asarray(mesh.uv, np.float32))
        return prim

    def _primvar(self, prim: Any, name: str, kind: str) -> Any:
        return self.geometry.PrimvarsAPI(prim).CreatePrimvar(
            name, getattr(self.sdf.ValueTypeNames, kind), "vertex"
        )

    def _set_points(self, prim: Any, positions: Array, velocities: Array | None) -> None:
        prim.GetPointsAttr().Set(np.ascontiguousarray(positions, np.float32), self.frame)
        if velocities is not None:
            prim.GetVelocitiesAttr().Set(np.ascontiguousarray(velocities, np.float32), self.frame)
        if len(positions):
            prim.GetExtentAttr().Set(
                np.array([positions.min(axis=0), positions.max(axis=0)], np.float32), self.frame
            )

    def _add_cloud(self, simulation: Simulation, effect: RunningPlugin[Effect], path: str) -> None:
        published, prefix = effect.workspace.published, f"{effect.key.name}."
        points = published[f"{prefix}position"][0]
        columns = {
            name.removeprefix(prefix): simulation.read(name)
            for name in published
            if published[name][0] is points
        }
        cloud = self.geometry.Points.Define(self.stage, path)
        self._set_points(cloud, columns.pop("position"), columns.pop("velocity", None))
        cloud.GetIdsAttr().Set(np.flatnonzero(points.alive()).tolist(), self.frame)
        cloud.GetWidthsAttr().Set([effect.call(effect.plugin.point_width) or 0.0])
        cloud.SetWidthsInterpolation("constant")
        for name, values in columns.items():
            kind = _TYPES[values.shape[1] if values.ndim > 1 else 1]
            self._primvar(cloud, name, kind).Set(np.ascontiguousarray(values, np.float32), self.frame)
