"""Add a simulation's frames to a USD stage."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Usd, UsdGeom

from kinescene.data.arrays import Array
from kinescene.data.mesh import Mesh
from kinescene.data.points import Points
from kinescene.errors import quoted
from kinescene.gpu.context import NoOpenGL, current_device
from kinescene.output.files import distinct
from kinescene.output.usd import setting
from kinescene.output.usd.clouds import Clouds
from kinescene.output.usd.materials import Materials, Pictures
from kinescene.output.usd.meshes import AS_IT_IS, Meshes
from kinescene.output.usd.samples import Samples, identifier
from kinescene.plugin.effect import Effect
from kinescene.render.baking import Dots, Surface
from kinescene.render.frame import Drawing, Frame
from kinescene.render.lights.light import lights_of
from kinescene.render.placements import Placements
from kinescene.render.renderer import Renderer
from kinescene.runtime.running.running_plugin import RunningPlugin
from kinescene.runtime.simulation import Simulation
from kinescene.runtime.viewer import Viewer

_VIEW = (1920, 1080)
_MOST_UNSAVED = 2**24  # Bytes.


class UsdWriter:
    """Each effect is a group under /Scene. The camera, lights, ground and colliders are under /Setting.

    An effect's `surface`, `copies` and channels are its own account of itself. What it draws gives those their looks,
    and any surface that they do not account for is written as it is drawn.
    """

    def __init__(
        self,
        layer: Any,
        out: Path,
        simulation: Simulation,
        frames_a_second: float,
        say: Callable[[str], None],
    ) -> None:
        self._simulation, self._viewer, self._say, self._said = (
            simulation,
            Viewer(simulation),
            say,
            set[str](),
        )
        self._stage = stage = Usd.Stage.Open(layer)
        UsdGeom.SetStageUpAxis(stage, UsdGeom.Tokens.y)
        UsdGeom.SetStageMetersPerUnit(stage, 1.0)
        stage.SetTimeCodesPerSecond(frames_a_second)
        stage.SetFramesPerSecond(frames_a_second)
        stage.SetStartTimeCode(0)
        stage.SetDefaultPrim(UsdGeom.Xform.Define(stage, "/Scene").GetPrim())
        for group in ("/Setting", "/Setting/colliders"):
            UsdGeom.Xform.Define(stage, group)
        self._samples, self._pictures = Samples(), Pictures(out)
        self._materials = Materials(stage, self._pictures)
        self._meshes = Meshes(stage, self._samples, self._materials)
        self._clouds = Clouds(stage, self._samples, self._materials, self._meshes)
        self._drawn: dict[str, dict[object, str]] = defaultdict(dict)  # Paths, by group and by what is drawn.
        self._sky_light: Array | None = None
        self._first_colors: list[tuple[float, ...]] = []
        self._dressed: set[str] = set()  # The surfaces that have been drawn, and so have their looks.
        self._renderer: Renderer | None = None
        try:
            self._renderer = Renderer(simulation.device or current_device(), (16, 16))
        except NoOpenGL:
            say(
                "with no OpenGL, only the effects' shapes are exported, and no materials, colliders, camera or lights"
            )

    def finish(self, as_text: Path | None) -> None:
        self._stage.GetRootLayer().Save()
        if as_text:
            self._stage.GetRootLayer().Export(str(as_text))

    def close(self) -> None:
        """Let go of the layer, as Windows will not move a file that is open."""
        vars(self).clear()

    def _warn(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._say(text)

    def add_frame(self) -> None:
        if self._renderer:
            with self._renderer.device.in_use():
                self._add_all(self._viewer.queued(self._renderer, _VIEW))
        else:
            self._add_all(None)
        self._stage.SetEndTimeCode(self._samples.frame)
        self._samples.frame += 1
        if self._samples.nbytes > _MOST_UNSAVED:
            self._samples.nbytes = 0
            self._stage.GetRootLayer().Save()

    def _add_all(self, frame: Frame | None) -> None:
        simulation, running = self._simulation, self._simulation.running
        drawings: dict[object, list[Drawing]] = defaultdict(list)
        for drawing in frame.drawings() if frame else ():
            drawings[drawing.on_error].append(drawing)
        for root, owners in (("/Scene", running.effects), ("/Setting/colliders", running.colliders)):
            for owner, name in zip(owners, distinct([identifier(each.key.name) for each in owners], "_")):
                group, own = f"{root}/{name}", drawings.pop(owner.fail, [])
                if root != "/Scene" and not (own or group in self._drawn):
                    continue
                prim = UsdGeom.Xform.Define(self._stage, group)
                prim.GetPrim().SetDisplayName(owner.key.name)
                is_on = (
                    owner.is_on(simulation.steps, simulation.scene.rate) if root == "/Scene" else bool(own)
                )
                self._samples.place(prim, AS_IT_IS, is_on)
                if is_on:
                    self._add_owner(group, owner, own)
        if frame:
            self._add_setting(frame, [each.subject for rest in drawings.values() for each in rest])

    def _add_setting(self, frame: Frame, rest: list[Any]) -> None:
        scene = self._simulation.scene
        if ground := [each for each in rest if isinstance(each, Surface)]:
            self._meshes.rebuild("/Setting/ground", ground)
        if self._sky_light is None:
            self._sky_light = setting.add_sky(self._stage, scene, frame, self._pictures)
        if scene.backdrop and not scene.backdrop.panorama:
            self._warn("the backdrop is left out, as it is not a panorama")
        elif scene.backdrop and not scene.backdrop.visible:
            self._warn("the panorama will show, as USD has no other way to light with it")
        lights = lights_of(scene, frame.tick, frame.pose_of, frame.lights)
        self._first_colors = self._first_colors or [light.color for light in lights]
        if self._first_colors != [light.color for light in lights]:
            self._warn("a light changes its colour or intensity, and Blender keeps those of the first frame")
        setting.add_camera(self._stage, self._samples, frame.camera)
        setting.add_lights(self._stage, self._samples, lights, self._sky_light)

    def _add_owner(self, group: str, owner: RunningPlugin[Any], drawings: list[Drawing]) -> None:
        subjects = [drawing.subject for drawing in drawings]
        surfaces = [
            each for each in subjects if isinstance(each, Surface) and each.piece.primitive == "triangles"
        ]
        dots = [each for each in subjects if isinstance(each, Dots)]
        if len(surfaces) + len(dots) < len(subjects):
            self._warn(f"the lines, pictures or smoke of {quoted(owner.key.name)} are left out")
        if isinstance(owner.plugin, Effect):
            if found := owner.call(owner.plugin.surface):
                self._add_surface(f"{group}/surface", *found, surfaces)
            elif f"{owner.key.name}.position" in owner.workspace.published:
                self._add_cloud(group, owner, dots)
            self._add_copies(group, owner, surfaces)
        self._add_drawn(group, owner, surfaces)

    def _add_surface(self, path: str, mesh: Mesh, points: Points, surfaces: list[Surface]) -> None:
        pieces = _take(
            surfaces, [each for each in surfaces if each.copy_count == 1 and _has_the_faces_of(each, mesh)]
        )
        drawn = pieces[0].vertices() if pieces else None
        if not (prim := self._meshes.find(path)) or (pieces and path not in self._dressed):
            self._dressed.update([path] * bool(pieces))
            with_paint = len(pieces) == 1 and pieces[0].is_painted
            own = pieces[0].mesh if pieces else None
            prim = self._meshes.define(
                path, own or mesh, pieces, drawn and drawn.colors[0], with_paint=with_paint
            )
            if surfaces and not pieces:  # It is drawn from other vertices, and those are what shows.
                prim.CreatePurposeAttr("guide")
        normals = (
            drawn.normals[0] if drawn else points.read("normal") if "normal" in points.channels else None
        )
        self._meshes.move(
            prim,
            mesh.faces,
            points.read("position"),
            points.read("velocity"),
            normals,
            is_shown=bool(pieces or surfaces or not self._renderer),
        )

    def _add_copies(self, group: str, effect: RunningPlugin[Effect], surfaces: list[Surface]) -> None:
        number = 0
        for mesh, matrices in effect.call(lambda: list(effect.plugin.copies())) or ():
            pieces = _take(
                surfaces,
                [each for each in surfaces if each.mesh is mesh and each.copy_count == len(matrices)],
            )
            colors = None
            for k, matrix in enumerate(matrices):
                if not (prim := self._meshes.find(path := f"{group}/copy_{number + k}")):
                    colors = pieces[0].vertices().colors if pieces and colors is None else colors
                    prim = self._meshes.define(path, mesh, pieces, None if colors is None else colors[k])
                self._samples.place(prim, matrix, bool(matrix[:, :3].any()))
            number += len(matrices)

    def _add_drawn(self, group: str, owner: RunningPlugin[Any], surfaces: list[Surface]) -> None:
        """The rest of its surfaces. Those that are placed by a matrix keep their shape."""
        paths, shaped, seen = self._drawn[group], defaultdict(list), set[str]()
        rigid: dict[Placements, list[Surface]] = defaultdict(list)
        for each in surfaces:
            if isinstance(each.copies, Placements):
                rigid[each.copies].append(each)
            else:
                shaped[each.shader, each.piece.finish, each.look["material_texture"]].append(each)
        for key, drawings in shaped.items():
            seen.add(path := paths.setdefault(key, f"{group}/drawn_{len(paths)}"))
            self._meshes.rebuild(path, drawings)
        pose = (
            self._simulation.running.frames.pose_of(owner.plugin.params)
            if owner.key.kind == "collider"
            else None
        )
        for number, (batch, row) in enumerate((each, row) for each in rigid for row in each.rows):
            seen.add(path := paths.setdefault((number, batch.mesh), f"{group}/placed_{len(paths)}"))
            matrix = np.column_stack([row.transform, row.position])
            if pose:
                matrix = np.column_stack(
                    [pose.framed_vector(row.transform.T).T, pose.framed_point(row.position)]
                )
            if not (prim := self._meshes.find(path)):
                own = (
                    np.ones((len(batch.mesh.vertices), 4)) if batch.mesh.colors is None else batch.mesh.colors
                )
                prim = self._meshes.define(path, batch.mesh, rigid[batch], own * row.color)
                with self._samples.at_the_start():
                    self._samples.place(prim, matrix, is_shown=False)
            self._samples.place(prim, matrix, pose is None or pose.is_present)
        for path in set(paths.values()) - seen:
            if "/placed_" in path:
                self._samples.place(self._meshes.find(path), AS_IT_IS, is_shown=False)
            else:
                self._meshes.empty(path)

    def _add_cloud(self, group: str, effect: RunningPlugin[Effect], dots: list[Dots]) -> None:
        published, prefix = effect.workspace.published, f"{effect.key.name}."
        points = published[f"{prefix}position"][0]
        columns = {
            name.removeprefix(prefix): self._simulation.readout.read(name)
            for name in published
            if published[name][0] is points
        }
        width, own = (
            effect.call(effect.plugin.point_width) or 0.0,
            [each for each in dots if each.points is points],
        )
        self._clouds.add(
            group, np.flatnonzero(points.alive()), columns, width, own if self._renderer else None
        )


def _has_the_faces_of(surface: Surface, mesh: Mesh) -> bool:
    own = surface.mesh
    return (
        own is not None and len(own.vertices) == len(mesh.vertices) and np.array_equal(own.faces, mesh.faces)
    )


def _take(surfaces: list[Surface], fitting: list[Surface]) -> list[Surface]:
    """Remove the pieces of the first mesh that fits."""
    first = next(iter(fitting), None)
    pieces = [each for each in surfaces if first and each.call is first.call]
    surfaces[:] = [each for each in surfaces if not (first and each.call is first.call)]
    return pieces
