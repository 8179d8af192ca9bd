"""Compose the GLSL of a world's forces and colliders into one piece for a kernel.

A few are written out, each with its own uniforms, which is fastest. More would take too long to compile or
pass GL's limits, so they go into a table.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, ClassVar

from kinescene.data.binding import Binding
from kinescene.data.tick import Tick
from kinescene.gpu.declarations import declared_uniforms
from kinescene.world.collider_tree import ColliderTree
from kinescene.world.snippet_code import SnippetCode
from kinescene.world.snippet_table import SnippetTable
from kinescene.world.world import FEW_COLLIDERS, World

# What a list that is written out may take of the 16 samplers and 256 uniform vectors that GL promises.
_MOST_SAMPLERS, _MOST_VECTORS = 3, 64
_CONTACT_PARTS = ("signed_distance", "collider_moves", "collider_motion", "collider_surface")


class _ListCode:
    """The code and the uniforms of one list of snippets. Effects that have the same list share it."""

    name: ClassVar[str]
    most_written_out: ClassVar[int]

    def __init__(self, snippets: Sequence[SnippetCode]) -> None:
        self.snippets = snippets
        self.code = ""
        self.uniforms: dict[str, Any] = {}
        self.changing = list(range(len(snippets)))
        self._tick: Tick | None = None
        self._signatures: list[Hashable] = [None] * len(snippets)
        self._table: SnippetTable | None = None

    def refresh(self, tick: Tick) -> None:
        if tick is self._tick or (self._tick and not self.changing):
            return
        changed = [self.snippets[index] for index in self.changing]
        for snippet in changed:
            snippet.refresh(tick)
        if self._tick is None or not self._still_fits(changed):
            self._arrange()
        elif self._table:
            self._table.write(changed)
        else:
            for index in self.changing:
                self.uniforms.update(self.snippets[index].uniforms(self._prefix(index)))
        self.changing = [index for index in self.changing if not self.snippets[index].is_steady]
        self._tick = tick

    def _still_fits(self, changed: list[SnippetCode]) -> bool:
        if self._table:
            return all(map(self._table.fits, changed))
        return all(self.snippets[index].signature == self._signatures[index] for index in self.changing)

    def _arrange(self) -> None:
        self._signatures = [snippet.signature for snippet in self.snippets]
        self._table = None if self._is_small() else SnippetTable(self.name, self.snippets, self._head_rows())
        if self._table:
            self.uniforms = self._table.uniforms
        else:
            self.uniforms = {}
            for index, snippet in enumerate(self.snippets):
                self.uniforms.update(snippet.uniforms(self._prefix(index)))
        self.code = self._declare()

    def _is_small(self) -> bool:
        if len(self.snippets) > self.most_written_out:
            return False
        declared = declared_uniforms(self._written_out())
        samplers = sum(uniform.vectors for uniform in declared if uniform.is_sampler)
        return samplers <= _MOST_SAMPLERS and sum(uniform.vectors for uniform in declared) <= _MOST_VECTORS

    def _prefix(self, index: int) -> str:
        return f"{self.name}{index}_"

    def _written_out(self) -> str:
        return "\n".join(snippet.declare(self._prefix(index)) for index, snippet in enumerate(self.snippets))

    def _head_rows(self) -> int:
        return 0

    def _declare(self) -> str:
        raise NotImplementedError


class ForcesCode(_ListCode):
    name, most_written_out = "force", 8

    def _declare(self) -> str:
        if self._table is None:
            terms = "".join(
                f" + {self._prefix(index)}acceleration(point)" for index in range(len(self.snippets))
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
    """A table begins with the tree, and then has a row for each collider: its kind, its row, and if it is swept."""

    name, most_written_out = "collider", FEW_COLLIDERS

    def __init__(self, snippets: Sequence[SnippetCode], world: World) -> None:
        super().__init__(snippets)
        self._colliders, self._is_2d = world.colliders, world._is_2d
        self._copied: tuple[SnippetTable | None, int] = (None, 0)

    @cached_property
    def _tree(self) -> ColliderTree:
        return ColliderTree(self._colliders, self._is_2d)

    def _head_rows(self) -> int:
        return 4 * self._tree.leaves + len(self.snippets)

    def refresh(self, tick: Tick) -> None:
        super().refresh(tick)
        if self._table is None:
            return
        tree, table = self._tree, self._table.table
        tree.refit(tick)
        if self._copied[0] is not self._table:
            table.words[4 * tree.leaves : self._head_rows(), :3] = [
                (*self._table.places[snippet], not collider.is_unbounded())
                for snippet, collider in zip(self.snippets, self._colliders)
            ]
        if self._copied != (self._table, tree.refits):
            self._copied = self._table, tree.refits
            for side, corners in enumerate((tree.low, tree.high)):
                nodes = slice(side, 4 * tree.leaves, 2)
                table.floats[nodes, :3], table.words[nodes, 3] = corners[:, :3], corners[:, 3].clip(-1, 2**30)
            table.changed(self._head_rows())

    def _declare(self) -> str:
        count = len(self.snippets)
        if self._table is None:
            code = self._written_out()
            cases = [(f"collider == {index}", "", self._prefix(index)) for index in range(count)]
            swept = [
                f"collider == {k}"
                for k, collider in enumerate(self._colliders)
                if not collider.is_unbounded()
            ]
            macros = {
                "SCENE_SWEPT": f"({' || '.join(swept) or 'false'})",
                "FOR_EACH_COLLIDER(call)": " ".join(f"call({index});" for index in range(count)),
            }
        else:
            code = self._table.declare()
            cases = [
                (f"entry.x == {number}", kind.load("entry.y"), kind.prefix)
                for number, kind in enumerate(self._table.kinds)
            ]
            macros = {"SCENE_LEAVES": str(self._tree.leaves)}
        macros["COLLIDER_COUNT"] = str(count)
        macros["SCENE_CONTACTS"] = " ".join(
            f"if ({test}) {{ {load} SCENE_CONTACT({', '.join(prefix + part for part in _CONTACT_PARTS)}) }}"
            for test, load, prefix in cases
        )
        return "\n".join([code, *(f"#define {name} {value}" for name, value in macros.items())])


class WorldCode(Binding):
    """Stands in for `uniform Scene scene;` in lib/scene.glsl."""

    def __init__(self, world: World, forces: ForcesCode, colliders: CollidersCode) -> None:
        self._world, self._forces, self._colliders = world, forces, colliders
        self._tick: Tick | None = None
        self._values: dict[str, Any] = {}
        self._is_steady = False

    def at(self, tick: Tick) -> "WorldCode":
        if not self._is_steady and tick is not self._tick:
            forces, colliders = self._forces, self._colliders
            forces.refresh(tick)
            colliders.refresh(tick)
            self._tick, self.signature = tick, (forces.code, colliders.code)
            self._values = {
                "scene_damping": self._world._damping(tick),
                "scene_kick": float(self._world.kick_time(tick.dt, tick)),
                **forces.uniforms,
                **colliders.uniforms,
            }
            self._is_steady = not forces.changing and not colliders.changing
        return self

    def declare(self, name: str) -> str:
        return f"{self._forces.code}\n{self._colliders.code}"

    def uniforms(self, name: str, tick: Tick) -> dict[str, Any]:
        return self._values
