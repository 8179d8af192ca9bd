"""The GLSL through which shaders read a point set. No GL.

The engine's own names have no underscore, so no channel's accessor can clash with them.
"""

from collections.abc import Callable

from kinescene.data.binding import glsl_type
from kinescene.data.points import SEED_STREAM, Points
from kinescene.gpu.declarations import optional


def accessors(points: Points, name: str, samplers: str, texel: Callable[[int], str]) -> str:
    """`samplers` declares what `texel` reads: the expression for a slot of point i."""
    code = "\n" + samplers
    for kind, suffix in (("int", "_count"), ("int", "RowShift"), ("uint", "RandomSeed")):
        code += optional(name + suffix, f"uniform {kind} {name}{suffix};")
    alive = f"{name}_age(i) < {name}_lifetime(i)" if points._mortal else "true"
    functions = [
        *((glsl_type(c.size), c.name, f"{texel(c.slot)}.{c.swizzle}") for c in points._layout.values()),
        ("bool", "alive", alive),
        ("Probe", "probe", probe_code(points, f"{name}_{{}}(i)", f"{name}RandomSeed", "i")),
    ]
    return code + "".join(_function(kind, f"{name}_{suffix}", value) for kind, suffix, value in functions)


def alias_accessors(points: Points, name: str, original: str) -> str:
    """The same names, for a set that the shader already reads as `original`."""
    kinds = {channel: glsl_type(size) for channel, size in points.channels.items()}
    code = "\n" + optional(f"{name}_count", f"#define {name}_count {original}_count")
    for suffix, kind in (kinds | {"alive": "bool", "probe": "Probe"}).items():
        code += _function(kind, f"{name}_{suffix}", f"{original}_{suffix}(i)")
    return code


def _function(kind: str, name: str, value: str) -> str:
    return optional(name, f"{kind} {name}(int i) {{ return {value}; }}")


def probe_code(points: Points, channel: str, seed: str, index: str) -> str:
    """A GLSL Probe, where `channel` is the pattern that reads a channel."""
    sizes = points.channels
    vectors = [channel.format(n) if sizes.get(n) == 3 else "vec3(0.0)" for n in ("position", "velocity")]
    age = channel.format("age") if "age" in sizes else "0.0"
    life = f"{age} / max({channel.format('lifetime')}, 1e-9)" if points._mortal else "0.0"
    return f"Probe({', '.join(vectors)}, {age}, random({seed}, {index}, {SEED_STREAM}), {life})"
