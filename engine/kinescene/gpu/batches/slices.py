"""The sets of a batch. Each member's set is a slice of a larger one, which a single pass can run or draw."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

import numpy as np

from kinescene.data.binding import Uniforms
from kinescene.data.layout import Layout
from kinescene.data.table import Table
from kinescene.data.tick import Tick
from kinescene.gpu.driver.memory import Memory
from kinescene.gpu.glsl.set_code import Addressing
from kinescene.gpu.sets.storage import GpuPoints, SameSet

# Whatever is not among an addressing's uniforms is a variable, which a batch's shader loads from its table.
_WHOLE = Addressing(uniforms=())
_EACH = Addressing("i + {0}First", "{0}Total", uniforms=(("Total", "int"),))
_ONE = Addressing(
    _EACH.row, _EACH.total, uniforms=(*_EACH.uniforms, ("First", "int"), ("RandomSeed", "uint"))
)
_RUN, _PLACE = "texelFetch({0}Runs, i / {0}RunLength)", " + i % {0}RunLength"
_GATHERED = Addressing(
    f"{_RUN}.x{_PLACE}",
    "{0}Total",
    f"uint({_RUN}.z)",
    f"{_RUN}.y{_PLACE}",
    (*_EACH.uniforms, ("RunLength", "int"), ("Runs", "isamplerBuffer")),
)


class _Part(GpuPoints):
    """Some rows of another set's storage, which shaders read as a set of their own."""

    def __init__(self, whole: GpuPoints, count: int, addressing: Addressing) -> None:
        vars(self).update(vars(whole))
        self.count, self.addressing, self.signature = count, addressing, f"{whole.signature} {addressing}"
        self._uniforms = {}
        self.as_self, self.as_counter = SameSet(self, "self"), SameSet(self, "kernel_counter")


class WholeSet(GpuPoints):
    """The like sets of all the members, one after another. Shaders read that of the member in hand as `each`."""

    def __init__(
        self, memory: Memory, members: int, count: int, layout: Layout, *, in_textures: bool
    ) -> None:
        super().__init__(memory, members * count, layout, 0, in_textures=in_textures)
        self.each = _Part(self, count, _EACH)
        self.addressing, self.signature = _WHOLE, f"{self.signature} whole"
        self.given_out: set[int] = set()


class Batch:
    """What some effects of one kind share. Its members are fixed: one that an edit replaces leaves a gap."""

    def __init__(self, memory: Memory, members: int) -> None:
        self.members, self._memory = members, memory
        self.kernels: dict[Hashable, Any] = {}
        self._wholes: dict[Hashable, list[WholeSet]] = {}

    def slice(
        self,
        member: int,
        count: int,
        layout: Layout,
        seed: int,
        *,
        in_textures: bool,
        held: Collection[object],
    ) -> "Slice":
        """A set full of zeros. `held` are the sets that the member already has."""
        wholes = self._wholes.setdefault((count, layout.signature, in_textures), [])
        in_use = {each.whole for each in held if isinstance(each, Slice)}
        if not (whole := next((each for each in wholes if each not in in_use), None)):
            wholes.append(
                whole := WholeSet(self._memory, self.members, count, layout, in_textures=in_textures)
            )
        points = Slice(self, whole, member, seed)
        if member in whole.given_out:
            points.write(**dict.fromkeys(layout.channels, 0))
        whole.given_out.add(member)
        return points


class Slice(_Part):
    """One member's set."""

    def __init__(self, batch: Batch, whole: WholeSet, member: int, seed: int) -> None:
        super().__init__(whole, whole.each.count, _ONE)
        self.batch, self.whole, self.member, self.seed = batch, whole, member, seed
        self.first, self.is_slice = member * self.count, True

    @property
    def nbytes(self) -> int:
        return self.whole.nbytes // self.batch.members

    @property
    def storage(self) -> GpuPoints:
        return self.whole

    def snapshot(self) -> Callable[[], None]:
        return self.whole.snapshot()


class Gathered(_Part):
    """Runs of one length from several slices, end to end, for one drawing. Each point keeps its own random numbers."""

    steady = False

    def __init__(self, whole: WholeSet, length: int) -> None:
        super().__init__(whole, 0, _GATHERED)
        self._length, self._table = length, Table(1)
        self._runs: list[tuple[int, int, int, int]] = []
        self._tabled = self._runs.copy()

    def clear(self) -> None:
        self._runs, self.count = [], 0

    def add(self, points: Slice, start: int) -> None:
        self._runs.append((points.first + start, start, points.seed, 0))
        self.count += self._length

    def uniforms(self, name: str, tick: Tick) -> Uniforms:
        if self._runs != self._tabled:
            self._tabled, self._uniforms = self._runs.copy(), {}
            self._table = self._table.holding(np.array(self._runs, np.uint32).tobytes())
        if name not in self._uniforms:
            super().uniforms(name, tick).update(
                {f"{name}Runs": self._table, f"{name}RunLength": self._length}
            )
        return self._uniforms[name]
