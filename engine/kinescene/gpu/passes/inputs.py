"""What one pass reads: its program, its own values for the uniforms, and its textures."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from operator import attrgetter, is_not
from typing import Any

from pyglet import gl

from kinescene.data.binding import Binding
from kinescene.data.table import Table
from kinescene.data.texture import Texture
from kinescene.data.tick import Tick
from kinescene.errors import KinesceneError
from kinescene.gpu.driver import hot
from kinescene.gpu.driver.objects import Handle
from kinescene.gpu.passes.commands import Commands
from kinescene.gpu.passes.pass_list import new_key
from kinescene.gpu.passes.program import Program
from kinescene.gpu.passes.tape import TapeWriter
from kinescene.gpu.passes.uniforms import Numbers
from kinescene.gpu.sets.copies import PACKED, Copies, SlotOf

_NO_TEXTURE = Handle(gl.GL_TEXTURE_2D, 0)
_IMMUTABLE = {float, int, bool, type(None)}
_LOOK_AGAIN = object()  # In place of a value that can change while it stays the same object.
_SWAPPED = attrgetter("swapped")
_MOST_ARRANGEMENTS = 64


class _Source:
    """The names that a pass takes from one mapping, and what it last found under each.

    The call's own values are one source, and the uniforms that each of its bindings gives are another.
    """

    __slots__ = (
        "indices",
        "is_settled",
        "keys",
        "mapping",
        "name",
        "names",
        "seen",
        "set_number",
        "signature",
        "targets",
    )

    def __init__(
        self, targets: "Mapping[str, Numbers | int | _Source]", name: str = "", value: Any = None
    ) -> None:
        """A target is a uniform, a sampler's unit, or the source of a binding. `value` is this source's binding."""
        self.names, self.targets, self.indices = list(targets), list(targets.values()), range(len(targets))
        self.seen: list[Any] = [_LOOK_AGAIN] * len(targets)
        self.name, self.signature, self.set_number = (
            name,
            getattr(value, "signature", None),
            getattr(value, "set_number", None),
        )
        self.mapping: object = None
        self.keys: list[str] = []
        self.is_settled = False  # Whether nothing in `mapping` can change.


class Inputs:
    """They are built for one program and the sets that it reads. After that, `fill` takes any other values."""

    def __init__(
        self,
        commands: Commands,
        label: str,
        program: Program,
        bindings: Sequence[str],
        given: Mapping[str, Any],
        tick: Tick,
    ) -> None:
        self._commands, self._label, self.program = commands, label, program
        self._memory = commands.memory
        self.data = [uniform.first for uniform in program.numbers]
        self._textures: list[Handle | SlotOf] = [_NO_TEXTURE] * len(program.samplers)
        self._binds: dict[
            tuple[int, ...], Callable[[], None]
        ] = {}  # By which copies of the sets are in front.
        self.key = self.reads = 0
        targets: dict[str, Numbers | int | _Source] = {uniform.name: uniform for uniform in program.numbers}
        targets |= {name: unit for unit, name in enumerate(program.samplers)}
        sources = {}
        for name in bindings:
            value = given.get(name)
            if not isinstance(value, Binding):
                if (
                    name not in targets
                ):  # It is inside an #if that is off, or is a struct of the shader's own.
                    sources[name] = _Source({}, name)
                continue
            parts = value.uniforms(name, tick)
            sources[name] = _Source({key: targets.pop(key) for key in parts if key in targets}, name, value)
            sources[name].keys = list(parts)
            for key, target in zip(sources[name].names, sources[name].targets):
                if isinstance(target, int) and isinstance(slot := parts[key], SlotOf):
                    self._textures[target] = slot
        self._own = _Source(targets | sources)
        slots = [each for each in self._textures if isinstance(each, SlotOf)]
        self.sets: list[Copies] = list(dict.fromkeys(each.copies for each in slots))
        self._packed = [each.copies for each in slots if each.slot == PACKED]
        self.sampled = set(slots)
        self._declare_reads()
        self.fill(given, tick)

    def fill(self, given: Mapping[str, Any], tick: Tick, source: _Source | None = None) -> bool:
        """Take the values that have changed. False if they need another program, or name other sets.

        Most are the very objects of the last call, so the search for the rest stays out of Python.
        """
        source = source or self._own
        wanted, seen, is_settled = list(map(given.get, source.names)), source.seen, True
        for k in compress(source.indices, map(is_not, wanted, seen)):
            value, target = wanted[k], source.targets[k]
            if type(target) is Numbers:
                try:
                    data = target.encode(value)
                except (TypeError, ValueError, OverflowError) as error:
                    message = f"{self._label}: uniform '{target.name}' cannot take {value!r}: {error}"
                    raise KinesceneError(message) from None
                if data != self.data[target.index]:
                    self.data[target.index], self.program.holder = data, None
                is_steady = type(value) in _IMMUTABLE or is_immutable(value)
            elif type(target) is _Source:
                if not self._fill_binding(target, value, tick):
                    return False
                is_steady = value is None or value.steady
            elif type(value) is SlotOf or type(self._textures[target]) is SlotOf:  # type: ignore[index]
                if value != self._textures[target]:  # type: ignore[index]
                    return False
                is_steady = True
            else:
                self._fill_sampler(target, value)  # type: ignore[arg-type]
                is_steady = value is None  # A picture is not held, so that it goes when its owner drops it.
            if is_steady:
                seen[k] = value
            else:
                seen[k], is_settled = _LOOK_AGAIN, False
        source.is_settled = is_settled
        return True

    def _fill_binding(self, source: _Source, value: Any, tick: Tick) -> bool:
        if not isinstance(value, Binding):
            return value is None and source.signature is None and not source.keys
        if value.signature != source.signature or value.set_number != source.set_number:
            return False
        parts = value.uniforms(source.name, tick)
        if parts is not source.mapping or not source.is_settled:
            source.mapping = None
            if list(parts) != source.keys or not self.fill(parts, tick, source):
                return False
            source.mapping = parts if source.is_settled else None
        return True

    def _fill_sampler(self, unit: int, value: Any) -> None:
        if value is None:
            handle = _NO_TEXTURE
        elif isinstance(value, Texture | Table):
            handle = self._commands.uploaded(value)
        elif (handle := getattr(value, "handle", None)) is None:  # type: ignore[assignment]
            raise KinesceneError(f"a sampler takes a Texture, not {type(value).__name__}")
        if handle != self._textures[unit]:
            self._textures[unit] = handle
            self._declare_reads()

    def _declare_reads(self) -> None:
        self._binds.clear()
        self.key, self.reads = new_key(), 0
        for each in self._textures:
            self.reads |= each.copies.mask if isinstance(each, SlotOf) else each.mask

    def write(self, tape: TapeWriter, stores: int = 0, also_reads: int = 0) -> None:
        """Have a tape make all this current, for a pass that stores to the resources in that mask."""
        for copies in self._packed:
            for copy in copies.packing():
                tape.settle()
                tape.python(copy)
        tape.access(self.reads | also_reads, stores)
        if tape.changes("program", program := self.program):
            tape.gl("glUseProgram", program.name)
        if tape.changes(program, self.key):
            tape.python(program.load, self.data)
            tape.forget((program, "repetition"))
        tape.bind(tape.binder.textures(*self._names_and_targets()))

    def bind(self) -> None:
        """Make all this current now, for a draw."""
        memory, program = self._memory, self.program
        if memory.pending:
            memory.flush()
        if pacer := self._commands.passes.pacer:
            pacer.pause_if_due()
        for copies in self._packed:
            for copy in copies.packing():
                copy()
        if self.reads:
            memory.access(self.reads, 0)
        hot.glUseProgram(program.name)
        if program.holder is not self.data:
            program.load(self.data)
        arrangement = tuple(map(_SWAPPED, self.sets)) if self.sets else ()
        if not (bind := self._binds.get(arrangement)):
            if len(self._binds) >= _MOST_ARRANGEMENTS:
                self._binds.clear()
            bind = self._binds[arrangement] = self._commands.binder.for_draw(*self._names_and_targets())
        bind()

    def _names_and_targets(self) -> tuple[list[int], list[int]]:
        handles = [
            each.copies.handle(each.slot) if isinstance(each, SlotOf) else each for each in self._textures
        ]
        return [each.name for each in handles], [each.target for each in handles]


def is_immutable(value: Any) -> bool:
    """A tuple that holds a list or an array may change under the same name."""
    if not isinstance(value, tuple):
        return type(value) in _IMMUTABLE
    try:
        hash(value)
    except TypeError:
        return False
    return True
