"""Rewrite a shader so that llvmpipe does what GLSL allows other drivers to do. Each line keeps its number."""

import re

_NAN = "vec4(uintBitsToFloat(0x7fc00000u))"
_FETCHES = [
    *(
        f"{kind}vec4 checked_fetch({kind}samplerBuffer s, int i)"
        f"{{ return uint(i) < uint(textureSize(s)) ? texelFetch(s, i) : {junk}; }}"
        for kind, junk in (("", _NAN), ("i", "ivec4(7)"), ("u", "uvec4(7)"))
    ),
    *(
        f"{kind}vec4 checked_fetch({kind}{sampler} s, ivec{n} i, int level) {{ return"
        f" all(lessThan(uvec{n}(i), uvec{n}(textureSize(s, level)))) ? texelFetch(s, i, level) : {junk}; }}"
        for sampler, n in (("sampler2D", 2), ("sampler2DArray", 3))
        for kind, junk in (("", _NAN), ("i", "ivec4(0x7fc00000)"))
    ),
]
_ARITHMETIC = [
    # Hardware multiplies by a rounded reciprocal, which is exact only for a power of two.
    "float nudged(float x) { int i = floatBitsToInt(x); return (i & 0x7fffff) == 0 ? x : intBitsToFloat(i + 1); }",
    *(
        f"vec{n} nudged(vec{n} v) {{ for (int k = 0; k < {n}; k++) v[k] = nudged(v[k]); return v; }}"
        for n in (2, 3, 4)
    ),
    *(f"{kind} nudged({kind} x) {{ return x; }}" for kind in ("int", "uint", "ivec2", "ivec3", "ivec4")),
    *(
        f"{kind} inexact_mod({kind} x, {other} y) {{ return x - y * floor(x / nudged(y)); }}"
        for kind in ("float", "vec2", "vec3", "vec4")
        for other in dict.fromkeys((kind, "float"))
    ),
    # A fused multiply-add rounds only one of the two products, so that cross(a, a) is not 0.
    "vec3 inexact_cross(vec3 a, vec3 b) { return vec3(dvec3(a.yzx) * dvec3(b.zxy) - dvec3(a.zxy * b.yzx)); }",
]
_WORD = re.compile(r"[\s-]*(\d[\d.]*(e-?\d+)?u?|\w*)")


def poisoned(code):
    version, body = code.split("\n", 1)
    return f"{version}\n{' '.join(_FETCHES)} " + re.sub(r"\btexelFetch\(", "checked_fetch(", body)


def inexact(code):
    version, body = code.split("\n", 1)
    body = re.sub(r"//.*", "", body)
    # The compiler works these out itself, and they may call no function.
    constant = [match.span() for match in re.finditer(r"\bconst\b[^;]*;|#\s*(if|elif).*", body)]
    for slash in reversed(list(re.finditer(r"/(?!=)", body))):
        if not any(start <= slash.start() < end for start, end in constant):
            end = _end_of_operand(body, slash.end())
            body = f"{body[: slash.end()]}nudged({body[slash.end() : end]}){body[end:]}"
    body = re.sub(r"\b(cross|mod)\(", r"inexact_\1(", body)
    body = re.sub(r"gl_PointSize = ([^;]*);", r"gl_PointSize = min(\1, 64.0);", body)
    return f"{version}\n#extension GL_ARB_gpu_shader_fp64 : enable\n{' '.join(_ARITHMETIC)} {body}"


def _end_of_operand(code, start):
    """Past a name or a number, and any arguments, indices and fields that follow it."""
    at = _WORD.match(code, start).end()
    while code[at] in "([.":
        if code[at] == ".":
            at = _WORD.match(code, at + 1).end()
            continue
        depth = 0
        while depth := depth + (code[at] in "([") - (code[at] in ")]"):
            at += 1
        at += 1
    return at
