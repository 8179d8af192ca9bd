"""Wrap a kernel's `update` as a whole shader, for one layout of channels. No GL."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from kinescene.data.channel import Channel
from kinescene.data.storage import StoredPoints
from kinescene.gpu.glsl.set_code import decoded, probe_code


class Target(NamedTuple):
    """The set that a kernel updates."""

    points: StoredPoints
    written: Sequence[Channel]
    slots: Sequence[int]  # Those that are stored, which hold at least the `written` channels.
    in_place: bool
    is_one_buffer: bool  # Whether its slots lie one after another in a single buffer.

    def address(self, slot: int) -> tuple[int, str]:
        """Which of the kernel's outputs holds a slot, and GLSL for the row of point `index` in that."""
        return (
            (0, f"index + {slot} * self_count") if self.is_one_buffer else (self.slots.index(slot), "index")
        )


def stored_values(target: Target, *, is_whole: bool) -> Iterator[tuple[int, str, str]]:
    """Each slot that is stored, the swizzle of its parts that are, and their value from the Points `p` and `before`."""
    layout = target.points.layout
    for slot in target.slots:
        stored = [c for c in layout.channels.values() if c.slot == slot]
        stored = [c for c in stored if c in target.written or not target.in_place]
        parts = [f"{'p' if c in target.written else 'before'}.{c.name}" for c in stored]
        if layout.has_integers:
            parts = [part if c.is_integer else f"floatBitsToInt({part})" for c, part in zip(stored, parts)]
        swizzle = "".join(c.swizzle for c in stored)
        if is_whole:
            parts, swizzle = parts + ["0" if layout.has_integers else "0.0"] * (4 - len(swizzle)), "xyzw"
        if parts:
            kind = f"{'i' * layout.has_integers}vec{len(swizzle)}"
            yield slot, swizzle, parts[0] if len(parts) == 1 else f"{kind}({', '.join(parts)})"


def kernel_stages(
    code: str, target: Target, way: str, read: Callable[[str], str], counter: str | None
) -> dict[str, str]:
    """`way` is the stage that does the work: compute, vertex or fragment. `read` gives a bundled file.

    `counter` is the channel of the set `kernel_counter` that says how many points to run, if any does.
    """
    points = target.points
    channels, as_integers = list(points.layout.channels.values()), points.layout.has_integers
    fetched = target.slots if target.in_place else ()
    loads = [
        decoded(c, f"kernel_old{c.slot}", from_integers=as_integers)
        if c.slot in fetched
        else f"self_{c.name}(index)"
        for c in channels
    ]
    fields = [f"{c.type} {c.name};" for c in channels]
    if points.geometry:
        fields += ["ivec3 cell;", "vec3 position;"]
        loads += ["self_cell(index)", "self_position(index)"]
    outputs = range(1 if target.is_one_buffer else len(target.slots))
    macros = {
        f"KERNEL_{way.upper()}": "",
        "POINT_FIELDS": " ".join(fields),
        "POINT_INPUTS": " ".join(f"KERNEL_INPUT({k}, kernel_in{k});" for k in outputs if fetched),
        "POINT_FETCH": " ".join(
            "KERNEL_SLOT kernel_old{} = imageLoad(kernel_in{}, {});".format(slot, *target.address(slot))
            for slot in fetched
        ),
        "POINT_LOAD": ", ".join(loads),
        "POINT_PROBE": probe_code(points.layout, points.geometry, "p.{}", "selfRandomSeed", "p.index"),
        "POINT_OUTPUTS": " ".join(f"KERNEL_OUTPUT({k}, kernel_out{k}, KernelOut{k});" for k in outputs),
        # An output of the stages other than compute is written whole.
        "POINT_STORE": " ".join(
            "KERNEL_TARGET(kernel_out{}, {}).{} = {};".format(*target.address(slot), swizzle, value)
            for slot, swizzle, value in stored_values(target, is_whole=way != "compute")
        ),
        **{f"POINT_HAS_{channel}": "" for channel in points.channels},
    }
    if points.layout.sizes.get("position") == points.layout.sizes.get("velocity") == 3:
        macros["POINT_MOVES"] = ""
    if as_integers:
        macros["KERNEL_STORES_INTEGERS"] = ""
    if counter:
        macros["KERNEL_COUNTER"] = f"kernel_counter_{counter}(0)"
    definitions = "".join(f"#define {name} {value}\n" for name, value in macros.items())
    definitions += "uniform Points kernel_counter;\n" * bool(counter)
    stages = {way: definitions + read("engine/kernel_head.glsl") + code + read("engine/kernel_main.glsl")}
    if way == "fragment" and counter:
        count = f"#define KERNEL_COUNTER {macros['KERNEL_COUNTER']}\n"
        stages["vertex"] = count + read("engine/cover_counted.vert")
    elif way == "fragment":
        stages["vertex"] = read("engine/cover.vert")
    return stages
