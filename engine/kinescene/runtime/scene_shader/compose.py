"""Compose the GLSL of a world's forces and colliders into one piece for a kernel.

A few are written out, each with its own uniforms, which is fastest. More would take too long to compile or
pass GL's limits, so they go into a table.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import ClassVar

import numpy as np

from kinescene.data.binding import Binding, Uniforms
from kinescene.data.tick import Tick
from kinescene.gpu.glsl.declarations import declared_uniforms
from kinescene.gpu.glsl.record_code import host_table_code
from kinescene.params.params import placement_of
from kinescene.plugin.hit_boxes import HIT_BOX, HIT_BOX_ROWS
from kinescene.plugin.influences import FEW_COLLIDERS, Influences, is_hollow, kills
from kinescene.plugin.obstacle import OBSTACLE_PREFIX
from kinescene.plugin.shader_plugin import ShaderPlugin
from kinescene.runtime.scene_shader.plugin_shader import HOME, PluginShader
from kinescene.runtime.scene_shader.table import ShaderTable

# What a list that is written out may take of the 16 samplers and 256 uniform vectors that GL promises.
_MOST_SAMPLERS, _MOST_VECTORS = 3, 64
_HIT_BOX_KIND, _OBSTACLE_KIND = -2, -3
_SURFACE_PARTS = ("collider_moves", "collider_velocity", "collider_surface")
_OBSTACLE_CALLS = {
    "SCENE_CONTACTS": "SCENE_OBSTACLE_CONTACT({}_nearest)",
    "SCENE_CROSSINGS": "SCENE_OBSTACLE_CROSSING({}_crossing)",
    "SCENE_CARRIES": "SCENE_OBSTACLE_CARRY({}_nearest)",
}
_KILLS = "(scene_entry(k).w != 0)"
# A game adds hit boxes as it plays, so one program must serve for any number and kind of them.
_WITH_HIT_BOXES = {
    "SCENE_HIT_BOX_KIND": f"({_HIT_BOX_KIND})",
    "SCENE_LEAVES": "scene_leaves",
    "SCENE_COLLIDERS": "scene_collider_count",
    "SCENE_SOME_COLLIDERS": "3",
    "SCENE_KILLS(k)": _KILLS,
}
_Case = tuple[str, str, str, PluginShader]  # Its test, what loads its values, its prefix, and its shader.


class _ListCode:
    """The code and the uniforms of one list of shaders. Effects that have the same list share it."""

    name: ClassVar[str]
    most_written_out: ClassVar[int]

    def __init__(self, shaders: Sequence[PluginShader]) -> None:
        self.shaders = shaders
        self.code = ""
        self.uniforms: Uniforms = {}
        self.changing = list(range(len(shaders)))
        self._tick: Tick | None = None
        self._signatures: list[Hashable] = [None] * len(shaders)
        self._table: ShaderTable | None = None

    def refresh(self, tick: Tick) -> None:
        if tick is self._tick or (self._tick and not self.changing):
            return
        changed = [self.shaders[index] for index in self.changing]
        for shader in changed:
            shader.refresh(tick)
        if self._tick is None or not self._still_fits(changed):
            self._arrange()
        elif self._table:
            self._table.write(changed)
        else:
            for index in self.changing:
                self.uniforms.update(self.shaders[index].uniforms(self._prefix(index)))
        self.changing = [index for index in self.changing if not self.shaders[index].is_steady]
        self._tick = tick

    def _still_fits(self, changed: list[PluginShader]) -> bool:
        if self._table:
            return all(map(self._table.fits, changed))
        return all(self.shaders[index].signature == self._signatures[index] for index in self.changing)

    def _arrange(self) -> None:
        self._signatures = [shader.signature for shader in self.shaders]
        self._table = None if self._is_small() else ShaderTable(self.name, self.shaders, self._head_rows())
        if self._table:
            self.uniforms = self._table.uniforms
        else:
            self.uniforms = {}
            for index, shader in enumerate(self.shaders):
                self.uniforms.update(shader.uniforms(self._prefix(index)))
        self.code = self._declare()

    def _is_small(self) -> bool:
        if len(self.shaders) > self.most_written_out:
            return False
        declared = declared_uniforms(self._written_out())
        samplers = sum(uniform.vectors for uniform in declared if uniform.is_sampler)
        return samplers <= _MOST_SAMPLERS and sum(uniform.vectors for uniform in declared) <= _MOST_VECTORS

    def _prefix(self, index: int) -> str:
        return f"{self.name}{index}_"

    def _written_out(self) -> str:
        return "\n".join(shader.declare(self._prefix(index)) for index, shader in enumerate(self.shaders))

    def _head_rows(self) -> int:
        return 0

    def _declare(self) -> str:
        raise NotImplementedError


class ForcesCode(_ListCode):
    name, most_written_out = "force", 8

    def _declare(self) -> str:
        if self._table is None:
            terms = "".join(
                f" + {self._prefix(index)}acceleration(point)" for index in range(len(self.shaders))
            )
            return f"{self._written_out()}\nvec3 scene_forces(Probe point) {{ return vec3(0.0){terms}; }}"
        loops = "".join(
            f"for (int k = 0; k < {len(kind.members)}; k++) {{ "
            f"{kind.load(f'{kind.first_row} + k * {kind.rows_each}')} total += {kind.prefix}acceleration(point); }}\n"
            for kind in self._table.kinds
        )
        return (
            f"{self._table.declare()}\n"
            f"vec3 scene_forces(Probe point) {{ vec3 total = vec3(0.0);\n{loops}return total; }}"
        )


class CollidersCode(_ListCode):
    """A table begins with the tree, and then has a row for each collider, and then the hit boxes' rows."""

    name, most_written_out = "collider", FEW_COLLIDERS

    def __init__(self, shaders: Sequence[PluginShader], influences: Influences) -> None:
        super().__init__(shaders)
        self._colliders, self._tree = influences.colliders, influences.tree
        self.hit_boxes = influences.hit_boxes
        self.obstacles = influences.obstacles  # They are the last of the colliders.
        self.count = len(self._colliders)
        self._copied: tuple[ShaderTable | None, int] = (None, 0)

    def _is_small(self) -> bool:
        return not self.hit_boxes and super()._is_small()

    def _head_rows(self) -> int:
        pieces = len(self._colliders) - len(self.shaders) - len(self.obstacles)
        return 4 * self._tree.boxes.leaves + len(self._colliders) + pieces * HIT_BOX_ROWS

    def refresh(self, tick: Tick) -> None:
        super().refresh(tick)
        if self._table is None:
            return
        tree, table = self._tree.refit(tick), self._table.table
        entries = slice(4 * tree.leaves, 4 * tree.leaves + len(self._colliders))
        if self._copied[0] is not self._table:
            self.uniforms.update(scene_leaves=tree.leaves, scene_collider_count=self.count)
            places = [self._table.places[shader] for shader in self.shaders]
            places += [(_HIT_BOX_KIND, row) for row in range(entries.stop, self._head_rows(), HIT_BOX_ROWS)]
            places += [(_OBSTACLE_KIND, 0)] * len(self.obstacles)
            table.words[entries] = [
                (*place, -1 if is_hollow(collider) else not collider.is_unbounded(), kills(collider.params))
                for place, collider in zip(places, self._colliders)
            ]
        if self._copied != (self._table, tree.refits):
            self._copied = self._table, tree.refits
            for side, (corners, outer) in enumerate(((tree.low, np.minimum), (tree.high, np.maximum))):
                nodes = slice(side, 4 * tree.leaves, 2)
                table.floats[nodes, :3], table.words[nodes, 3] = corners, tree.gathered(tree.order, outer)
            row = entries.stop
            for rows in (group.rows.reshape(-1, 4) for group in self.hit_boxes):
                table.floats[row : row + len(rows)], row = rows, row + len(rows)
            table.changed(self._head_rows())

    def _declare(self) -> str:
        count = self.count
        deadly = [f"k == {k}" for k, collider in enumerate(self._colliders) if kills(collider.params)]
        hollow = [f"k == {k}" for k, collider in enumerate(self._colliders) if is_hollow(collider)]
        if self._table is None:
            code = self._written_out()
            cases = [
                (f"collider == {k}", "", self._prefix(k), shader) for k, shader in enumerate(self.shaders)
            ]
            swept = [
                f"collider == {k}"
                for k, collider in enumerate(self._colliders)
                if not collider.is_unbounded()
            ]
            macros = {
                "SCENE_SWEPT": f"({' || '.join(swept) or 'false'})",
                "SCENE_KILLS(k)": f"({' || '.join(deadly) or 'false'})",
                "SCENE_HOLLOW(k)": f"({' || '.join(hollow) or 'false'})",
                "FOR_EACH_COLLIDER(call)": " ".join(f"call({index});" for index in range(count)),
            }
        else:
            code = self._table.declare()
            cases = [
                (f"entry.x == {number}", kind.load("entry.y"), kind.prefix, kind.members[0])
                for number, kind in enumerate(self._table.kinds)
            ]
            macros = {"SCENE_LEAVES": str(self._tree.boxes.leaves)}
            macros["SCENE_KILLS(k)"] = _KILLS if deadly else "false"
            macros["SCENE_HOLLOW(k)"] = "(scene_entry(k).z < 0)" if hollow else "false"
        macros |= {"SCENE_COLLIDERS": str(count), "SCENE_SOME_COLLIDERS": str(min(count, 3))}
        if self.hit_boxes:
            code += "\nuniform int scene_leaves, scene_collider_count;"
            code += host_table_code(HIT_BOX, "scene_hit_box", "scene_collider_table")
            macros |= _WITH_HIT_BOXES
        is_obstacle = [f"collider == SCENE_COLLIDERS - {k}" for k in range(len(self.obstacles), 0, -1)]
        macros["SCENE_CONTACTS"] = _switch(cases, _contact_code)
        if (thin := [case for case in cases if case[3].is_thin]) or self.obstacles:
            tests = [case[0] for case in thin] + is_obstacle
            macros["SCENE_THIN"] = f"({' || '.join(tests)})"
            macros["SCENE_SOLID_CONTACTS"] = _switch(
                [case for case in cases if case not in thin], _contact_code
            )
            macros["SCENE_CROSSINGS"] = _switch(thin, _crossing_code)
            macros["SCENE_CARRIES"] = _switch(thin, lambda prefix, _: f"p = {prefix}carried(p, when);")
        for k, obstacle in enumerate(self.obstacles):
            code += f"\n{obstacle.code(name := f'{OBSTACLE_PREFIX}{k}')}"
            for macro, call in _OBSTACLE_CALLS.items():
                macros[macro] += f" if ({is_obstacle[k]}) {{ {call.format(name)} }}"
        return "\n".join([code, *(f"#define {name} {value}" for name, value in macros.items())])


