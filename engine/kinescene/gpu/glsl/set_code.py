"""The GLSL through which shaders read a point set or a cell grid. No GL.

The engine's own names have no underscore, so no channel's accessor can clash with them.
"""

from collections.abc import Callable
from typing import NamedTuple

from kinescene.data.channel import Channel
from kinescene.data.lattice import Lattice
from kinescene.data.layout import Layout
from kinescene.data.storage import SEED_STREAM
from kinescene.gpu.glsl.declarations import optional
from kinescene.gpu.glsl.record_code import record_code

_LATTICE_UNIFORMS = {"shape": "ivec3", "center": "vec3", "size": "vec3", "spacing": "vec3"}


class Addressing(NamedTuple):
    """GLSL for where point i is stored, and for what seeds its random numbers. {0} is the set's name."""

    row: str = "i"
    total: str = "{0}_count"  # The rows of the storage.
    seed: str = "{0}RandomSeed"
    number: str = "i"
    uniforms: tuple[tuple[str, str], ...] = (("RandomSeed", "uint"),)  # How each name ends, and its type.


def decoded(channel: Channel, slot: str, *, from_integers: bool) -> str:
    """The channel's value, from an expression for its slot: a vec4, or an ivec4 that holds floats as their bits."""
    parts = f"{slot}.{channel.swizzle}"
    return f"intBitsToFloat({parts})" if from_integers and not channel.is_integer else parts


def accessors(
    layout: Layout,
    lattice: Lattice | None,
    name: str,
    samplers: str,
    texel: Callable[[int], str],
    addressing: Addressing,
    *,
    is_rewound: bool = False,
) -> str:
    """`samplers` declares what `texel` reads: the expression for a slot of row i."""
    uniforms = {"_count": "int", "RowShift": "int", **dict(addressing.uniforms)}
    if lattice:
        uniforms |= {f"_{suffix}": kind for suffix, kind in _LATTICE_UNIFORMS.items()}
    code = "".join(
        optional(name + suffix, f"uniform {kind} {name}{suffix};") for suffix, kind in uniforms.items()
    )
    rows = {
        channel.name: decoded(channel, texel(channel.slot), from_integers=layout.has_integers)
        for channel in layout.channels.values()
    }
    if is_rewound:  # One that was yet to be born shows where it will be.
        ago = f"clamp({rows['age']}, 0.0, {name}Ago)" if layout.is_mortal else f"{name}Ago"
        code += f"uniform float {name}Ago;\n"
        rows["position"] += f" - {rows['velocity']} * {ago}"
    seed, number = addressing.seed.format(name), addressing.number.format(name)
    return f"\n{samplers}{code}{_functions(layout, lattice, name, rows, seed, number)}"


def alias_accessors(layout: Layout, lattice: Lattice | None, name: str, original: str) -> str:
    """The same names, for a set that the shader already reads as `original`."""
    suffixes = ["count", *(_LATTICE_UNIFORMS if lattice else ())]
    code = "".join(
        optional(f"{name}_{each}", f"#define {name}_{each} {original}_{each}") for each in suffixes
    )
    rows = {channel: f"{original}_{channel}(i)" for channel in layout.sizes}
    return f"\n{code}{_functions(layout, lattice, name, rows, f'{original}RandomSeed')}"


def _functions(
    layout: Layout, lattice: Lattice | None, name: str, rows: dict[str, str], seed: str, number: str = "i"
) -> str:
    code = _lattice_functions(lattice, name) if lattice else ""
    for channel, place in layout.channels.items():
        kind, function = place.type, f"{name}_{channel}"
        by_row = f"{kind} {function}(int i) {{ return {rows[channel]}; }}"
        code += (
            _channel_functions(lattice, name, function, place, by_row)
            if lattice
            else optional(function, by_row)
        )
        code += optional(f"{name}_HAS_{channel}", f"#define {name}_HAS_{channel}")
    code += "".join(record_code(record, name) for record in layout.records)
    alive = f"{name}_age(i) < {name}_lifetime(i)" if layout.is_mortal else "true"
    probe = probe_code(layout, lattice, f"{name}_{{}}(i)", seed, number)
    return code + _function("bool", f"{name}_alive", alive) + _function("Probe", f"{name}_probe", probe)


def _function(kind: str, name: str, value: str) -> str:
    return optional(name, f"{kind} {name}(int i) {{ return {value}; }}")


def _lattice_functions(lattice: Lattice, name: str) -> str:
    wraps = ", ".join(str(each).lower() for each in (*lattice.wraps, False)[:3])
    is_flat = str(len(lattice.shape) == 2).lower()
    value = f"EngineLattice({name}_shape, bvec3({wraps}), {name}_center, {name}_size, {is_flat})"
    return (
        optional(f"{name}Lattice", f"EngineLattice {name}Lattice() {{ return {value}; }}")
        + _function("ivec3", f"{name}_cell", f"engineCell({name}Lattice(), i)")
        + _function("vec3", f"{name}_position", f"engineMiddle({name}Lattice(), {name}_cell(i))")
    )


def _channel_functions(lattice: Lattice, name: str, function: str, channel: Channel, by_row: str) -> str:
    kind, axes = channel.type, range(len(lattice.shape))
    by_cell = (
        f"{kind} {function}(ivec3 cell) {{ return {function}(engineRow({name}Lattice(), cell)); }} "
        f"{kind} {function}(ivec2 cell) {{ return {function}(ivec3(cell, 0)); }}"
    )
    code = optional(function, f"{by_row} {by_cell}")
    if channel.is_integer:  # The compiler's message about the missing function then gives the reason.
        refused = (f"{function}_at", f"{function}_slope")
        return code + "".join(
            optional(each, f"#define {each} {function}_holds_integers_so_read_it_by_cell") for each in refused
        )
    terms = " ".join(
        f"c = engineCorner({name}Lattice(), place, {k}); sum += c.share * {function}(c.row);"
        for k in range(2 ** len(axes))
    )
    sampled = (
        f"{kind} {function}_at(vec3 position) {{ vec3 place = enginePlace({name}Lattice(), position); "
        f"EngineCorner c; {kind} sum = {kind}(0.0); {terms} return sum; }}"
    )
    rises = [f"{function}_at(position + reach[{k}]) - {function}_at(position - reach[{k}])" for k in axes]
    slope = (
        f"vec3 {function}_slope(vec3 position) {{ vec3 h = {name}_spacing; "
        "mat3 reach = 0.5 * mat3(h.x, 0, 0, 0, h.y, 0, 0, 0, h.z); "
        f"return vec3({', '.join([*rises, '0.0'][:3])}) / h; }}"
    )
    code += optional(f"{function}_at", sampled)
    return code + optional(f"{function}_slope", slope) * (kind == "float")


def probe_code(layout: Layout, lattice: Lattice | None, channel: str, seed: str, index: str) -> str:
    """A GLSL Probe, where `channel` is the pattern that reads a channel."""
    sizes = layout.sizes | ({"position": 3} if lattice else {})
    vectors = [channel.format(n) if sizes.get(n) == 3 else "vec3(0.0)" for n in ("position", "velocity")]
    age = channel.format("age") if "age" in sizes else "0.0"
    life = f"{age} / max({channel.format('lifetime')}, 1e-9)" if layout.is_mortal else "0.0"
    return f"Probe({', '.join(vectors)}, {age}, random({seed}, {index}, {SEED_STREAM}), {life})"
