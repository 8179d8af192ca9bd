"""Wrap a kernel's `update` as a whole shader, for one layout of channels. No GL."""

from collections.abc import Callable, Sequence

from kinescene.data.channel import Channel
from kinescene.data.storage import StoredPoints
from kinescene.gpu.glsl.set_code import decoded, probe_code


def kernel_stages(
    code: str,
    points: StoredPoints,
    written: Sequence[Channel],
    slots: Sequence[int],
    way: str,
    in_place: bool,
    read: Callable[[str], str],
    counter: str | None,
) -> dict[str, str]:
    """`way` is the stage that does the work: compute, vertex or fragment. `read` gives a bundled file.

    `slots` are those that are stored, which hold at least the `written` channels.
    `counter` is the channel of the set `kernel_counter` that says how many points to run, if any does.
    """
    channels, as_integers = list(points.layout.channels.values()), points.layout.has_integers
    slot_type = "ivec4" if as_integers else "vec4"
    loads = [
        decoded(c, f"kernel_old{slots.index(c.slot)}", from_integers=as_integers)
        if in_place and c.slot in slots
        else f"self_{c.name}(index)"
        for c in channels
    ]
    fields = [f"{c.type} {c.name};" for c in channels]
    if points.geometry:
        fields += ["ivec3 cell;", "vec3 position;"]
        loads += ["self_cell(index)", "self_position(index)"]
    stores = []
    for output, slot in enumerate(slots):
        stored = [c for c in channels if c.slot == slot and (c in written or not in_place)]
        parts = [f"{'p' if c in written else 'before'}.{c.name}" for c in stored]
        if as_integers:
            parts = [part if c.is_integer else f"floatBitsToInt({part})" for c, part in zip(stored, parts)]
        swizzle = "".join(c.swizzle for c in stored)
        if way != "compute":  # An output of the other stages is written whole.
            parts, swizzle = parts + ["0" if as_integers else "0.0"] * (4 - len(swizzle)), "xyzw"
        value = parts[0] if len(parts) == 1 else f"{slot_type[:-1]}{len(swizzle)}({', '.join(parts)})"
        stores.append(f"KERNEL_TARGET(kernel_out{output}).{swizzle} = {value};")
    outputs, inputs = range(len(slots)), range(len(slots) * in_place)
    macros = {
        f"KERNEL_{way.upper()}": "",
        "POINT_FIELDS": " ".join(fields),
        "POINT_INPUTS": " ".join(f"KERNEL_INPUT({k}, kernel_in{k});" for k in inputs),
        "POINT_FETCH": " ".join(
            f"{slot_type} kernel_old{k} = imageLoad(kernel_in{k}, index);" for k in inputs
        ),
        "POINT_LOAD": ", ".join(loads),
        "POINT_PROBE": probe_code(points.layout, points.geometry, "p.{}", "selfRandomSeed", "p.index"),
        "POINT_OUTPUTS": " ".join(f"KERNEL_OUTPUT({k}, kernel_out{k}, KernelOut{k});" for k in outputs),
        "POINT_STORE": " ".join(stores),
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