def _switch(cases: Sequence[_Case], code_of: Callable[[str, PluginShader], str]) -> str:
    return " ".join(
        f"if ({test}) {{ {load}{code_of(prefix, shader)} }}" for test, load, prefix, shader in cases
    )


def _contact_code(prefix: str, shader: PluginShader) -> str:
    """The statements in `scene_contact` for one collider, or one kind."""
    if shader.is_thin:
        return _surface_code(f"SCENE_THIN_CONTACT({prefix}signed_distance, {prefix}carried", prefix, shader)
    return _surface_code(f"SCENE_CONTACT({prefix}signed_distance", prefix, shader)


def _crossing_code(prefix: str, shader: PluginShader) -> str:
    return _surface_code(f"SCENE_CROSSING({prefix}crossing, {prefix}carried", prefix, shader)


def _surface_code(opening: str, prefix: str, shader: PluginShader) -> str:
    code = f"{opening}, {', '.join(prefix + part for part in _SURFACE_PARTS)})"
    return f"{code} SCENE_BELT({prefix}collider_belt_velocity())" if shader.belt else code


class WorldCode(Binding):
    """Stands in for `uniform Scene scene;` in lib/scene.glsl."""

    def __init__(
        self,
        influences: Influences,
        forces: ForcesCode,
        colliders: CollidersCode,
        with_count: bool,
        home: int,
    ) -> None:
        """`with_count` defines COLLIDER_COUNT, for a plugin that needs their number as a constant."""
        self._influences, self._forces, self._colliders = influences, forces, colliders
        self._home = home  # While its effect steps, that frame is there.
        self.key = forces, colliders  # Effects with equal ones are given the same values.
        self._count = f"\n#define COLLIDER_COUNT {colliders.count}" * with_count
        self._tick: Tick | None = None
        self._values: Uniforms = {}
        self._followed_dampers: tuple[tuple[int, float], ...] = ()
        self._steady_for: float | None = None  # The step length for which its values hold for good.
        follows = any(shader.frame for shader in (*forces.shaders, *colliders.shaders))
        self._frames = influences.frames if follows else None

    def at(self, tick: Tick) -> "WorldCode":
        if self._steady_for != tick.dt and (tick := tick.in_scene()) is not self._tick:
            forces, colliders = self._forces, self._colliders
            forces.refresh(tick)
            colliders.refresh(tick)
            self._tick, self.signature = (
                tick,
                (forces.code, colliders.code, self._count, self._frames and self._frames.signature),
            )
            dampers = self._influences.dampers(tick) if forces.shaders else []
            dampers = [(frame * (frame != self._home), rate) for frame, rate in dampers]
            self._followed_dampers = tuple(each for each in dampers if each[0])
            rate = math.fsum(rate for frame, rate in dampers if not frame)
            self._values = {
                "scene_damping": rate,
                "scene_kick": -math.expm1(-rate * tick.dt) / rate if rate > 0 else tick.dt,
                "scene_dampers": self._followed_dampers,
                **forces.uniforms,
                **colliders.uniforms,
            }
            self._steady_for = (
                None if forces.changing or colliders.changing or colliders.hit_boxes else tick.dt
            )
        return self

    def declare(self, name: str) -> str:
        frames = self._frames.declare("scene_frames") if self._frames else ""
        if self._followed_dampers:
            frames += f"\n#define SCENE_DAMPERS {len(self._followed_dampers)}\n"
        return f"{frames}{self._forces.code}\n{self._colliders.code}{self._count}"

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        values = self._values | self._frames.uniforms("scene_frames", tick) if self._frames else self._values
        for k, obstacle in enumerate(self._colliders.obstacles):
            values = values | obstacle.values(f"{OBSTACLE_PREFIX}{k}", tick)
        return values


class SceneShaders:
    """The shaders of a scene's forces and colliders. Effects that have the same list of either share its code."""

    def __init__(self, shaders: Mapping[ShaderPlugin, PluginShader]) -> None:
        self._shaders = shaders
        self._forces: dict[Hashable, ForcesCode] = {}
        self._shared: dict[object, list[tuple[dict[str, object], PluginShader]]] = {}
        self._colliders: dict[Hashable, CollidersCode] = {}

    def _for_every_copy(self, shader: PluginShader, home: int) -> PluginShader:
        """A steady force that follows its effect's own instance is the same in each instance of that file.

        They share one shader, which reads the frame of each member of a batch, and so they can step as one.
        """
        params = shader.plugin.params
        if not (home and shader.frame == home and shader.plugin.is_steady()):
            return shader
        alike = self._shared.setdefault((type(shader.plugin), placement_of(params).scale), [])
        keys = {name: value for name, value in params if name not in ("name", "follow")}
        if not (found := next((each for other, each in alike if other == keys), None)):
            alike.append((keys, found := PluginShader(shader.plugin, shader.files, HOME, None)))
        return found

    def code_for(self, influences: Influences, with_forces: bool, with_count: bool, home: int) -> WorldCode:
        """`home` is the frame of the instance that a batch's member lies in, or 0."""
        acting, colliders = influences.forces if with_forces else (), tuple(influences.colliders)
        forces = tuple(self._for_every_copy(self._shaders[force], home) for force in acting)
        if forces not in self._forces:
            self._forces[forces] = ForcesCode(forces)
        if colliders not in self._colliders:
            self._colliders[colliders] = CollidersCode(
                [self._shaders[each] for each in influences.own_colliders], influences
            )
        return WorldCode(influences, self._forces[forces], self._colliders[colliders], with_count, home)
